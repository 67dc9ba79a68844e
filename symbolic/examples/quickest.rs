//! Builds an automaton in code, solves it for all products, and reads the result.

use fwa_symbolic::{Automaton, FeatureModel, Solver, Tropical};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut ferry = Automaton::new(FeatureModel::new(["Foils", "Thruster"]));
    ferry.require("Foils => Thruster")?;
    ferry.add("quay", "sea", "true", Tropical::from(12))?;
    ferry.add("quay", "sea", "Thruster", Tropical::from(5))?;
    ferry.add("sea", "island", "true", Tropical::from(40))?;
    ferry.add("sea", "island", "Foils", "22.5".parse()?)?;
    ferry.add_initial("quay");
    ferry.add_accepting("island");

    let minutes = Solver::new().reach(&ferry)?;
    for class in minutes.classes()? {
        let guard = class.guard().ok_or("the guard is too long to print")?;
        println!("{} minutes if {}", class.value(), guard.display(ferry.features()));
    }
    assert_eq!(minutes.at(&ferry.features().product(["Thruster"])?)?, &Tropical::from(45));
    println!("{}", serde_json::to_string(&minutes.summary()?)?);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}

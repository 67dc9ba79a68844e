use std::collections::BTreeSet;

use fastrand::Rng;
use fwa_model::{Automaton, ErrorKind, Feature, FeatureModel, Guard, Limits, Product};
use fwa_model::{Question, Tropical};
use fwa_reference::{products, solve};

/// A choice among `mentioned` transitions, each behind a feature of its own and dearer than the last.
fn choice(features: usize, mentioned: usize) -> Automaton<Tropical> {
    let mut automaton = Automaton::new(FeatureModel::new((0..features).map(|f| format!("f{f}"))));
    automaton.add_initial("s");
    automaton.add_accepting("t");
    for feature in 0..mentioned {
        automaton.add("s", "t", &format!("f{feature}"), Tropical::from(feature as u32)).unwrap();
    }
    automaton
}

fn formula(rng: &mut Rng, depth: u32) -> Guard {
    let depth = rng.u32(..=depth);
    if depth == 0 {
        return Feature::new(rng.usize(..6)).into();
    }
    let mut operands: Vec<_> = (0..rng.usize(2..5)).map(|_| formula(rng, depth - 1)).collect();
    match rng.u8(..7) {
        0 => !operands.remove(0),
        1 => Guard::all(operands),
        2 => Guard::any(operands),
        3 => Guard::Xor(operands),
        4 => operands.remove(0).implies(operands.remove(0)),
        5 => operands.remove(0).iff(operands.remove(0)),
        _ => Guard::Between(rng.u32(..3), rng.u32(1..4), operands),
    }
}

#[test]
fn lists_each_choice_that_has_a_valid_completion_once() {
    for seed in 0..3000 {
        let (mut automaton, mut rng) = (choice(6, 3), Rng::with_seed(seed));
        (0..2).for_each(|_| automaton.features_mut().require(formula(&mut rng, 3)));
        let model = automaton.features();
        let all =
            (0..64).map(|bits| model.features().filter(|f| bits >> f.index() & 1 == 1).collect());
        let part = |product: &Product| [0, 1, 2].map(|f| product.has(Feature::new(f)));
        let expected: BTreeSet<_> = all.filter(|p| model.admits(p)).map(|p| part(&p)).collect();
        match products(&automaton, &Limits::default()) {
            Ok(listed) => {
                assert!(listed.iter().all(|product| model.admits(product)), "seed {seed}");
                assert_eq!(listed.len(), expected.len(), "seed {seed}");
                assert_eq!(BTreeSet::from_iter(listed.iter().map(part)), expected, "seed {seed}");
            }
            Err(error) => {
                assert!(expected.is_empty() && error.kind() == ErrorKind::Input, "{seed}")
            }
        }
    }
}

#[test]
fn refuses_by_the_number_of_products_and_not_of_features() {
    let mut automaton = choice(500, 40);
    assert_eq!(products(&automaton, &Limits::default()).unwrap_err().kind(), ErrorKind::Limit);

    let each = automaton.mentioned().into_iter().map(Guard::from).collect();
    automaton.features_mut().require(Guard::Between(1, 1, each));
    let table = solve(&automaton, &Question::default(), &Limits::default()).unwrap();
    assert_eq!((table.features().len(), table.rows().len()), (40, 40));
    for (product, value) in table.rows() {
        assert_eq!(product.selected().next().unwrap().index().to_string(), value.to_string());
    }
}

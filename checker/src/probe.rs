//! Tries an energy function at, between and beyond its bounds.

use fwa_model::{Energy, InitialEnergy, Number, Question, Result, Value};

use crate::Mismatch;
use crate::mismatch::Verdict;

/// Each bound of the functions, and two energies after it: enough to tell any two of them apart.
pub fn energies<'a>(functions: impl IntoIterator<Item = &'a Energy>) -> Vec<Number> {
    let pieces = functions.into_iter().flat_map(Energy::pieces);
    let mut bounds: Vec<_> = pieces.map(|piece| piece.bound().at().clone()).collect();
    bounds.push(Number::ZERO);
    bounds.sort();
    bounds.dedup();
    bounds.push(&bounds[bounds.len() - 1] + &Number::from(3000));
    let points = |pair: &[Number]| {
        let third = &(&pair[1] - &pair[0]) / &Number::from(3);
        [pair[0].clone(), &pair[0] + &third, &pair[1] - &third]
    };
    bounds.windows(2).flat_map(points).collect()
}

/// Compares a product's function with the reference's `search` from each of its [`energies`].
pub fn probe(
    function: &Energy,
    question: &Question,
    search: &dyn Fn(&Question) -> Result<Value>,
) -> Result<Verdict> {
    let mut question = question.clone();
    for x in energies([function]) {
        let claimed = function.apply(&x).map_or(Value::Exhausted, Value::Gain);
        question.initial_energy = Some(InitialEnergy::Given(x.clone()));
        let actual = search(&question)?;
        if claimed != actual {
            let cause = format!("from the initial energy {x}, the reference gives another value");
            return Ok(Err(Mismatch::new(cause).between(claimed, actual)));
        }
    }
    Ok(Ok(()))
}

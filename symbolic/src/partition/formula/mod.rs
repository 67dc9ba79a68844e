//! Short guards for the classes of a table. Products that are not valid may go either way.

mod ancestors;
mod cover;
mod factor;

use ancestors::Ancestors;
use cover::Covers;
use factor::Factoring;
use fwa_model::{Guard, Result};

use crate::Family;
use crate::budget::Budget;
use crate::diagram::{Bdd, Set, Shape};

const MAX_CHARACTERS: usize = 2000;
/// Factoring seldom brings a cover with more literals than this within the length.
const MAX_LITERALS: usize = 900;
/// The classes share this many nodes between them, but each gets the least.
const NODES_IN_ALL: usize = 20_000;
const LEAST_NODES: usize = 700;
const STEPS_A_NODE: usize = 40;
/// Within one table, guards grow with the classes' diagrams. After this many failures in a row,
/// larger classes are not tried.
const FAILURES: usize = 3;
const STEPS_A_MANAGER: u64 = 100_000;

pub fn guards(table: &Shape, family: &Family, budget: &Budget) -> Result<Vec<Option<Guard>>> {
    if table.leaves == 1 {
        return Ok(vec![Some(Guard::TRUE)]);
    }
    let most_nodes = (NODES_IN_ALL / table.leaves).max(LEAST_NODES);
    let mut classes = Ancestors::new(table, most_nodes);
    let mut factoring = Factoring::new(family);
    let (mut guards, mut failures) = (vec![None; table.leaves], 0);
    let mut next = classes.smallest(budget)?;
    // Classes have much in common, so they share a manager until it has grown large.
    while next.is_some() {
        let mut covers = Covers::new(Bdd::new(family.levels(), budget)?);
        let valid = covers.bdd.domain(table)?;
        let renewal = budget.steps() + STEPS_A_MANAGER + table.size() as u64;
        while let Some(class) = next.filter(|_| budget.steps() < renewal) {
            let inside = classes.set(class, &mut covers.bdd)?;
            let outside = covers.bdd.and(valid, !inside)?;
            let steps = (STEPS_A_NODE * most_nodes) as u64;
            guards[class] = shortest(&mut covers, [inside, outside], steps, &mut factoring)?;
            failures = if guards[class].is_some() { 0 } else { failures + 1 };
            next = if failures < FAILURES { classes.smallest(budget)? } else { None };
        }
    }
    Ok(guards)
}

/// The shorter of a sum of products and a product of sums that tell the two sets apart.
fn shortest(
    covers: &mut Covers,
    sets: [Set; 2],
    steps: u64,
    factoring: &mut Factoring,
) -> Result<Option<Guard>> {
    let stop = covers.bdd.budget.steps() + steps;
    let (mut best, mut longest, mut most_literals) = (None, MAX_CHARACTERS, MAX_LITERALS);
    for side in [0, 1] {
        if let Some(cubes) = covers.find(sets[side], !sets[1 - side], most_literals, stop)? {
            most_literals = most_literals.min(cubes.iter().map(Vec::len).sum::<usize>() + 8);
            if let Some((guard, length)) = factoring.guard(cubes, side == 1, longest) {
                (best, longest) = (Some(guard), length - 1);
            }
        }
    }
    Ok(best)
}

//! Goal-directed best-first search over sets of products.
//!
//! Sound for an ordered semiring, where no path gets better by going on. So the first arrival of a
//! product at a state is its best, and its first arrival at the goal is its answer.

mod backward;
mod bits;
mod cases;
mod diagrams;
mod flood;
mod layout;
mod perimeter;
mod queue;

use cases::search;
use fwa_model::Result;
use fwa_model::semiring::Ordered;

use super::graph::Route;
use crate::Family;
use crate::budget::Budget;
use crate::diagram::Table;

pub fn by_diagrams<K: Ordered>(
    route: &Route<K>,
    family: &Family,
    budget: &Budget,
) -> Result<Vec<Table<K>>> {
    match route.starts.len() {
        1 => search(diagrams::frontier, route, family, budget),
        _ => backward::search(route, family, budget),
    }
}

/// The search keeps a truth table for each state; a flood needs only a block of it at a time.
pub const fn most_features_in_bits<K: Ordered>() -> usize {
    if K::BOTTLENECK { 28 } else { 20 }
}

pub fn by_bits<K: Ordered>(
    route: &Route<K>,
    family: &Family,
    budget: &Budget,
) -> Result<Vec<Table<K>>> {
    match K::BOTTLENECK {
        true => flood::flood(route, family, budget),
        false => search(bits::frontier, route, family, budget),
    }
}

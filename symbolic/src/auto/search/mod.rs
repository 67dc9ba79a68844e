//! Goal-directed best-first search over sets of products.
//!
//! Sound for an ordered semiring, where no path gets better by going on. So the first arrival of a
//! product at a state is its best, and its first arrival at the goal is its answer.

mod bits;
mod cases;
mod diagrams;
mod flood;
mod layout;
mod perimeter;
mod queue;

use std::collections::BTreeSet;

use cases::search;
use fwa_model::Result;
use fwa_model::semiring::Ordered;
pub use layout::MOST_FEATURES;

use super::bounds::Bounds;
use super::graph::{Edge, Route};
use crate::Family;
use crate::budget::Budget;
use crate::diagram::Table;

pub fn by_diagrams<K: Ordered>(
    route: &Route<K>,
    family: &Family,
    budget: &Budget,
) -> Result<Vec<Table<K>>> {
    search(diagrams::frontier, route, family, budget)
}

pub fn by_bits<K: Ordered>(
    route: &Route<K>,
    family: &Family,
    budget: &Budget,
) -> Result<Vec<Table<K>>> {
    if !K::BOTTLENECK {
        return search(bits::frontier, route, family, budget);
    }
    let bounds = Bounds::of(route);
    let values: BTreeSet<&K> =
        route.transitions.iter().map(|transition| transition.weight()).collect();
    let one = K::one();
    let values: Vec<&K> =
        [&one].into_iter().chain(values.into_iter().filter(|&value| *value != one)).collect();
    let class_of = |value: &K| values.partition_point(|&better| better < value) as u32;
    let class = |edge: &Edge| {
        bounds.at(edge.state).map(|bound| class_of(route.weight(edge).max(&bound.distance)))
    };
    let is_sure = |state| bounds.at(state).is_some_and(|bound| !bound.depends);
    let mut tables = Vec::new();
    for starts in route.starts {
        let mut first_steps = Vec::new();
        for &start in starts {
            if route.nonempty {
                first_steps.extend(
                    route
                        .graph
                        .outgoing(start)
                        .iter()
                        .filter_map(|edge| Some((*edge, class(edge)?))),
                );
            } else {
                first_steps.extend(
                    bounds.at(start).map(|bound| (Edge::free(start), class_of(&bound.distance))),
                );
            }
        }
        let scope = perimeter::hopeful(route.graph, starts, route.goals, family, budget)?;
        let widths = flood::Widths { first_steps, class: &class, is_sure: &is_sure };
        let classes = flood::flood(route.graph, &widths, &scope, family, budget)?;
        tables.push(
            classes
                .map(budget, |class| class.map_or_else(K::zero, |c| values[c as usize].clone()))?,
        );
    }
    Ok(tables)
}

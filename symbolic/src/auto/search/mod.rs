//! Goal-directed best-first search: A\* in which each entry of the queue is a set of products.
//!
//! Sound for an ordered semiring, where no path gets better by going on. So the first arrival of a
//! product at a state is its best, and its first arrival at the goal is its answer.

mod bits;
mod diagrams;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

pub use bits::MOST_FEATURES;
use fwa_model::semiring::Ordered;
use fwa_model::{Result, State};

use super::bounds::Bounds;
use super::graph::{Edge, Graph, Route};
use crate::Family;
use crate::budget::Budget;
use crate::diagram::Table;

/// Products that come to a state: those of an earlier set that satisfy a guard.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Arrival {
    /// A number that [`Frontier::arrive`] returned, or 0 for all products.
    set: u32,
    guard: Option<u32>,
}

/// Knows which products have been to each state, and which are *open*: still without an answer.
pub trait Frontier {
    /// Numbers a set that holds the open arrivals that are new to the state, if there are any.
    fn arrive(&mut self, state: State, arrivals: &[Arrival]) -> Result<Option<u32>>;

    /// Puts the open arrivals in a class. Classes come in rising order. True if none is left open.
    fn close(&mut self, class: usize, arrivals: &[Arrival]) -> Result<bool>;

    /// The class of each product, or nothing for those still open.
    fn classes(&mut self) -> Result<Table<Option<i64>>>;
}

type NewFrontier = for<'a> fn(&'a Graph, &'a Family, &'a Budget) -> Result<Box<dyn Frontier + 'a>>;

/// Entries with equal places in the queue are taken together.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Place<K> {
    /// No path through here is better.
    estimate: K,
    /// False where every product attains the estimate: these go first.
    depends: bool,
    so_far: K,
    tie: u32,
    state: State,
}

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
    search(bits::frontier, route, family, budget)
}

fn search<K: Ordered>(
    frontier: NewFrontier,
    route: &Route<K>,
    family: &Family,
    budget: &Budget,
) -> Result<Vec<Table<K>>> {
    let mut tables = Vec::new();
    for starts in route.starts {
        budget.spend(route.graph.states())?;
        let mut queue = Queue { route, bounds: Bounds::of(route), heap: BinaryHeap::new() };
        for &start in starts {
            if route.nonempty {
                route
                    .graph
                    .outgoing(start)
                    .iter()
                    .for_each(|edge| queue.step(&K::one(), 0, edge, 0));
            } else {
                queue.push(K::one(), start, Arrival { set: 0, guard: None }, 0);
            }
        }
        tables.push(queue.run(&mut *frontier(route.graph, family, budget)?, budget)?);
    }
    Ok(tables)
}

struct Queue<'a, K> {
    route: &'a Route<'a, K>,
    bounds: &'a Bounds<K>,
    heap: BinaryHeap<Reverse<(Place<K>, Arrival)>>,
}

impl<K: Ordered> Queue<'_, K> {
    fn step(&mut self, so_far: &K, set: u32, edge: &Edge, round: u32) {
        let arrival = Arrival { set, guard: edge.guard() };
        self.push(so_far.times(self.route.weight(edge)), edge.state, arrival, round);
    }

    fn push(&mut self, so_far: K, state: State, arrival: Arrival, round: u32) {
        let Some(bound) = self.bounds.at(state) else { return };
        let estimate = so_far.times(&bound.distance);
        // What lies ahead is a bottleneck anyway, so it makes no difference how wide the way here was.
        let so_far = if K::BOTTLENECK { estimate.clone() } else { so_far };
        let tie = if K::BOTTLENECK { round + 1 } else { 0 };
        self.heap.push(Reverse((
            Place { estimate, depends: bound.depends, so_far, tie, state },
            arrival,
        )));
    }

    fn run(mut self, frontier: &mut dyn Frontier, budget: &Budget) -> Result<Table<K>> {
        let mut values: Vec<K> = Vec::new();
        let mut arrivals = Vec::new();
        while let Some(Reverse((place, arrival))) = self.heap.pop() {
            arrivals.clear();
            arrivals.push(arrival);
            while self.heap.peek().is_some_and(|next| next.0.0 == place) {
                arrivals.extend(self.heap.pop().map(|next| next.0.1));
            }
            budget.spend(4 * arrivals.len())?;
            if !place.depends {
                if values.last() != Some(&place.estimate) {
                    values.push(place.estimate);
                }
                if frontier.close(values.len() - 1, &arrivals)? {
                    break;
                }
            } else if let Some(set) = frontier.arrive(place.state, &arrivals)? {
                for edge in self.route.graph.outgoing(place.state) {
                    self.step(&place.so_far, set, edge, place.tie);
                }
            }
        }
        frontier
            .classes()?
            .map(budget, |class| class.map_or_else(K::zero, |c| values[c as usize].clone()))
    }
}

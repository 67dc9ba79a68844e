//! Linear equations, solved by Gaussian elimination in one strongly connected component at a time.

use std::collections::BTreeMap;

use fwa_model::Extended::{self, Finite, Infinity};
use fwa_model::{Number, Probability, Question, Result, Value};

use crate::graph::Graph;
use crate::{Projection, Textbook};

impl Textbook for Probability {
    fn answer(projection: &Projection<Self>, question: &Question) -> Result<Value> {
        // One more node stands for the start, so that an accepting initial state can be left.
        let start = projection.states();
        let accepts = |node| node != start && projection.accepts(node);
        let out = |node| {
            let initial = projection.initial().iter();
            if node == start && question.nonempty {
                initial.flat_map(|&state| steps(projection, state, question.normalise)).collect()
            } else if node == start {
                initial.map(|&state| (state, Finite(Number::ONE))).collect()
            } else if accepts(node) {
                Vec::new()
            } else {
                steps(projection, node, question.normalise)
            }
        };
        let graph = Graph::explore(start + 1, [start], out).trim(accepts);
        let mut chance: Vec<_> = (0..=start).map(|node| i64::from(accepts(node)).into()).collect();
        for component in graph.components().iter().filter(|c| !graph.edges[c[0]].is_empty()) {
            // Every edge left lies on an accepting path, so one diverging sum spoils the answer.
            if !eliminate(projection, &graph, component, &mut chance)? {
                return Ok(Value::Gain(Infinity));
            }
        }
        Ok(Value::Gain(Finite(chance.swap_remove(start))))
    }
}

fn steps(
    projection: &Projection<Probability>,
    state: usize,
    scale: bool,
) -> Vec<(usize, Extended)> {
    let edges = || projection.edges(state).map(|(target, weight)| (target, weight.amount()));
    if !scale {
        return edges().map(|(target, weight)| (target, weight.clone())).collect();
    }
    let sum = edges().try_fold(Number::ZERO, |sum, (_, weight)| Some(&sum + weight.finite()?));
    let share = |weight: &Extended| Some(Finite(weight.finite()? / sum.as_ref()?));
    edges().filter_map(|(target, weight)| Some((target, share(weight)?))).collect()
}

/// x = constant + Σ factor · unknown, with the unknowns named by their places in the component.
struct Equation {
    constant: Number,
    factors: BTreeMap<usize, Number>,
}

impl Equation {
    fn add(&mut self, unknown: usize, factor: &Number) {
        let sum = self.factors.entry(unknown).or_insert(Number::ZERO);
        *sum = &*sum + factor;
    }
}

/// Fills in the chances of a component's nodes from those that follow it. False if they diverge.
fn eliminate(
    projection: &Projection<Probability>,
    graph: &Graph<Extended>,
    component: &[usize],
    chance: &mut [Number],
) -> Result<bool> {
    let places: BTreeMap<usize, usize> = component.iter().copied().zip(0..).collect();
    let mut solved: Vec<Equation> = Vec::new();
    for (place, &node) in component.iter().enumerate() {
        let mut row = Equation { constant: Number::ZERO, factors: BTreeMap::new() };
        for (target, weight) in &graph.edges[node] {
            let Finite(weight) = weight else { return Ok(false) };
            match places.get(target) {
                Some(&unknown) => row.add(unknown, weight),
                None => row.constant = &row.constant + &(weight * &chance[*target]),
            }
        }
        while let Some(first) = row.factors.first_entry().filter(|first| *first.key() < place) {
            projection.check()?;
            let (earlier, factor) = first.remove_entry();
            row.constant = &row.constant + &(&factor * &solved[earlier].constant);
            for (&unknown, onward) in &solved[earlier].factors {
                row.add(unknown, &(&factor * onward));
            }
        }
        if let Some(returning) = row.factors.remove(&place) {
            let leaving = &Number::ONE - &returning;
            if leaving <= Number::ZERO {
                return Ok(false);
            }
            row.factors.values_mut().chain([&mut row.constant]).for_each(|x| *x = &*x / &leaving);
        }
        solved.push(row);
    }
    for (row, &node) in solved.into_iter().zip(component).rev() {
        let terms = row.factors.iter().map(|(&later, factor)| factor * &chance[component[later]]);
        chance[node] = terms.fold(row.constant, |sum, term| &sum + &term);
    }
    Ok(true)
}

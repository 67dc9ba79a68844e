//! Breadth-first search, and lassos by strongly connected components.

use std::collections::VecDeque;

use fwa_model::{Boolean, Problem, Question, Result, Semiring, Value};

use crate::replay::{Verdict, same};
use crate::{Projection, Textbook, Walk};

impl Textbook for Boolean {
    fn answer(projection: &Projection<Self>, question: &Question) -> Result<Value> {
        Ok(Value::Truth(match question.problem {
            Problem::Reach => has_path(projection, question.nonempty),
            _ => has_lasso(projection, |_| true),
        }))
    }

    fn attains(path: Walk<Self>, cycle: Walk<Self>, _: &Question, claimed: &Value) -> Verdict {
        let mut weights = path.weights().into_iter().chain(cycle.weights());
        same(&Value::Truth(weights.all(|(weight, _)| weight.holds())), claimed)
    }
}

fn has_path(projection: &Projection<Boolean>, nonempty: bool) -> bool {
    let mut seen = vec![false; projection.states()];
    let mut queue: VecDeque<_> = projection.starts(nonempty).iter().map(|start| start.0).collect();
    while let Some(state) = queue.pop_front() {
        if projection.accepts(state) {
            return true;
        }
        for (target, _) in projection.edges(state) {
            if !std::mem::replace(&mut seen[target], true) {
                queue.push_back(target);
            }
        }
    }
    false
}

/// Whether the transitions with usable weights lead to a cycle through an accepting state.
pub fn has_lasso<K: Semiring>(projection: &Projection<K>, usable: impl Fn(&K) -> bool) -> bool {
    let cycles = projection.graph(|weight| usable(weight).then_some(())).cycles();
    (0..projection.states()).any(|s| projection.accepts(s) && !cycles.edges[s].is_empty())
}

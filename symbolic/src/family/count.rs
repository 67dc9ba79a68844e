//! Exact counting for a large feature model: branch, split into components, and cache those.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use dashu_int::UBig;
use fwa_model::cnf::{Cnf, Literal};
use fwa_model::{Feature, Result};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::components::{Component, Split, Splitter};
use crate::budget::Budget;
use crate::diagram::{Link, Shape};

/// The allowance is in steps, so that the same input always gives the same output.
pub const STEPS_A_SECOND: f64 = 1e8;

struct Counter<'a> {
    splitter: Splitter<'a>,
    /// Each component met so far, and its count once that is known.
    components: IndexSet<Component, FxBuildHasher>,
    counts: Vec<Option<UBig>>,
    /// Variables of high rank separate the formula, and are branched on first.
    rank: Vec<u32>,
    budget: &'a Budget<'a>,
}

/// What is left of the feature model on the way to a table's node, as far as the table cares.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Context {
    forced: Vec<Literal>,
    components: Vec<usize>,
}

/// The number of solutions that have each value of the table.
///
/// Weights flow from the root down. A component is counted as soon as the table can no longer
/// test any of its variables, and paths that leave the same context go on together.
pub fn counts(cnf: &Cnf, table: &Shape, order: &[Feature], budget: &Budget) -> Result<Vec<UBig>> {
    let mut counts = vec![UBig::ZERO; table.leaves];
    let mut splitter = Splitter::new(cnf, budget);
    let Some(start) = splitter.start()? else { return Ok(counts) };
    let links = start.parts.iter().flat_map(|part| splitter.links(part));
    let rank = elimination_ranks(cnf.variables(), links, budget)?;
    let mut counter =
        Counter { splitter, components: IndexSet::default(), counts: Vec::new(), rank, budget };

    // For each variable, the level just below its test; 0 if there is none.
    let mut tested = vec![0; cnf.variables()];
    table.nodes.iter().for_each(|node| tested[order[node.level as usize].index()] = node.level + 1);
    let mut waiting: BTreeMap<(Reverse<usize>, Context), UBig> = BTreeMap::new();
    let mut arrivals = vec![(table.root, Context::default(), Some(start), UBig::ONE)];
    loop {
        for (link, mut context, split, mut weight) in arrivals.drain(..) {
            let Some(split) = split.filter(|_| link != Link::NOWHERE) else { continue };
            let matters = |variable: usize| tested[variable] > table.level(link);
            context.forced.extend(split.forced);
            context.forced.retain(|literal| matters(literal.variable()));
            context.forced.sort_unstable();
            context.components.extend(split.parts.into_iter().map(|part| counter.number(part)));
            for number in std::mem::take(&mut context.components) {
                let variables = &counter.components[number].variables;
                budget.spend(variables.len() / 4 + 16)?;
                if variables.iter().any(|&variable| matters(variable as usize)) {
                    context.components.push(number);
                } else {
                    weight *= counter.count(number)?;
                }
            }
            context.components.sort_unstable();
            match (link.node(), link.value()) {
                (Some(node), _) => *waiting.entry((Reverse(node), context)).or_default() += weight,
                (_, value) => value.into_iter().for_each(|value| counts[value] += &weight),
            }
        }
        let Some(((Reverse(node), mut context), weight)) = waiting.pop_first() else {
            return Ok(counts);
        };
        let node = &table.nodes[node];
        let variable = order[node.level as usize].index();
        let holds = |&number: &usize| {
            counter.components[number].variables.binary_search(&(variable as u32)).is_ok()
        };
        let home =
            context.components.iter().position(holds).map(|at| context.components.remove(at));
        for (link, value) in node.next.into_iter().zip([false, true]) {
            let choice = Literal::new(variable, value);
            let split = match home {
                Some(number) => counter.choose(number, choice)?,
                None => (context.forced.contains(&choice))
                    .then(|| Split { forced: Vec::new(), parts: Vec::new() }),
            };
            arrivals.push((link, context.clone(), split, weight.clone()));
        }
    }
}

impl Counter<'_> {
    fn number(&mut self, component: Component) -> usize {
        let (number, _) = self.components.insert_full(component);
        self.counts.resize(self.components.len(), None);
        number
    }

    fn choose(&mut self, number: usize, choice: Literal) -> Result<Option<Split>> {
        self.splitter.split(&self.components[number], vec![choice])
    }

    /// A chain of components can be as long as the formula, so this keeps a stack of its own.
    fn count(&mut self, goal: usize) -> Result<UBig> {
        let mut stack: Vec<(usize, Option<Vec<Vec<usize>>>)> = vec![(goal, None)];
        while let Some((number, branches)) = stack.pop() {
            if let Some(branches) = branches {
                let known = |&part: &usize| self.counts[part].iter().sum::<UBig>();
                let total = branches.iter().map(|parts| parts.iter().map(known).product::<UBig>());
                self.counts[number] = Some(total.sum());
            } else if self.counts[number].is_none() {
                let variables = self.components[number].variables.iter().map(|&v| v as usize);
                let pivot = variables.max_by_key(|&variable| self.rank[variable]).unwrap_or(0);
                let mut branches = Vec::new();
                for value in [false, true] {
                    if let Some(split) = self.choose(number, Literal::new(pivot, value))? {
                        branches
                            .push(split.parts.into_iter().map(|part| self.number(part)).collect());
                    }
                }
                self.budget.spend(128)?;
                let parts: Vec<usize> = branches.concat();
                stack.push((number, Some(branches)));
                stack.extend(parts.into_iter().map(|part| (part, None)));
            }
        }
        Ok(self.counts[goal].clone().unwrap_or_default())
    }
}

/// Ranks variables by when minimum-degree elimination removes them: the last form the separators
/// of a tree decomposition.
fn elimination_ranks(
    variables: usize,
    links: impl Iterator<Item = Vec<u32>>,
    budget: &Budget,
) -> Result<Vec<u32>> {
    let mut neighbours = vec![BTreeSet::new(); variables];
    let connect = |neighbours: &mut [BTreeSet<u32>], clique: &[u32]| {
        budget.spend(8 * clique.len() * clique.len())?;
        for &v in clique {
            neighbours[v as usize].extend(clique.iter().filter(|&&other| other != v));
        }
        Ok(())
    };
    for link in links {
        connect(&mut neighbours, &link)?;
    }
    let mut queue: BinaryHeap<_> =
        (0..variables).map(|v| Reverse((neighbours[v].len(), v))).collect();
    let (mut rank, mut removed) = (vec![0; variables], 0);
    while let Some(Reverse((degree, v))) = queue.pop() {
        if rank[v] > 0 || degree != neighbours[v].len() {
            continue;
        }
        removed += 1;
        rank[v] = removed;
        let clique: Vec<u32> = std::mem::take(&mut neighbours[v]).into_iter().collect();
        connect(&mut neighbours, &clique)?;
        for other in clique.into_iter().map(|other| other as usize) {
            neighbours[other].remove(&(v as u32));
            queue.push(Reverse((neighbours[other].len(), other)));
        }
    }
    Ok(rank)
}

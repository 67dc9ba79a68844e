//! Short guards for the classes of a table. Products that are not valid may go either way.

use fwa_model::syntax::shallow;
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
const STEPS_A_MANAGER: u64 = 100_000;

/// Choices of features, by level.
type Cube = Vec<(u32, bool)>;

pub fn guards(table: &Shape, family: &Family, budget: &Budget) -> Result<Vec<Option<Guard>>> {
    if table.leaves == 1 {
        return Ok(vec![Some(Guard::TRUE)]);
    }
    let most_nodes = (NODES_IN_ALL / table.leaves).max(LEAST_NODES);
    let mut ancestors = Ancestors::new(table);
    let mut guards = Vec::new();
    // Classes have much in common, so they share a manager until it has grown large.
    while guards.len() < table.leaves {
        let mut bdd = Bdd::new(family.levels(), budget)?;
        let (mut valid, renewal) =
            (None, budget.steps() + STEPS_A_MANAGER + 2 * table.size() as u64);
        while guards.len() < table.leaves && budget.steps() < renewal {
            budget.spend(1)?;
            let Some(nodes) = ancestors.of(guards.len(), most_nodes) else {
                guards.push(None);
                continue;
            };
            let valid = match valid {
                Some(valid) => valid,
                None => *valid.insert(bdd.domain(table)?),
            };
            let inside = class_set(&mut bdd, table, guards.len(), &nodes)?;
            let outside = bdd.and(valid, !inside)?;
            let stop = budget.steps() + (STEPS_A_NODE * most_nodes) as u64;
            guards.push(shortest(&mut bdd, [inside, outside], stop, family)?);
        }
    }
    Ok(guards)
}

/// The shorter of a sum of products and a product of sums that tell the two sets apart.
fn shortest(bdd: &mut Bdd, sets: [Set; 2], stop: u64, family: &Family) -> Result<Option<Guard>> {
    let (mut best, mut longest, mut most_literals) = (None, MAX_CHARACTERS, MAX_LITERALS);
    for side in [0, 1] {
        let mut cover = Cover { bdd, cubes: Vec::new(), room: most_literals, stop };
        if cover.between(sets[side], !sets[1 - side], &mut Vec::new())?.is_some() {
            most_literals = (most_literals - cover.room + 8).min(most_literals);
            let guard = factor(cover.cubes, side == 1, family);
            let length = guard.display(family.features()).to_string().chars().count();
            if length <= longest && shallow(guard.clone()).is_ok() {
                (best, longest) = (Some(guard), length - 1);
            }
        }
    }
    Ok(best)
}

/// Finds the nodes from which a class can be reached, without looking at the others.
struct Ancestors {
    /// Nodes come first, then values. The parents of slot `s` are `parents[starts[s]..starts[s + 1]]`.
    starts: Vec<u32>,
    parents: Vec<u32>,
    seen_by: Vec<u32>,
}

impl Ancestors {
    fn new(table: &Shape) -> Self {
        let slot = |link| table.slot(link);
        let edges = || {
            (table.nodes.iter().zip(0..))
                .flat_map(|(node, index)| node.next.into_iter().filter_map(slot).zip([index; 2]))
        };
        let mut starts = vec![0; table.nodes.len() + table.leaves + 1];
        edges().for_each(|(child, _)| starts[child] += 1);
        (1..starts.len()).for_each(|slot| starts[slot] += starts[slot - 1]);
        let mut parents = vec![0; 2 * table.nodes.len()];
        edges().for_each(|(child, parent)| {
            starts[child] -= 1;
            parents[starts[child] as usize] = parent;
        });
        Self { starts, parents, seen_by: vec![u32::MAX; table.nodes.len()] }
    }

    /// In rising order; nothing if there are more than `most`.
    fn of(&mut self, class: usize, most: usize) -> Option<Vec<u32>> {
        let mut found = vec![(self.seen_by.len() + class) as u32];
        let mut next = 0;
        while let Some(&slot) = found.get(next) {
            next += 1;
            let (start, end) = (self.starts[slot as usize], self.starts[slot as usize + 1]);
            for &parent in &self.parents[start as usize..end as usize] {
                if std::mem::replace(&mut self.seen_by[parent as usize], class as u32)
                    != class as u32
                {
                    found.push(parent);
                }
            }
            if found.len() > most {
                return None;
            }
        }
        found.swap_remove(0);
        found.sort_unstable();
        Some(found)
    }
}

fn class_set(bdd: &mut Bdd, table: &Shape, class: usize, nodes: &[u32]) -> Result<Set> {
    let mut sets = Vec::with_capacity(nodes.len());
    for node in nodes.iter().map(|&node| &table.nodes[node as usize]) {
        let next = node.next.map(|link| match link.node() {
            Some(node) => nodes.binary_search(&(node as u32)).map_or(Set::EMPTY, |at| sets[at]),
            None if link.value() == Some(class) => Set::ALL,
            None => Set::EMPTY,
        });
        sets.push(bdd.node(node.level, next)?);
    }
    Ok(sets.pop().unwrap_or(Set::ALL))
}

/// Minato and Morreale's irredundant sum of products.
struct Cover<'a, 'bdd> {
    bdd: &'a mut Bdd<'bdd>,
    cubes: Vec<Cube>,
    /// How many more literals the cubes may have.
    room: usize,
    /// The step at which to give up.
    stop: u64,
}

impl Cover<'_, '_> {
    /// Adds cubes, each after `prefix`, that cover `lower` and stay within `upper`. Returns what
    /// they cover, or nothing if there is no room for them.
    fn between(&mut self, lower: Set, upper: Set, prefix: &mut Cube) -> Result<Option<Set>> {
        if lower == Set::EMPTY {
            return Ok(Some(Set::EMPTY));
        }
        if prefix.len() > self.room || self.bdd.budget.steps() > self.stop {
            return Ok(None);
        }
        if upper == Set::ALL {
            self.room -= prefix.len();
            self.cubes.push(prefix.clone());
            return Ok(Some(Set::ALL));
        }
        let level = self.bdd.level(lower).min(self.bdd.level(upper));
        let (lower, upper) = (self.bdd.branches(lower, level), self.bdd.branches(upper, level));
        let (mut covered, mut left) = ([Set::EMPTY; 2], Set::EMPTY);
        for side in [1, 0] {
            let only_here = self.bdd.and(lower[side], !upper[1 - side])?;
            prefix.push((level, side == 1));
            let Some(part) = self.between(only_here, upper[side], prefix)? else { return Ok(None) };
            prefix.pop();
            covered[side] = part;
            let rest = self.bdd.and(lower[side], !part)?;
            left = self.bdd.or(left, rest)?;
        }
        let on_both_sides = self.bdd.and(upper[0], upper[1])?;
        let Some(shared) = self.between(left, on_both_sides, prefix)? else { return Ok(None) };
        let sided = self.bdd.node(level, covered)?;
        self.bdd.or(sided, shared).map(Some)
    }
}

/// The sum of the cubes, or its negation, with the commonest literal taken out again and again.
fn factor(mut cubes: Vec<Cube>, negate: bool, family: &Family) -> Guard {
    let junction = |all: bool, mut parts: Vec<Guard>| {
        parts = parts.into_iter().flat_map(|part| flatten(part, all != negate)).collect();
        parts.sort_by_cached_key(reading_order);
        if all != negate { Guard::all(parts) } else { Guard::any(parts) }
    };
    let literal = |(level, on): (u32, bool)| {
        let feature = Guard::from(family.feature_at(level));
        if on != negate { feature } else { !feature }
    };
    let mut terms = Vec::new();
    while cubes.len() > 1 && cubes.iter().all(|cube| !cube.is_empty()) {
        let mut choices = cubes.concat();
        choices.sort_unstable();
        let commonest = choices.chunk_by(|a, b| a == b).rev().max_by_key(|uses| uses.len());
        let Some(&[common, _, ..]) = commonest else { break };
        let mut with: Vec<_> = cubes.extract_if(.., |cube| cube.contains(&common)).collect();
        with.iter_mut().for_each(|cube| cube.retain(|&choice| choice != common));
        terms.push(junction(true, vec![literal(common), factor(with, negate, family)]));
    }
    terms.extend(
        cubes.into_iter().map(|cube| junction(true, cube.into_iter().map(literal).collect())),
    );
    junction(false, terms)
}

fn flatten(guard: Guard, conjunction: bool) -> Vec<Guard> {
    match (guard, conjunction) {
        (Guard::And(parts), true) | (Guard::Or(parts), false) => parts,
        (guard, _) => vec![guard],
    }
}

/// Literals before brackets, and features as they were declared.
fn reading_order(guard: &Guard) -> (bool, usize) {
    let mut first = usize::MAX;
    guard.for_each_feature(&mut |feature| first = first.min(feature.index()));
    (guard.operands().len() > 1, first)
}

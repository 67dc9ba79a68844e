//! The search's sets as decision diagrams, for any number of features.

use fwa_model::{Guard, Result, State};

use super::queue::{Arrival, Frontier};
use crate::Family;
use crate::auto::graph::Graph;
use crate::budget::Budget;
use crate::diagram::{Bdd, Builder, Leaves, Link, Memo, Set, Shape, Table};

struct Diagrams<'a> {
    bdd: Bdd<'a>,
    guards: &'a [&'a Guard],
    /// The search meets few of the guards, so each is translated when it does.
    enabled: Vec<Option<Set>>,
    sets: Vec<Set>,
    last: Set,
    open: Set,
    /// What was open before each class.
    before: Vec<Set>,
}

pub fn frontier<'a>(
    graph: &'a Graph,
    scope: &Shape,
    family: &'a Family,
    budget: &'a Budget,
) -> Result<Box<dyn Frontier + 'a>> {
    let mut bdd = Bdd::new(family.levels(), budget)?;
    let (guards, open) = (&graph.guards, bdd.domain(scope)?);
    let (enabled, mut sets) = (vec![None; guards.len()], vec![Set::EMPTY; 1 + graph.states()]);
    sets[0] = Set::ALL;
    Ok(Box::new(Diagrams {
        bdd,
        guards,
        enabled,
        sets,
        last: Set::EMPTY,
        open,
        before: Vec::new(),
    }))
}

impl Diagrams<'_> {
    fn products(&mut self, arrival: Arrival) -> Result<Set> {
        let set = self.sets[arrival.set as usize];
        let Some(guard) = arrival.guard.map(|guard| guard as usize) else { return Ok(set) };
        let enabled = match self.enabled[guard] {
            Some(enabled) => enabled,
            None => *self.enabled[guard].insert(self.guards[guard].fold(&mut self.bdd)?),
        };
        self.bdd.and(set, enabled)
    }
}

impl Frontier for Diagrams<'_> {
    /// `open` is by far the largest diagram, so it is only looked at, and never mixed in. Products
    /// that are carried along for nothing arrive too late to do harm.
    fn arrive(&mut self, state: State, arrivals: &[Arrival]) -> Result<bool> {
        let seen = self.sets[1 + state.index()];
        let mut useful = Set::EMPTY;
        for &arrival in arrivals {
            let products = self.products(arrival)?;
            let new = self.bdd.and(products, !seen)?;
            if self.bdd.meet(new, self.open)? {
                useful = self.bdd.or(useful, products)?;
            }
        }
        if useful == Set::EMPTY {
            return Ok(false);
        }
        self.last = useful;
        self.sets[1 + state.index()] = self.bdd.or(seen, self.last)?;
        Ok(true)
    }

    fn keep(&mut self) -> u32 {
        self.sets.push(self.last);
        self.sets.len() as u32 - 1
    }

    fn close(&mut self, class: usize, arrivals: &[Arrival]) -> Result<bool> {
        self.before.resize(class + 1, self.open);
        for &arrival in arrivals {
            let products = self.products(arrival)?;
            self.open = self.bdd.and(self.open, !products)?;
        }
        Ok(self.open == Set::EMPTY)
    }

    fn classes(&mut self) -> Result<Table<Option<i64>>> {
        let inner = self.before.iter().copied().zip(0..);
        let nest = [(Set::ALL, NO_CLASS)].into_iter().chain(inner).chain([(self.open, NO_CLASS)]);
        let (builder, leaves, memo) = (Builder::new(self.bdd.budget), Leaves::new(), Memo::new());
        let mut reader = Reader { bdd: &self.bdd, builder, leaves, memo };
        let root = reader.read(nest.collect())?;
        Ok(reader.leaves.finish(reader.builder.finish(root, 0)))
    }
}

const NO_CLASS: u32 = u32::MAX;

/// Sets, each inside the one before. A product has the class of the last that holds it.
type Nest = Vec<(Set, u32)>;

/// Walks down all sets of a nest together, which visits each node of the result just once.
struct Reader<'a> {
    bdd: &'a Bdd<'a>,
    builder: Builder<'a>,
    leaves: Leaves<Option<i64>>,
    memo: Memo<Nest, Link>,
}

impl Reader<'_> {
    fn read(&mut self, mut nest: Nest) -> Result<Link> {
        nest.truncate(nest.partition_point(|&(set, _)| set != Set::EMPTY));
        nest.dedup_by(|inner, outer| {
            inner.0 == outer.0 && {
                outer.1 = inner.1;
                true
            }
        });
        self.builder.budget.spend(nest.len() / 4)?;
        if let [(_, class)] = nest[..] {
            return self
                .leaves
                .leaf((class != NO_CLASS).then_some(class.into()), self.builder.budget);
        }
        if let Some(link) = self.memo.get(&nest) {
            return Ok(link);
        }
        let bdd = self.bdd;
        let level = nest.iter().map(|&(set, _)| bdd.level(set)).min().unwrap_or_default();
        let nest_at = |side: usize| -> Nest {
            nest.iter().map(|&(set, class)| (bdd.branches(set, level)[side], class)).collect()
        };
        let next = [self.read(nest_at(0))?, self.read(nest_at(1))?];
        let link = self.builder.node(level, next)?;
        self.memo.put(nest, link, self.builder.budget)
    }
}

//! The search's sets as decision diagrams, for any number of features.

use fwa_model::{Guard, Result, State};

use super::{Arrival, Frontier};
use crate::Family;
use crate::auto::graph::Graph;
use crate::budget::Budget;
use crate::diagram::{Bdd, Set, Sum, Sums, Table};

struct Diagrams<'a> {
    bdd: Bdd<'a>,
    guards: &'a [&'a Guard],
    /// The search meets few of the guards, so each is translated when it does.
    enabled: Vec<Option<Set>>,
    sets: Vec<Set>,
    seen: Vec<Set>,
    open: Set,
    /// What came to the goal for each class. A product belongs to the first class that holds it.
    classes: Vec<Set>,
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

pub fn frontier<'a>(
    graph: &'a Graph,
    family: &'a Family,
    budget: &'a Budget,
) -> Result<Box<dyn Frontier + 'a>> {
    let mut bdd = Bdd::new(family.levels(), budget)?;
    let (guards, open) = (&graph.guards, bdd.domain(family.care())?);
    let (enabled, seen) = (vec![None; guards.len()], vec![Set::EMPTY; graph.states()]);
    Ok(Box::new(Diagrams {
        bdd,
        guards,
        enabled,
        sets: vec![Set::ALL],
        seen,
        open,
        classes: Vec::new(),
    }))
}

impl Frontier for Diagrams<'_> {
    /// `open` is by far the largest diagram, so it is only looked at, and never mixed in. Products
    /// that are carried along for nothing arrive too late to do harm.
    fn arrive(&mut self, state: State, arrivals: &[Arrival]) -> Result<Option<u32>> {
        let seen = self.seen[state.index()];
        let mut useful = Set::EMPTY;
        for &arrival in arrivals {
            let products = self.products(arrival)?;
            let new = self.bdd.and(products, !seen)?;
            if self.bdd.meet(new, self.open)? {
                useful = self.bdd.or(useful, products)?;
            }
        }
        if useful == Set::EMPTY {
            return Ok(None);
        }
        self.seen[state.index()] = self.bdd.or(seen, useful)?;
        self.sets.push(useful);
        Ok(Some(self.sets.len() as u32 - 1))
    }

    fn close(&mut self, class: usize, arrivals: &[Arrival]) -> Result<bool> {
        self.classes.resize(class + 1, Set::EMPTY);
        for &arrival in arrivals {
            let products = self.products(arrival)?;
            if self.bdd.meet(products, self.open)? {
                self.classes[class] = self.bdd.or(self.classes[class], products)?;
                self.open = self.bdd.and(self.open, !products)?;
            }
        }
        Ok(self.open == Set::EMPTY)
    }

    fn classes(&mut self) -> Result<Table<Option<i64>>> {
        let mut sums = Sums::new(self.bdd.budget)?;
        let mut first = Sum::INFINITE;
        for (&products, class) in self.classes.iter().zip(0..) {
            let here = sums.restrict(Sum::ZERO.plus(class), products, &self.bdd)?;
            first = sums.min(first, here)?;
        }
        sums.table(first)
    }
}

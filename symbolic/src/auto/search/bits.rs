//! The search's sets as truth tables.

use fwa_model::{Guard, Result, State};

use super::layout::{Classes, Layout, Words, assign};
use super::queue::{Arrival, Frontier};
use crate::Family;
use crate::auto::graph::Graph;
use crate::budget::Budget;
use crate::diagram::{Shape, Table};

struct Bits<'a> {
    layout: Layout<'a>,
    guards: &'a [&'a Guard],
    /// An empty vector stands for a guard not yet translated, or a state not yet visited.
    enabled: Vec<Words>,
    sets: Vec<Words>,
    open: Words,
    classes: Vec<Classes>,
    scratch: Words,
    budget: &'a Budget<'a>,
}

pub fn frontier<'a>(
    graph: &'a Graph,
    scope: &Shape,
    family: &'a Family,
    budget: &'a Budget,
) -> Result<Box<dyn Frontier + 'a>> {
    let layout = Layout::new(scope, family);
    let open = layout.scope.clone();
    let mut sets = vec![Vec::new(); 1 + graph.states()];
    sets[0] = open.clone();
    let (guards, enabled) = (&graph.guards, vec![Vec::new(); graph.guards.len()]);
    let (classes, scratch) = (vec![Vec::new(); open.len()], open.clone());
    Ok(Box::new(Bits { layout, guards, enabled, sets, open, classes, scratch, budget }))
}

impl Bits<'_> {
    /// Leaves the union of the arrivals in `scratch`.
    fn gather(&mut self, arrivals: &[Arrival]) -> Result<()> {
        self.budget.spend((arrivals.len() + 2) * self.open.len() / 64)?;
        self.scratch.fill(0);
        for arrival in arrivals {
            let words = self.scratch.iter_mut().zip(&self.sets[arrival.set as usize]);
            let Some(guard) = arrival.guard.map(|guard| guard as usize) else {
                words.for_each(|(union, set)| *union |= set);
                continue;
            };
            if self.enabled[guard].is_empty() {
                self.enabled[guard] = self.guards[guard].fold(&mut self.layout)?;
            }
            words.zip(&self.enabled[guard]).for_each(|((union, set), on)| *union |= set & on);
        }
        Ok(())
    }
}

impl Frontier for Bits<'_> {
    fn arrive(&mut self, state: State, arrivals: &[Arrival]) -> Result<bool> {
        self.gather(arrivals)?;
        let seen = &mut self.sets[1 + state.index()];
        seen.resize(self.open.len(), 0);
        let mut any = 0;
        for ((new, seen), open) in self.scratch.iter_mut().zip(seen).zip(&self.open) {
            *new &= open & !*seen;
            *seen |= *new;
            any |= *new;
        }
        Ok(any != 0)
    }

    fn keep(&mut self) -> u32 {
        self.sets.push(self.scratch.clone());
        self.sets.len() as u32 - 1
    }

    fn close(&mut self, class: usize, arrivals: &[Arrival]) -> Result<bool> {
        self.gather(arrivals)?;
        for ((arrived, open), classes) in
            self.scratch.iter().zip(&mut self.open).zip(&mut self.classes)
        {
            assign(classes, arrived & *open, class as i64);
            *open &= !arrived;
        }
        Ok(self.open.iter().all(|&open| open == 0))
    }

    fn classes(&mut self) -> Result<Table<Option<i64>>> {
        self.layout.table(&self.classes, self.budget)
    }
}

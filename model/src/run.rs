//! Runs of an automaton, as witnesses of a value.

use std::fmt::Display;

use crate::summary::{self, Witness};
use crate::{Automaton, Number, State};

/// A finite run, or a lasso that repeats its cycle forever.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The initial state in which it starts.
    pub start: State,
    /// The steps from there.
    pub path: Vec<Step>,
    /// The steps to repeat forever; none for a finite run.
    pub cycle: Vec<Step>,
}

impl Run {
    /// The run with these parts.
    pub fn new(start: State, path: Vec<Step>, cycle: Vec<Step>) -> Self {
        Self { start, path, cycle }
    }

    /// The run by the names that its automaton gives to states and actions.
    pub fn named<K: Display>(&self, automaton: &Automaton<K>) -> Witness {
        let cycle = (!self.cycle.is_empty()).then(|| named(&self.cycle, automaton));
        Witness { path: named(&self.path, automaton), cycle }
    }
}

fn named<K: Display>(steps: &[Step], automaton: &Automaton<K>) -> Vec<summary::Step> {
    let name = |step: &Step| match step {
        Step::Take(place) => {
            let taken = &automaton.transitions()[*place];
            summary::Step::Take {
                source: automaton.name(taken.source()).into(),
                target: automaton.name(taken.target()).into(),
                action: Some(automaton.action(taken).to_owned()).filter(|name| !name.is_empty()),
                weight: format!("{:#}", taken.weight()),
            }
        }
        Step::Repeat(times, round) => {
            summary::Step::Repeat { repeat: times.to_string(), steps: named(round, automaton) }
        }
    };
    steps.iter().map(name).collect()
}

/// A part of a [`Run`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// The transition at this place in [`Automaton::transitions`](crate::Automaton::transitions).
    Take(usize),
    /// A loop, taken this many times to pump its gain.
    Repeat(Number, Vec<Step>),
}

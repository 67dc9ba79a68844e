//! Runs of an automaton, as witnesses of a value.

use crate::{Number, State};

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

//! V: how much energy is enough.

use std::fmt;

use super::Bound;
use crate::Number;

/// The energies that are enough: `>= t`, `> t` or `never`. The smaller need sorts first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Threshold(Need);

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Need {
    From(Bound),
    Never,
}

impl Threshold {
    /// No finite energy is enough.
    pub const NEVER: Self = Self(Need::Never);

    /// The energies within a bound ≥ 0, or none at all.
    pub fn new(bound: Option<Bound>) -> Self {
        Self(bound.map_or(Need::Never, Need::From))
    }

    /// Where the energies that are enough start.
    pub fn bound(&self) -> Option<&Bound> {
        match &self.0 {
            Need::From(bound) => Some(bound),
            Need::Never => None,
        }
    }

    /// Whether `x` is enough.
    pub fn admits(&self, x: &Number) -> bool {
        self.bound().is_some_and(|bound| bound.admits(x))
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.bound() {
            Some(bound) => bound.fmt(f),
            None => f.pad("never"),
        }
    }
}

//! Concrete energies that remember how they depend on the initial energy.
//!
//! A search runs at one initial energy x, but holds each energy as `slope·x + offset`. Whenever it
//! compares two, it notes where that comparison would turn. So it ends knowing a whole range of
//! initial energies from which it would have done just the same.

use std::cmp::Ordering;

use fwa_model::semiring::Bound;
use fwa_model::{Energy, Extended, Number};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Level {
    Finite {
        slope: Number,
        offset: Number,
    },
    /// As much as one likes, though finite.
    Plenty,
}

impl Level {
    /// The initial energy itself.
    pub const X: Self = Self::Finite { slope: Number::ONE, offset: Number::ZERO };

    pub fn constant(amount: &Number) -> Self {
        Self::Finite { slope: Number::ZERO, offset: amount.clone() }
    }

    /// `a·self + b`
    pub fn scaled(&self, a: &Number, b: &Number) -> Self {
        match self {
            Self::Finite { slope, offset } => {
                Self::Finite { slope: a * slope, offset: &(a * offset) + b }
            }
            Self::Plenty => Self::Plenty,
        }
    }
}

/// An initial energy, and the range around it in which no comparison so far would turn.
pub struct Probe {
    /// An open bound stands for an energy just above its number, and nothing for one above every
    /// number that matters.
    x: Option<Bound>,
    /// What a full store holds.
    pub full: Level,
    pub from: Bound,
    pub until: Option<Bound>,
}

impl Probe {
    pub fn new(x: Option<Bound>, capacity: Option<&Number>) -> Self {
        let full = capacity.map_or(Level::Plenty, Level::constant);
        Self { x, full, from: Bound::closed(Number::ZERO), until: None }
    }

    /// A probe whose initial energy is a level of this one.
    pub fn nested(&self, level: &Level) -> Self {
        let x = self.amount(level).finite().cloned().map(Bound::closed);
        Self { full: self.full.clone(), ..Self::new(x, None) }
    }

    pub fn amount(&self, level: &Level) -> Extended {
        match (level, &self.x) {
            (Level::Finite { slope, offset }, Some(x)) => (&(slope * x.at()) + offset).into(),
            (Level::Finite { slope, offset }, None) if *slope == Number::ZERO => {
                offset.clone().into()
            }
            _ => Extended::Infinity,
        }
    }

    pub fn compare(&mut self, left: &Level, right: &Level) -> Ordering {
        let (Level::Finite { slope: a, offset: b }, Level::Finite { slope: c, offset: d }) =
            (left, right)
        else {
            return (*left == Level::Plenty).cmp(&(*right == Level::Plenty));
        };
        if a == c {
            return b.cmp(d);
        }
        let turn = &(d - b) / &(a - c);
        let side =
            self.x.as_ref().map_or(Ordering::Greater, |x| x.cmp(&Bound::closed(turn.clone())));
        let edge =
            |open| if open { Bound::open(turn.clone()) } else { Bound::closed(turn.clone()) };
        if side.is_ge() && edge(side.is_gt()) > self.from {
            self.from = edge(side.is_gt());
        }
        if side.is_le() && self.until.as_ref().is_none_or(|until| edge(side.is_eq()) < *until) {
            self.until = Some(edge(side.is_eq()));
        }
        if a > c { side } else { side.reverse() }
    }

    pub fn within(&mut self, level: &Level, bound: &Bound) -> bool {
        let side = self.compare(level, &Level::constant(bound.at()));
        if bound.is_open() { side.is_gt() } else { side.is_ge() }
    }

    /// What the store keeps of this much.
    pub fn store(&mut self, level: Level) -> Level {
        let full = self.full.clone();
        if self.compare(&level, &full).is_ge() { full } else { level }
    }

    /// The energy after a transition, unless there is too little for it.
    pub fn step(&mut self, level: &Level, weight: &Energy) -> Option<Level> {
        let piece = weight.pieces().iter().rfind(|piece| self.within(level, piece.bound()))?;
        Some(self.store(piece.affine().map_or(Level::Plenty, |(a, b)| level.scaled(a, b))))
    }
}

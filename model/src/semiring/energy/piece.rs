//! The affine pieces of an energy function, and their normal form.

use crate::{Extended, Number};

/// Where a range of energies starts: at a number, or just above it. Bounds sort by that point.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bound {
    pub(super) at: Number,
    pub(super) open: bool,
}

impl Bound {
    pub(super) const ZERO: Self = Self::closed(Number::ZERO);

    /// `x >= at`
    pub const fn closed(at: Number) -> Self {
        Self { at, open: false }
    }

    /// `x > at`
    pub const fn open(at: Number) -> Self {
        Self { at, open: true }
    }

    /// The number.
    pub fn at(&self) -> &Number {
        &self.at
    }

    /// Whether the number itself is outside the range.
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// Whether `x` is in the range.
    pub fn admits(&self, x: &Number) -> bool {
        if self.open { *x > self.at } else { *x >= self.at }
    }
}

/// A piece of an [`Energy`](super::Energy) function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    pub(super) from: Bound,
    pub(super) line: Line,
}

impl Piece {
    pub(super) fn new(from: Bound, line: Line) -> Self {
        Self { from, line }
    }

    /// Where it starts.
    pub fn bound(&self) -> &Bound {
        &self.from
    }

    /// The `(a, b)` of `a*x + b`, or nothing if the piece is `inf`.
    pub fn affine(&self) -> Option<(&Number, &Number)> {
        match &self.line {
            Line::Affine { slope, offset } => Some((slope, offset)),
            Line::Infinite => None,
        }
    }
}

/// The slope is 0 or at least 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Line {
    Affine { slope: Number, offset: Number },
    Infinite,
}

impl Line {
    pub const IDENTITY: Self = Self::shift(Number::ZERO);

    pub const fn shift(offset: Number) -> Self {
        Self::Affine { slope: Number::ONE, offset }
    }

    pub fn flat(offset: Number) -> Self {
        Self::Affine { slope: Number::ZERO, offset }
    }

    pub fn is_flat(&self) -> bool {
        matches!(self, Self::Affine { slope, .. } if *slope == Number::ZERO)
    }

    pub fn at(&self, x: &Number) -> Extended {
        match self {
            Self::Affine { slope, offset } => Extended::Finite(&(slope * x) + offset),
            Self::Infinite => Extended::Infinity,
        }
    }

    /// A key that orders lines by their height just to the right of `x`.
    pub fn just_after(&self, x: &Number) -> (Extended, Number) {
        match self {
            Self::Affine { slope, .. } => (self.at(x), slope.clone()),
            Self::Infinite => (Extended::Infinity, Number::ZERO),
        }
    }

    /// Where the line takes a bound, unless that is to ∞.
    pub fn image(&self, bound: &Bound) -> Option<Bound> {
        let Extended::Finite(at) = self.at(&bound.at) else { return None };
        Some(Bound { at, open: bound.open && !self.is_flat() })
    }

    /// The first point from `start` on at which the line is within `goal`.
    pub fn reaches(&self, start: &Bound, goal: &Bound) -> Option<Bound> {
        match self {
            _ if self.image(start).is_none_or(|image| image >= *goal) => Some(start.clone()),
            Self::Affine { slope, offset } if !self.is_flat() => {
                Some(Bound { at: &(&goal.at - offset) / slope, open: goal.open })
            }
            _ => None,
        }
    }

    /// This line, and then `next`.
    pub fn then(&self, next: &Self) -> Self {
        match (self, next) {
            (Self::Affine { slope: a, offset: b }, Self::Affine { slope: c, offset: d }) => {
                Self::Affine { slope: a * c, offset: &(b * c) + d }
            }
            _ => Self::Infinite,
        }
    }

    /// Where this line crosses `other`, if it is the steeper.
    pub fn overtakes(&self, other: &Self) -> Option<Number> {
        match (self, other) {
            (Self::Affine { slope: a, offset: b }, Self::Affine { slope: c, offset: d }) => {
                (a > c).then(|| &(d - b) / &(a - c))
            }
            _ => None,
        }
    }

    /// Whether f(x) > x at a bound.
    pub fn gains_at(&self, x: &Bound) -> bool {
        if x.open {
            self.just_after(&x.at) > Self::IDENTITY.just_after(&x.at)
        } else {
            self.at(&x.at) > Self::IDENTITY.at(&x.at)
        }
    }

    /// Where [`gains_at`](Self::gains_at) changes: a steep line starts to gain, a flat one stops.
    pub fn fixed_point(&self) -> Option<Bound> {
        let steep = self.overtakes(&Self::IDENTITY).map(Bound::open);
        steep.or_else(|| Self::IDENTITY.overtakes(self).map(Bound::closed))
    }

    /// The first point from `start` on at which f(x) ≥ x.
    pub fn holds_level(&self, start: &Bound) -> Option<Bound> {
        if self.image(start).is_none_or(|image| image >= *start) {
            return Some(start.clone());
        }
        self.overtakes(&Self::IDENTITY).map(Bound::closed)
    }
}

/// The one way to write the function that rising `pieces` describe: neighbours differ, a point at
/// which two lines meet belongs to the right one, and a piece that is one point has slope 1.
pub(super) fn normal_form(pieces: impl IntoIterator<Item = Piece>) -> Vec<Piece> {
    let mut normal: Vec<Piece> = Vec::new();
    for mut piece in pieces {
        if piece.from.open
            && let Some(last) = normal.last()
        {
            let x = piece.from.at.clone();
            let value = last.line.at(&x);
            let was_point = normal.pop_if(|last| last.from.at == x).is_some();
            if value == piece.line.at(&x) {
                piece.from.open = false;
            } else if was_point && normal.last().is_none_or(|left| left.line.at(&x) != value) {
                let line = value.finite().map_or(Line::Infinite, |y| Line::shift(y - &x));
                normal.push(Piece::new(Bound::closed(x), line));
            }
        }
        if normal.last().is_none_or(|last| last.line != piece.line) {
            normal.push(piece);
        }
    }
    normal
}

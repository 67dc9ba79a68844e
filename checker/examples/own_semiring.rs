//! Defines a semiring, tests its laws, and checks the solver over it against the reference.

use fwa_checker::{Mismatch, Tester};
use fwa_symbolic::Semiring;
use fwa_symbolic::semiring::{ByLaws, Idempotent};

/// The permits that every route needs, one bit each.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Permits {
    Needed(u8),
    NoRoute,
}

impl Semiring for Permits {
    fn zero() -> Self {
        Self::NoRoute
    }

    fn one() -> Self {
        Self::Needed(0)
    }

    /// With a choice of routes, only what both need cannot be avoided.
    fn plus(&self, other: &Self) -> Self {
        match (self, other) {
            (Self::Needed(a), Self::Needed(b)) => Self::Needed(a & b),
            (Self::NoRoute, only) | (only, Self::NoRoute) => only.clone(),
        }
    }

    fn times(&self, next: &Self) -> Self {
        match (self, next) {
            (Self::Needed(a), Self::Needed(b)) => Self::Needed(a | b),
            _ => Self::NoRoute,
        }
    }

    /// A detour can be left out.
    fn star(&self) -> Self {
        Self::one()
    }

    fn declare<A: ByLaws<Self>>(algorithm: A) -> A::Output {
        algorithm.idempotent()
    }
}

impl Idempotent for Permits {}

/// Fails with the law that is broken, or with a small automaton whose value is wrong.
pub fn main() -> Result<(), Mismatch> {
    let tester = Tester::new([0b001, 0b010, 0b110].map(Permits::Needed)).cases(50);
    tester.laws()?;
    tester.reach()?;
    println!("the laws hold, and the solver agrees with the reference");
    Ok(())
}

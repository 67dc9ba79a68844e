//! Checks the results of fwa without trusting its solver.
//!
//! With the default feature `z3`, the module `verify` checks one result for every product.
//! A [`Tester`] checks a semiring of your own, and needs no Z3.

#[doc(hidden)]
pub mod campaign;
#[doc(hidden)]
pub mod differential;
#[doc(hidden)]
pub mod generate;
mod mismatch;
mod probe;
#[doc(hidden)]
pub mod properties;
mod tester;
#[cfg(feature = "z3")]
pub mod verify;

pub use mismatch::Mismatch;
pub use tester::Tester;

//! Checks the results of fwa without trusting its solver.
//!
//! With the default feature `z3`, the module `verify` checks one result for every product.

#[cfg(feature = "z3")]
pub mod verify;

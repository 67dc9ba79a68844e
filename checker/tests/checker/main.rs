//! The checker, on right results and on wrong ones.

#[cfg(feature = "z3")]
mod verify;

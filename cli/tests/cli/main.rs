//! The command, and the library calls behind it, tested against the reference.

mod random;
mod witnesses;

//! What the benchmarks share: the models, the rows of the table, and both engines behind one type.

mod rows;
mod subject;
mod workload;

pub use rows::{Row, rows};
pub use subject::{Subject, load};
pub use workload::{Shape, Workload};

//! Tables of weights, and how their rows apply to transitions.

mod assign;
mod numbers;
mod sheet;

use fwa_model::{FeatureModel, Guard, Result};

use crate::text::Source;
pub use assign::Assignment;

#[derive(Clone, Debug)]
pub struct Table {
    source: Source,
    rows: Vec<Row>,
}

#[derive(Clone, Debug)]
struct Row {
    /// Its place in the file.
    at: usize,
    /// The source, action and target that a transition must have. An empty one matches any.
    key: [String; 3],
    guard: Guard,
    weight: String,
}

impl Table {
    /// Reads a spreadsheet or a usage model.
    pub fn read(source: Source, features: &FeatureModel) -> Result<Self> {
        let rows = sheet::rows(&source, features)?;
        Ok(Self { source, rows })
    }
}

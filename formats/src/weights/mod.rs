//! Tables of weights, and how their rows apply to transitions.

mod assign;
mod numbers;
mod sheet;

use fwa_model::{Error, FeatureModel, Guard, Result};

use crate::automata::vibes;
use crate::draft::Slot;
use crate::text::{Format, Source, xml};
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
        let rows = match Format::of(&source) {
            Format::Xml => usage_model(&source)?,
            _ => sheet::rows(&source, features)?,
        };
        Ok(Self { source, rows })
    }
}

/// A transition without a probability makes no row.
fn usage_model(source: &Source) -> Result<Vec<Row>> {
    let draft = vibes::read(xml::Document::parse(source)?.root())?;
    if draft.weights.is_empty() {
        return Err(
            source.whole(Error::input("this is no usage model: no transition has a `proba`"))
        );
    }
    let automaton = &draft.automaton;
    let rows = automaton.transitions().iter().filter_map(|t| {
        let Slot { at, weight } = *t.weight();
        let (weight, _) = draft.weights.get_index(weight? as usize)?;
        let key = [automaton.name(t.source()), automaton.action(t), automaton.name(t.target())];
        Some(Row { at, key: key.map(String::from), guard: Guard::TRUE, weight: weight.to_string() })
    });
    Ok(rows.collect())
}

//! What a check found, and how it knows.

use std::fmt;

use fwa_model::{Error, ErrorKind};
use serde::{Serialize, Serializer};

pub use crate::Mismatch;

/// How the values of a result were checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Every product, one by one
    #[value(alias = "enumerate")]
    Enumerated,
    /// Every product, without listing them
    #[value(alias = "prove")]
    Proved,
    /// Some products from each class: no proof
    #[value(alias = "sample")]
    Sampled,
}

/// The argument behind [`Method::Proved`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Proof {
    /// Partial products that cover the family, each with one value on the reference.
    Cubes,
    /// A table of values for each state, checked against each transition.
    Certificate,
    /// The family solved anew, on the checker's own decision tables.
    Elimination,
}

/// The outcome of a check. It prints as text, and serialises as the JSON of `fwa-check model`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    #[serde(serialize_with = "verdict")]
    verdict: bool,
    /// The method that reached the verdict.
    pub method: Method,
    counterexample: Option<Mismatch>,
    /// The argument, if the result was proved right.
    pub proof: Option<Proof>,
    /// The number of products enumerated or sampled, or of cubes.
    pub checked: Option<usize>,
    /// The number of classes in the result.
    pub classes: usize,
    /// Whether its numbers of products were confirmed by counting anew.
    pub counted: bool,
    /// The number of its witnesses that were replayed.
    pub witnesses: usize,
    /// The comparisons of [`Plan::expect`](super::Plan::expect) that some product fails.
    pub unmet: Vec<String>,
    /// What else was checked, and what could not be.
    pub notes: Vec<String>,
}

fn verdict<S: Serializer>(right: &bool, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(if *right { "ok" } else { "mismatch" })
}

impl Report {
    pub(super) fn new(method: Method, classes: usize) -> Self {
        Self {
            verdict: true,
            method,
            counterexample: None,
            proof: None,
            checked: None,
            classes,
            counted: false,
            witnesses: 0,
            unmet: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(super) fn conclude(self, counterexample: Option<Mismatch>) -> Self {
        Self { verdict: counterexample.is_none(), counterexample, ..self }
    }

    /// What is wrong with the result, if anything was found.
    pub fn mismatch(&self) -> Option<&Mismatch> {
        self.counterexample.as_ref()
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |n: usize, one, many| format!("{n} {}", if n == 1 { one } else { many });
        let checked = |one, many| count(self.checked.unwrap_or(0), one, many);
        if let Some(mismatch) = &self.counterexample {
            writeln!(f, "mismatch: {mismatch}")?;
        } else {
            let how = match (self.method, self.proof) {
                (Method::Enumerated, _) => {
                    format!("enumerated every product, as {}", checked("case", "cases"))
                }
                (_, None) => {
                    format!("sampled {}; this is no proof", checked("product", "products"))
                }
                (_, Some(Proof::Cubes)) => {
                    format!("proved for every product, by {}", checked("cube", "cubes"))
                }
                (_, Some(Proof::Certificate)) => {
                    "proved for every product, by a certificate".into()
                }
                (_, Some(Proof::Elimination)) => "proved for every product, by elimination".into(),
            };
            writeln!(f, "ok: {how}")?;
            write!(f, "  {}", count(self.classes, "class", "classes"))?;
            if self.counted {
                write!(f, ", counts confirmed")?;
            }
            if self.witnesses > 0 {
                write!(f, ", {} replayed", count(self.witnesses, "witness", "witnesses"))?;
            }
            writeln!(f)?;
        }
        self.notes.iter().try_for_each(|note| writeln!(f, "  {note}"))?;
        self.unmet.iter().try_for_each(|unmet| writeln!(f, "FAILED: not {unmet} for every product"))
    }
}

/// Why a step of a check did not pass.
pub enum Stop {
    Wrong(Box<Mismatch>),
    Failed(Error),
}

pub type Checked<T = ()> = Result<T, Stop>;

impl From<Mismatch> for Stop {
    fn from(mismatch: Mismatch) -> Self {
        Self::Wrong(Box::new(mismatch))
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Sets apart the failure of a step that reached a limit, so that another can be tried.
pub(super) fn unless_limited<T>(outcome: Checked<T>) -> Checked<Result<T, Error>> {
    match outcome {
        Err(Stop::Failed(error)) if error.kind() == ErrorKind::Limit => Ok(Err(error)),
        outcome => outcome.map(Ok),
    }
}

/// Tells a wrong result from a check that could not be made.
pub(super) fn finding(outcome: Checked) -> Result<Option<Mismatch>, Error> {
    match outcome {
        Ok(()) => Ok(None),
        Err(Stop::Wrong(mismatch)) => Ok(Some(*mismatch)),
        Err(Stop::Failed(error)) => Err(error),
    }
}

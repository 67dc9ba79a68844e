//! The subcommands. Each has its `Arguments`, and a `run` that says whether the check passed.

pub mod compare;
pub mod merge;
pub mod model;
pub mod random;

use std::fmt::Display;
use std::io::{self, Write};

use clap::ValueEnum;
use fwa_model::{Error, Result};
use serde::Serialize;

#[derive(ValueEnum, Clone, Copy, Default)]
pub enum Format {
    #[default]
    Text,
    Json,
}

impl Format {
    /// Prints a report. A reader that has gone away changes no verdict, and so is no error.
    pub fn print(self, report: &(impl Display + Serialize)) -> Result<()> {
        let text = match self {
            Self::Text => report.to_string(),
            Self::Json => serde_json::to_string_pretty(report).map_err(Error::input)?,
        };
        match writeln!(io::stdout(), "{}", text.trim_end()) {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::input(format!("cannot write the report: {error}")))
            }
            _ => Ok(()),
        }
    }
}

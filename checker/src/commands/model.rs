//! `fwa-check model`

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use fwa_checker::verify::{Checker, Method, Plan, Report};
use fwa_formats::Model;
use fwa_formats::args::{LimitArgs, ModelArgs, QuestionArgs, duration};
use fwa_model::summary::Summary;
use fwa_model::{Error, Limits, Result, with_semiring};
use fwa_reference::Textbook;

use super::Format;

#[derive(clap::Args)]
pub struct Arguments {
    /// The model's file, or - for standard input
    model: PathBuf,
    /// Check this result of `fwa solve --format json`, given the options that it was solved with
    #[arg(long, value_name = "FILE")]
    result: PathBuf,
    /// Use this method and no other [default: the first of these that is feasible]
    #[arg(long, value_enum, ignore_case = true)]
    method: Option<Method>,
    /// How long to try for certainty before falling back on samples [default: 60s]
    #[arg(long, value_name = "TIME", value_parser = duration)]
    proof_time: Option<Duration>,
    /// How to print the verdict
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: Format,
    #[command(flatten)]
    options: ModelArgs,
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

pub fn run(arguments: &Arguments) -> Result<bool> {
    let limits = arguments.limits.limits();
    let model = Model::read(&arguments.model, &arguments.options.options())?;
    let report = with_semiring!(model.semiring(), K => check::<K>(&model, arguments, limits))?;
    arguments.format.print(&report)?;
    Ok(report.mismatch().is_none())
}

fn check<K: Textbook>(model: &Model, arguments: &Arguments, limits: Limits) -> Result<Report> {
    let loaded = model.build::<K>()?;
    for warning in loaded.warnings() {
        _ = writeln!(io::stderr(), "warning: {warning}");
    }
    let mut plan = Plan::default();
    plan.method = arguments.method;
    plan.proof_time = arguments.proof_time.unwrap_or(plan.proof_time);
    plan.limits = limits;
    let (automaton, question) = (loaded.automaton(), arguments.question.question());
    Checker::new().check(automaton, &question, &read_result(&arguments.result)?, &plan)
}

fn read_result(path: &Path) -> Result<Summary> {
    let bytes = std::fs::read(path).map_err(|error| Error::input(error).in_file(path.display()))?;
    serde_json::from_slice(&bytes).map_err(|error| Error::input(error).in_file(path.display()))
}

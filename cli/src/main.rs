//! The `fwa` command.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use fwa_formats::args::{EngineArgs, EngineName, LimitArgs, ModelArgs, QuestionArgs};
use fwa_formats::{Model, write_fwa};
use fwa_model::{Error, ErrorKind, Result, with_semiring};
use fwa_reference::Textbook;
use fwa_symbolic::{Method, Solver};

/// Exact quantitative analysis of a whole software product line
#[derive(Parser)]
#[command(name = "fwa", version)]
enum Command {
    /// Give the value of every product
    Solve(Solve),
    /// Write any model as one .fwa file
    Convert {
        file: PathBuf,
        #[command(flatten)]
        model: ModelArgs,
    },
}

#[derive(clap::Args)]
struct Solve {
    file: PathBuf,
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[arg(long)]
    diagram: bool,
    #[command(flatten)]
    model: ModelArgs,
    #[command(flatten)]
    question: QuestionArgs,
    #[command(flatten)]
    engine: EngineArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

fn main() -> ExitCode {
    let written = run(Command::parse())
        .and_then(|text| std::io::stdout().write_all(text.as_bytes()).map_err(Error::input));
    let Err(error) = written else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    ExitCode::from(if error.kind() == ErrorKind::Input { 2 } else { 3 })
}

fn run(command: Command) -> Result<String> {
    match command {
        Command::Solve(args) => {
            let model = Model::read(&args.file, &args.model.options())?;
            with_semiring!(model.semiring(), K => solve::<K>(&model, &args))
        }
        Command::Convert { file, model } => {
            let model = Model::read(&file, &model.options())?;
            with_semiring!(model.semiring(), K => Ok(write_fwa(model.build::<K>()?.automaton())))
        }
    }
}

fn solve<K: Textbook>(model: &Model, args: &Solve) -> Result<String> {
    let (loaded, limits, question) =
        (model.build::<K>()?, args.limits.limits(), args.question.question());
    loaded.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    let (automaton, solver) = (loaded.automaton(), Solver::new().limits(limits.clone()));
    let solution = match args.engine.engine() {
        EngineName::Auto => solver.answer(automaton, &question)?,
        EngineName::Paper => solver.method(Method::Paper).answer(automaton, &question)?,
        EngineName::Reference => {
            let table = fwa_reference::solve(automaton, &question, &limits)?;
            solver.gather(automaton, &question, table.rows().collect())?
        }
    };
    let mut summary = solution.summary()?;
    summary.diagram = args.diagram.then(|| solution.diagram());
    let rows = summary.classes.iter().map(|class| {
        let known = |text: &Option<String>| text.clone().unwrap_or_default();
        [class.value.clone(), known(&class.products), known(&class.guard)]
    });
    match args.format {
        Format::Text => {
            Ok(rows.map(|[v, n, guard]| format!("{v:>10} {n:>10}  {guard}\n")).collect())
        }
        Format::Json => Ok(serde_json::to_string_pretty(&summary).map_err(Error::input)? + "\n"),
        Format::Csv => {
            let mut csv = csv::Writer::from_writer(Vec::new());
            for row in [["value", "products", "guard"].map(String::from)].into_iter().chain(rows) {
                csv.write_record(row).map_err(Error::input)?;
            }
            String::from_utf8(csv.into_inner().map_err(Error::input)?).map_err(Error::input)
        }
    }
}

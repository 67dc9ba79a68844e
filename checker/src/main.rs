//! The `fwa-check` command.

mod commands;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use fwa_model::ErrorKind;

/// Checks the results of fwa without trusting its solver
#[derive(Parser)]
#[command(name = "fwa-check", version, after_help = EXIT_STATUS)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

const EXIT_STATUS: &str =
    "Exit status: 0 all is well; 1 a check failed; 2 bad input or usage; 3 a limit was reached.";

#[derive(Subcommand)]
enum Command {
    /// Solve a model, or read a stored result, and check it for every product
    Model(commands::model::Arguments),
    /// Compare every method of the solver with the reference, on random automata
    Random(commands::random::Arguments),
    /// Add up the JSON summaries of a campaign's shards
    Merge(commands::merge::Arguments),
    /// Compare every method of the solver with the reference, on one small model
    Compare(commands::compare::Arguments),
}

fn main() -> ExitCode {
    let passed = match Arguments::parse().command {
        Command::Model(arguments) => commands::model::run(&arguments),
        Command::Random(arguments) => commands::random::run(&arguments),
        Command::Merge(arguments) => commands::merge::run(&arguments),
        Command::Compare(arguments) => commands::compare::run(&arguments),
    };
    ExitCode::from(match passed {
        Ok(passed) => u8::from(!passed),
        Err(error) => {
            _ = writeln!(io::stderr(), "error: {error}");
            if error.kind() == ErrorKind::Input { 2 } else { 3 }
        }
    })
}

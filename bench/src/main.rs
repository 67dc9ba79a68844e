//! `fwa-bench`: writes benchmark models, and measures the speed-up over the reference.

mod measure;

use clap::{Parser, builder::PossibleValuesParser};
use fwa_bench::{Shape, Workload};
use fwa_model::{Result, semiring};

#[derive(Parser)]
#[command(about)]
enum Command {
    /// Writes a model to standard output
    Model {
        shape: Shape,
        #[arg(value_parser = clap::value_parser!(u32).range(2..))]
        size: u32,
        /// [default: the size]
        #[arg(value_parser = clap::value_parser!(u32).range(2..))]
        features: Option<u32>,
        #[arg(long, default_value_t = 1)]
        seed: u64,
        /// [default: the one that suits the shape]
        #[arg(long, value_parser = PossibleValuesParser::new(semiring::NAMES))]
        semiring: Option<String>,
    },
    /// Prints the table of speed-ups
    Table(measure::Options),
}

fn main() -> Result<()> {
    match Command::parse() {
        Command::Model { shape, size, features, seed, semiring } => {
            let named = semiring::NAMES.iter().find(|&&name| Some(name) == semiring.as_deref());
            let semiring = named.copied().unwrap_or(shape.semiring());
            let (size, features) = (size as usize, features.unwrap_or(size) as usize);
            print!("{}", Workload { shape, size, features, semiring }.text(seed));
            Ok(())
        }
        Command::Table(options) => measure::table(&options),
    }
}

//! Times both engines on one model after another. Times are by the clock, so the machine must be idle.

use std::path::PathBuf;
use std::process::Command;
use std::time::{Duration, Instant};

use fwa_bench::{Row, Subject, load, rows};
use fwa_formats::Model;
use fwa_model::{Error, FeatureModel, Limits, Product, Question, Result, Value};
use fwa_symbolic::{Method, Solution, Solver};

/// Above this many features the reference is timed on a sample of the products.
const ENUMERATED_FEATURES: usize = 16;
const SAMPLE_TIME: Duration = Duration::from_millis(200);

#[derive(clap::Args)]
pub struct Options {
    /// Only the rows whose name holds one of these
    rows: Vec<String>,
    /// How many seeds to try, from 1 on
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Times the reference on a sample in every row
    #[arg(long)]
    sample: bool,
    /// Forces a method
    #[arg(long, default_value = "auto", value_parser = method)]
    method: Method,
    /// Gives up on a model after this many seconds, or at 4 GiB
    #[arg(long, default_value_t = 30)]
    timeout: u64,
    /// Takes the models from a program that is called like `fwa-bench model`
    #[arg(long)]
    generator: Option<PathBuf>,
    /// Prints each seed's figures too
    #[arg(long)]
    verbose: bool,
}

fn method(name: &str) -> Result<Method> {
    (Method::ALL.iter().copied().find(|method| method.name() == name))
        .ok_or_else(|| Error::input("no such method"))
}

/// Times are in seconds.
#[derive(Debug)]
struct Measured {
    method: Method,
    classes: usize,
    read: f64,
    solve: f64,
    describe: f64,
    reference: f64,
    sampled: bool,
}

pub fn table(options: &Options) -> Result<()> {
    println!("| Model | Method | Classes | Solving | Speed-up, median | worst | Describing |");
    println!("|---|---|--:|--:|--:|--:|--:|");
    let wanted =
        |row: &Row| options.rows.is_empty() || options.rows.iter().any(|r| row.name().contains(r));
    for row in rows().into_iter().filter(wanted) {
        let mut runs = Vec::new();
        for seed in 1..=options.seeds {
            let text = model(&row, seed, options)?;
            let run = measure(&text, &row.question, options);
            if options.verbose {
                eprintln!("seed {seed}: {run:.5?}");
            }
            match run {
                Err(error) if error.kind() != fwa_model::ErrorKind::Limit => return Err(error),
                run => runs.extend(run),
            }
        }
        println!("| {} | {} |", row.name(), cells(&runs, options.seeds as usize).join(" | "));
    }
    Ok(())
}

fn cells(runs: &[Measured], seeds: usize) -> Vec<String> {
    let Some(first) = runs.first() else {
        return ["no answer", "", "", "", "", ""].map(String::from).into();
    };
    let sorted = |figure: fn(&Measured) -> f64| {
        let mut figures: Vec<_> = runs.iter().map(figure).collect();
        figures.sort_by(f64::total_cmp);
        figures
    };
    let median = |figure| sorted(figure)[runs.len() / 2];
    let speed_up = |run: &Measured| run.reference / run.solve;
    let mark = if first.sampled { " *" } else { "" };
    let worst = match seeds - runs.len() {
        0 => short(sorted(speed_up)[0]),
        failed => format!("{failed} of {seeds} had no answer"),
    };
    let methods: std::collections::BTreeSet<_> = runs.iter().map(|run| run.method.name()).collect();
    vec![
        Vec::from_iter(methods).join(", "),
        median(|run| run.classes as f64).to_string(),
        format!("{} ms", short(1000.0 * median(|run| run.solve))),
        short(median(speed_up)) + mark,
        worst,
        format!("{:.2}", median(|run| run.describe / (run.read + run.solve))),
    ]
}

/// To two digits.
fn short(figure: f64) -> String {
    let rounded = format!("{figure:.1e}");
    if figure < 1e6 { rounded.parse().unwrap_or(figure).to_string() } else { rounded }
}

fn model(row: &Row, seed: u64, options: &Options) -> Result<String> {
    let Some(generator) = &options.generator else { return Ok(row.workload.text(seed)) };
    let mut command = Command::new(generator);
    command.args(row.arguments()).args(["--seed", &seed.to_string()]);
    if row.workload.semiring != row.workload.shape.semiring() {
        command.args(["--semiring", row.workload.semiring]);
    }
    let output = command.output().map_err(Error::input)?;
    if !output.status.success() {
        return Err(Error::input(String::from_utf8_lossy(&output.stderr)));
    }
    String::from_utf8(output.stdout).map_err(Error::input)
}

/// The result, and the median time of up to 9 runs.
fn timed<T>(mut work: impl FnMut() -> Result<T>) -> Result<(T, f64)> {
    let mut times = Vec::new();
    loop {
        let start = Instant::now();
        let result = work()?;
        times.push(start.elapsed());
        if times.len() == 9 || times.iter().sum::<Duration>() > SAMPLE_TIME {
            times.sort();
            return Ok((result, times[times.len() / 2].as_secs_f64()));
        }
    }
}

fn measure(text: &str, question: &Question, options: &Options) -> Result<Measured> {
    let (automaton, read) =
        timed(|| load(&Model::parse("bench.fwa", text.as_bytes(), &Default::default())?))?;
    let (solution, solve) = timed(|| {
        let limits =
            Limits::default().timeout(Duration::from_secs(options.timeout)).max_memory(4 << 30);
        automaton.solve(&Solver::new().method(options.method).limits(limits), question)
    })?;
    let (summary, describe) = timed(|| solution.summary())?;
    let products = summary.products.and_then(|count| count.parse().ok()).unwrap_or(f64::NAN);
    let sampled = options.sample || automaton.features().features().len() > ENUMERATED_FEATURES;
    let reference = products * time_a_product(&*automaton, question, &solution, sampled)?;
    let (method, classes) = (solution.statistics().method, summary.classes.len());
    Ok(Measured { method, classes, read, solve, describe, reference, sampled })
}

/// The reference's mean time for one product, without the time to list or to check them.
fn time_a_product(
    automaton: &dyn Subject,
    question: &Question,
    solution: &Solution<Value>,
    sampled: bool,
) -> Result<f64> {
    let mut rng = fastrand::Rng::with_seed(0);
    let products = match sampled {
        true => (0..4096).map(|_| random_product(automaton.features(), &mut rng)).collect(),
        false => automaton.products()?,
    };
    let reference = automaton.reference();
    let mut values = Vec::new();
    let start = Instant::now();
    for product in &products {
        values.push(reference(product, question)?);
        if sampled
            && values.len().is_power_of_two()
            && values.len() >= 16
            && start.elapsed() > SAMPLE_TIME
        {
            break;
        }
    }
    let time = start.elapsed().as_secs_f64() / values.len() as f64;
    for (product, value) in products.iter().zip(&values) {
        if solution.at(product)? != value {
            return Err(Error::input(format!("the engines disagree on {product:?}")));
        }
    }
    Ok(time)
}

/// Redraws the features of each broken constraint. No two constraints of a workload share a
/// feature, so all valid products are equally likely.
fn random_product(features: &FeatureModel, rng: &mut fastrand::Rng) -> Product {
    let mut product: Product = features.features().filter(|_| rng.bool()).collect();
    for constraint in features.constraints() {
        while !constraint.holds(&product) {
            constraint.for_each_feature(&mut |feature| product.set(feature, rng.bool()));
        }
    }
    product
}

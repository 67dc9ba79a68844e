//! Shows that reading is linear: each reader gets a generated file the size of the largest public
//! model that we know (Linux as DIMACS), and one ten times that. It measures processor time.

use std::fs;
use std::hint::black_box;
use std::path::Path;
use std::time::Duration;

use cpu_time::ProcessTime;
use fwa_formats::{Model, Options, read_feature_model};
use fwa_model::{Result, with_semiring};

const LARGEST_KNOWN: usize = 1_600_000;
const RUNS: usize = 3;

/// Writes a file of `n` items.
type Generator = fn(n: usize) -> String;
type Reader = fn(&Path) -> Result<()>;

const CASES: [(&str, Generator, Reader); 12] = [
    (".fwa", fwa, model),
    ("DOT", dot, model),
    ("VIBeS", vibes, model),
    (".aut", aut, model),
    ("HOA", hoa, model),
    ("DIMACS", dimacs, features),
    ("UVL", uvl, features),
    ("UVL, one constraint", long_constraint, features),
    ("FeatureIDE", featureide, features),
    ("SXFM", sxfm, features),
    (".fd", fd, features),
    ("table, with its model", table, weights),
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("input");
    println!(
        "| Reader | 1.6 MB, in ms | 16 MB, in ms | MB/s | Time a byte, large over small |\n|---|--:|--:|--:|--:|"
    );
    for (name, generate, read) in CASES {
        let measure = |bytes: usize| -> Result<_, Box<dyn std::error::Error>> {
            // Longer numbers make items longer, so the count is corrected once.
            let guess = bytes * 1_000 / generate(1_000).len();
            let count = guess * bytes / generate(guess).len();
            let text = generate(count);
            fs::write(&path, &text)?;
            fs::write(path.with_extension("fwa"), fwa(count))?;
            let mut best = Duration::MAX;
            for _ in 0..RUNS {
                let start = ProcessTime::now();
                read(&path)?;
                best = best.min(start.elapsed());
            }
            Ok((best.as_secs_f64() * 1e3, text.len() as f64 / 1e3 / (best.as_secs_f64() * 1e3)))
        };
        let ((small, small_rate), (large, rate)) =
            (measure(LARGEST_KNOWN)?, measure(10 * LARGEST_KNOWN)?);
        println!("| {name} | {small:.0} | {large:.0} | {rate:.0} | {:.1} |", small_rate / rate);
    }
    Ok(())
}

fn load(path: &Path, options: &Options) -> Result<()> {
    let model = Model::read(path, options)?;
    with_semiring!(model.semiring(), K => model.build::<K>().map(|loaded| drop(black_box(loaded))))
}

fn model(path: &Path) -> Result<()> {
    load(path, &Options::default())
}

fn features(path: &Path) -> Result<()> {
    read_feature_model(path).map(|model| drop(black_box(model)))
}

fn weights(path: &Path) -> Result<()> {
    let mut options = Options::default();
    options.weights = Some(path.into());
    load(&path.with_extension("fwa"), &options)
}

fn each(n: usize, item: impl Fn(usize) -> String) -> String {
    (0..n).map(item).collect()
}

/// A number below `n` that jumps about as `i` counts.
fn scattered(i: usize, n: usize) -> usize {
    ((i as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize % n
}

/// The ends of transition `i` of `n`, four a state, and two features for its guard.
fn edge(i: usize, n: usize) -> [usize; 4] {
    [i / 4, scattered(i, n.div_ceil(4)), i % 23, i % 19]
}

fn fwa(n: usize) -> String {
    let transitions = each(n, |i| {
        let [s, t, f, g] = edge(i, n);
        format!("s{s} -> s{t} a{g} if F{f} & !F{g} : {}\n", i % 100)
    });
    format!(
        "semiring tropical\nfeatures{}\ninitial s0\n{transitions}",
        each(23, |f| format!(" F{f}"))
    )
}

fn table(n: usize) -> String {
    let rows = each(n, |i| {
        let [s, t, f, g] = edge(i, n);
        format!("s{s};a{g};s{t};{};{f},5;measured\n", if i % 10 == 0 { "F0 | F1" } else { "" })
    });
    format!("source;action;target;guard;weight;note\n{rows}")
}

fn dot(n: usize) -> String {
    let edges = each(n, |i| {
        let [s, t, f, g] = edge(i, n);
        format!("s{s} -> s{t} [label=\"a{g} | F{f} and not F{g}\"];\n")
    });
    format!("digraph {{\ns0 [initial=True]\n{edges}}}")
}

fn vibes(n: usize) -> String {
    let states = each(n, |s| {
        let transitions = each(4, |i| {
            let [_, t, f, g] = edge(4 * s + i, 4 * n);
            format!(
                "<transition target='s{t}' action='a{g}' fexpression='F{f} &amp;&amp; !F{g}'/>\n"
            )
        });
        format!("<state id='s{s}'>\n{transitions}</state>\n")
    });
    format!("<fts><start>s0</start><states>\n{states}</states></fts>")
}

fn aut(n: usize) -> String {
    let transitions = each(n, |i| {
        let [s, t, f, g] = edge(i, n);
        format!("({s},\"a{g}(node(F{f}, node(F{g}, ff, tt), ff))\",{t})\n")
    });
    format!("des (0,{n},{n})\n{transitions}")
}

fn hoa(n: usize) -> String {
    let states = each(n, |s| {
        let edges = each(4, |i| {
            let [_, t, f, g] = edge(4 * s + i, 4 * n);
            format!("[0&!1] {t} <-{f}> {}\n", ["{0}", "{1}"].get(g).unwrap_or(&""))
        });
        format!("State: {s}\n{edges}")
    });
    format!(
        "HOA: v1\nStart: 0\nAP: 2 \"a\" \"b\"\nAcceptance: 2 Inf(0)&Inf(1)\n--BODY--\n{states}--END--"
    )
}

fn dimacs(n: usize) -> String {
    let names = each(n, |i| format!("c {} Feature_{i}\n", i + 1));
    let clauses = each(6 * n, |i| {
        format!("-{} {} {} 0\n", i / 6 + 1, scattered(i, n) + 1, scattered(i + 1, n) + 1)
    });
    format!("{names}p cnf {n} {}\n{clauses}", 6 * n)
}

fn uvl(n: usize) -> String {
    let tree = each(n, |i| {
        format!(
            "\t\t\tF{i} {{abstract}}\n\t\t\t\talternative\n\t\t\t\t\tA{i}\n\t\t\t\t\t\"B {i}\"\n"
        )
    });
    let constraints = each(n, |i| format!("\tA{i} => !F{}\n", scattered(i, n)));
    format!("features\n\tRoot\n\t\toptional\n{tree}constraints\n{constraints}")
}

fn long_constraint(n: usize) -> String {
    let terms = each(n, |i| format!(" | Feature_{} & !Feature_{}", i % 23, i % 19));
    format!(
        "features\n\tRoot\n\t\tor\n{}constraints\n\tRoot{terms}",
        each(23, |f| format!("\t\t\tFeature_{f}\n"))
    )
}

fn featureide(n: usize) -> String {
    let tree = each(n, |i| {
        format!("<alt name='F{i}'><feature name='A{i}'/><feature name='B{i}'/></alt>\n")
    });
    let rules = each(n, |i| {
        format!(
            "<rule><imp><var>A{i}</var><not><var>F{}</var></not></imp></rule>\n",
            scattered(i, n)
        )
    });
    format!(
        "<featureModel><struct><and name='Root'>{tree}</and></struct><constraints>{rules}</constraints></featureModel>"
    )
}

fn sxfm(n: usize) -> String {
    let tree = each(n, |i| {
        format!("\t:o F{i}(f{i})\n\t\t:g [1,1]\n\t\t\t: A{i}(a{i})\n\t\t\t: B{i}(b{i})\n")
    });
    let clauses = each(n, |i| format!("c{i}: ~a{i} or ~f{}\n", scattered(i, n)));
    format!(
        "<feature_model><feature_tree>\n:r Root\n{tree}</feature_tree><constraints>\n{clauses}</constraints></feature_model>"
    )
}

/// A balanced tree with `n` leaves.
fn fd(n: usize) -> String {
    fn tree(first: usize, leaves: usize, level: usize) -> String {
        match leaves / 2 {
            0 => if scattered(first, 8) == 0 { "ff" } else { "tt" }.into(),
            half => format!(
                "node(F{level}, {}, {})",
                tree(first, half, level + 1),
                tree(first + half, leaves - half, level + 1)
            ),
        }
    }
    format!("{}\n{}", each(32, |f| format!("F{f},")), tree(0, n, 0))
}

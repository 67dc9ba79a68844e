//! Families of benchmark models, written as `.fwa` text.

use std::fmt::{Display, Write};
use std::ops::RangeInclusive;

use clap::ValueEnum;
use fastrand::Rng;

/// A kind of model. Each takes a size and a number of features.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Shape {
    /// A chain of stages, each with a feature of its own, short cuts and ways back.
    Pipeline,
    /// A square grid, whose diagonal bands each belong to one feature.
    Grid,
    /// Three lanes, where a change of lane depends on a nearby feature, or on one of the first few.
    Braid,
    /// A random graph with guards scattered all over it.
    Tangle,
    /// A ring that drains a battery, with optional chargers and short cuts.
    Patrol,
    /// A chain of unreliable hops, where a feature lets its stretch try again.
    Relay,
}

impl Shape {
    /// The semiring that its weights are meant for.
    pub fn semiring(self) -> &'static str {
        match self {
            Self::Patrol => "energy",
            Self::Relay => "probability",
            _ => "tropical",
        }
    }
}

/// One model of a family.
#[derive(Clone, Copy, Debug)]
pub struct Workload {
    /// The family.
    pub shape: Shape,
    /// The number of states; for a grid, of states along a side.
    pub size: usize,
    /// The number of features, at least 2.
    pub features: usize,
    /// The semiring's name.
    pub semiring: &'static str,
}

struct Writer {
    text: String,
    rng: Rng,
    weighted: bool,
}

impl Writer {
    fn edge(&mut self, source: usize, target: usize, guard: &str, weight: impl Display) {
        let guard = if guard.is_empty() { String::new() } else { format!(" if {guard}") };
        let weight = if self.weighted { format!(" : {weight}") } else { String::new() };
        _ = writeln!(self.text, "s{source} -> s{target}{guard}{weight}");
    }

    fn random_edge(
        &mut self,
        source: usize,
        target: usize,
        guard: &str,
        weights: RangeInclusive<i32>,
    ) {
        let weight = self.rng.i32(weights);
        self.edge(source, target, guard, weight);
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn literal(&mut self, feature: usize) -> String {
        format!("{}F{feature}", if self.chance(30) { "!" } else { "" })
    }

    /// Half of these are one literal; the others join two.
    fn small_guard(&mut self, features: usize) -> String {
        let first = self.rng.usize(..features);
        let second = (first + self.rng.usize(1..features)) % features;
        let (a, b) = (self.literal(first), self.literal(second));
        match self.rng.u32(..4) {
            0 => format!("{a} & {b}"),
            1 => format!("{a} | {b}"),
            _ => a,
        }
    }
}

impl Workload {
    /// The model with this seed. Every fifth feature constrains the next.
    pub fn text(&self, seed: u64) -> String {
        let mut out = Writer {
            text: String::new(),
            rng: Rng::with_seed(seed),
            weighted: self.semiring != "boolean",
        };
        let goal = match self.shape {
            Shape::Pipeline => self.pipeline(&mut out),
            Shape::Grid => self.grid(&mut out),
            Shape::Braid => self.braid(&mut out),
            Shape::Tangle => self.tangle(&mut out),
            Shape::Patrol => self.patrol(&mut out),
            Shape::Relay => self.relay(&mut out),
        };
        let mut head = format!("semiring {}\ninitial s0\naccepting s{goal}\n", self.semiring);
        for feature in 0..self.features {
            _ = writeln!(head, "features F{feature}");
            if feature % 5 == 1 {
                _ = writeln!(head, "require F{} => {}", feature - 1, out.literal(feature));
            }
        }
        head + &out.text
    }

    /// The feature that owns the stretch around `position` of `length`.
    fn owner(&self, position: usize, length: usize) -> usize {
        position * self.features / length
    }

    fn pipeline(&self, out: &mut Writer) -> usize {
        // For a worst case, a feature must be able to cost more, and no cycle may gain.
        let (with_feature, way_back) =
            if self.semiring == "arctic" { (7..=12, -60..=-40) } else { (1..=4, 1..=9) };
        for stage in 0..self.size {
            let (own, next) = (self.owner(stage, self.size), self.owner(stage + 1, self.size));
            out.random_edge(stage, stage + 1, "", 5..=9);
            out.random_edge(stage, stage + 1, &format!("F{own}"), with_feature.clone());
            if stage + 1 < self.size {
                out.random_edge(stage, stage + 2, &format!("F{own} & !F{next}"), 4..=12);
            }
            if let Some(earlier) = stage.checked_sub(3) {
                out.random_edge(stage, earlier, &format!("!F{own}"), way_back.clone());
            }
        }
        self.size
    }

    fn grid(&self, out: &mut Writer) -> usize {
        let side = self.size;
        for cell in 0..side * side {
            let (row, column) = (cell / side, cell % side);
            let down = (row + 1 < side).then_some(cell + side);
            let right = (column + 1 < side).then_some(cell + 1);
            let left = (column > 0).then(|| cell - 1);
            for neighbour in [down, right, cell.checked_sub(side), left].into_iter().flatten() {
                let band = self.owner(row + column, 2 * side - 1);
                let guard = if out.chance(20) { out.literal(band) } else { String::new() };
                out.random_edge(cell, neighbour, &guard, 1..=9);
            }
        }
        side * side - 1
    }

    fn braid(&self, out: &mut Writer) -> usize {
        let stages = self.size.div_ceil(3);
        for state in 0..3 * stages {
            let stage = state / 3;
            for target in 3 * (stage + 1)..3 * (stage + 2) {
                if target == state + 3 {
                    out.random_edge(state, target, "", 4..=6);
                } else {
                    let first = if out.chance(10) { 0 } else { self.owner(stage, stages) };
                    let feature = first + out.rng.usize(..4);
                    let guard = out.literal(feature.min(self.features - 1));
                    out.random_edge(state, target, &guard, 0..=3);
                }
            }
        }
        3 * stages
    }

    fn tangle(&self, out: &mut Writer) -> usize {
        for state in 0..self.size {
            for _ in 0..3 {
                let guard =
                    if out.chance(50) { out.small_guard(self.features) } else { String::new() };
                let target = out.rng.usize(..self.size);
                out.random_edge(state, target, &guard, 1..=20);
            }
            let guard = out.small_guard(self.features);
            out.edge(state, (state + 1) % self.size, &guard, 20);
        }
        self.size / 2
    }

    fn patrol(&self, out: &mut Writer) -> usize {
        for post in 0..self.size {
            let (band, next) = (self.owner(post, self.size), (post + 1) % self.size);
            out.random_edge(post, next, "", -4..=1);
            if out.chance(30) {
                out.random_edge(post, next, &format!("F{band}"), 1..=7);
            }
            if out.chance(20) && post + 4 < self.size {
                let (ahead, guard) = (out.rng.usize(2..=4), out.literal(band));
                out.random_edge(post, post + ahead, &guard, -8..=-2);
            }
            if out.chance(10) && post >= 3 {
                let (back, guard) = (out.rng.usize(1..=3), out.literal(band));
                out.random_edge(post, post - back, &guard, -22..=-6);
            }
        }
        self.size - 1
    }

    fn relay(&self, out: &mut Writer) -> usize {
        for hop in 0..self.size {
            // Hops of two kinds, so that there are far fewer values than products.
            let band = self.owner(hop, self.size);
            let (success, retry) =
                if band.is_multiple_of(2) { ("0.99", "0.005") } else { ("0.9", "0.05") };
            out.edge(hop, hop + 1, "", success);
            out.edge(hop, hop, &format!("F{band}"), retry);
        }
        self.size
    }
}

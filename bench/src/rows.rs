//! The rows of the table.

use fwa_model::{Number, Problem, Question};

use crate::Shape::{self, Braid, Grid, Patrol, Pipeline, Relay, Tangle};
use crate::Workload;

/// A model and what to ask of it.
pub struct Row {
    /// The model.
    pub workload: Workload,
    /// The question.
    pub question: Question,
    /// Whether it may take many seconds, or not finish.
    pub is_large: bool,
}

impl Row {
    fn new(shape: Shape, size: usize, features: usize) -> Self {
        let problem = if shape == Patrol { Problem::Buchi } else { Problem::Reach };
        let workload = Workload { shape, size, features, semiring: shape.semiring() };
        Self { workload, question: Question::new(problem), is_large: false }
    }

    fn over(mut self, semiring: &'static str) -> Self {
        self.workload.semiring = semiring;
        self
    }

    fn large(self) -> Self {
        Self { is_large: true, ..self }
    }

    fn mean(self) -> Self {
        Self { question: Question::new(Problem::Mean), ..self }
    }

    fn capacity(mut self, capacity: i64) -> Self {
        self.question.capacity = Some(Number::from(capacity));
        self
    }

    /// The shape and its sizes, as `fwa-bench model` takes them.
    pub fn arguments(&self) -> Vec<String> {
        let Workload { shape, size, features, .. } = self.workload;
        let features = (shape != Pipeline || features != size).then(|| features.to_string());
        [format!("{shape:?}").to_lowercase(), size.to_string()]
            .into_iter()
            .chain(features)
            .collect()
    }

    /// Its name in the table.
    pub fn name(&self) -> String {
        let mut words = vec![self.arguments().join(" ")];
        words.extend((self.workload.semiring != "tropical").then(|| self.workload.semiring.into()));
        let problem = self.question.problem;
        words.extend((problem != Problem::Reach).then(|| problem.name().into()));
        words.extend(self.question.capacity.iter().map(|capacity| format!("capacity {capacity}")));
        words.join(", ")
    }
}

/// All rows.
pub fn rows() -> Vec<Row> {
    vec![
        Row::new(Tangle, 1000, 8),
        Row::new(Tangle, 1000, 16),
        Row::new(Tangle, 1000, 24),
        Row::new(Tangle, 10_000, 20),
        Row::new(Tangle, 100_000, 10),
        Row::new(Grid, 30, 16),
        Row::new(Grid, 30, 40),
        Row::new(Pipeline, 20, 20),
        Row::new(Patrol, 200, 16),
        Row::new(Tangle, 1000, 16).over("fuzzy"),
        Row::new(Tangle, 1000, 16).over("boolean"),
        Row::new(Braid, 90, 30),
        Row::new(Relay, 100, 20),
        Row::new(Pipeline, 100, 20).over("arctic"),
        Row::new(Pipeline, 100, 20).mean(),
        Row::new(Patrol, 200, 20).capacity(100),
        Row::new(Patrol, 200, 20).capacity(1000),
        Row::new(Patrol, 200, 20).capacity(1_000_000_000),
        Row::new(Pipeline, 100, 100),
        Row::new(Pipeline, 300, 300).large(),
        Row::new(Grid, 100, 40).large(),
        Row::new(Tangle, 1000, 40).large(),
        Row::new(Patrol, 1000, 60).large(),
    ]
}

//! Why a product has its value: a run that attains it.
//!
//! The laws that a semiring declares pick the way. An ordered one gets a best-path [`search`]. For
//! any other, state elimination records a [`derivation`] of the value, from which a run is read
//! off: by following the [`energy`] where weights are energy functions, or else by [`choice`].

mod choice;
mod derivation;
mod energy;
mod search;

use fwa_model::semiring::{ByLaws, Idempotent, Metered, Ordered};
use fwa_model::summary::Summary;
use fwa_model::{Automaton, Engine, Limits, Omega, Paths, Product, Question, Result, Run};
use fwa_model::{Semiring, Value, Weight};

use crate::Solver;

const PHASE: &str = "finding witnesses";

impl Solver {
    /// A run of `product` that attains its answer to the question: a path, or a lasso if runs are
    /// infinite. Where the answer is unbounded, the run repeats a loop that gains.
    ///
    /// There is none if the product has no run, or if the answer is a sum over many runs, as a
    /// probability is. Where the question gives no initial energy, the run starts with the least
    /// that will do; for `> t` that is t + 1, or the capacity if that is less.
    ///
    /// ```
    /// use fwa_symbolic::{Automaton, Energy, FeatureModel, Question, Solver, Step};
    ///
    /// let mut rover = Automaton::new(FeatureModel::new(["Solar"]));
    /// rover.add("camp", "camp", "Solar", Energy::from(2))?;
    /// rover.add("camp", "ridge", "true", Energy::from(-7))?;
    /// rover.add_initial("camp");
    /// rover.add_accepting("ridge");
    ///
    /// let product = rover.features().product(["Solar"])?;
    /// let run = Solver::new().witness(&rover, &Question::default(), &product)?.unwrap();
    /// assert_eq!(run.path, [Step::Repeat(4.into(), vec![Step::Take(0)]), Step::Take(1)]);
    /// # Ok::<(), fwa_symbolic::Error>(())
    /// ```
    pub fn witness<K: Weight>(
        &self,
        automaton: &Automaton<K>,
        question: &Question,
        product: &Product,
    ) -> Result<Option<Run>> {
        Ok(self.witnesses(automaton, question, std::slice::from_ref(product))?.remove(0))
    }

    /// A [`witness`](Self::witness) for each of the products.
    pub fn witnesses<K: Weight>(
        &self,
        automaton: &Automaton<K>,
        question: &Question,
        products: &[Product],
    ) -> Result<Vec<Option<Run>>> {
        question.check::<K>()?;
        automaton.validate()?;
        products.iter().try_for_each(|product| automaton.features().owns(product))?;
        K::pose(automaton, question, Task { question, products, limits: &self.settings.limits })
    }

    /// Gives each class of the summary the [`witness`](Self::witness) of its example.
    pub fn add_witnesses<K: Weight>(
        &self,
        automaton: &Automaton<K>,
        question: &Question,
        summary: &mut Summary,
    ) -> Result<()> {
        let examples = summary.classes.iter().map(|c| automaton.features().product(&c.example));
        let runs = self.witnesses(automaton, question, &examples.collect::<Result<Vec<_>>>()?)?;
        for (class, run) in summary.classes.iter_mut().zip(runs) {
            class.witness = run.map(|run| run.named(automaton));
        }
        Ok(())
    }
}

#[derive(Clone, Copy)]
struct Task<'a> {
    question: &'a Question,
    products: &'a [Product],
    limits: &'a Limits,
}

/// The automaton as one product has it.
struct Projection<'a, K> {
    automaton: &'a Automaton<K>,
    /// The places of each state's transitions, of all products.
    outgoing: &'a [Vec<usize>],
    product: &'a Product,
    limits: &'a Limits,
}

impl<K: Semiring> Projection<'_, K> {
    /// The place, target and weight of each transition that the product can take from a state.
    fn edges(&self, state: usize) -> impl Iterator<Item = (usize, usize, &K)> {
        self.outgoing[state].iter().filter_map(|&place| {
            let step = &self.automaton.transitions()[place];
            let enabled = self.automaton.guard(step).holds(self.product);
            enabled.then(|| (place, step.target().index(), step.weight()))
        })
    }
}

type Runs = Result<Vec<Option<Run>>>;

impl Task<'_> {
    fn each<K: Semiring>(
        self,
        automaton: &Automaton<K>,
        find: &dyn Fn(&Projection<K>) -> Result<Option<Run>>,
    ) -> Runs {
        let (mut outgoing, zero) = (vec![Vec::new(); automaton.states().len()], K::zero());
        for (place, step) in automaton.transitions().iter().enumerate() {
            if *step.weight() != zero {
                outgoing[step.source().index()].push(place);
            }
        }
        let run = |product| {
            self.limits.check(PHASE)?;
            find(&Projection { automaton, outgoing: &outgoing, product, limits: self.limits })
        };
        self.products.iter().map(run).collect()
    }

    fn none(self) -> Runs {
        Ok(vec![None; self.products.len()])
    }
}

impl Engine for Task<'_> {
    type Output = Vec<Option<Run>>;

    fn reach<K: Semiring>(
        self,
        automaton: &Automaton<K>,
        paths: Paths<K>,
        _: &(dyn Fn(&K) -> Value + Sync),
    ) -> Runs {
        if paths.first_arrival || paths.rescale.is_some() {
            return self.none();
        }
        K::declare(Finite { task: self, automaton, nonempty: paths.nonempty })
    }

    fn buchi<K: Omega>(
        self,
        automaton: &Automaton<K>,
        _: &(dyn Fn(&K::Vector) -> Value + Sync),
    ) -> Runs {
        K::declare(Infinite { task: self, automaton })
    }
}

struct Finite<'a, K> {
    task: Task<'a>,
    automaton: &'a Automaton<K>,
    nonempty: bool,
}

impl<K: Semiring> ByLaws<K> for Finite<'_, K> {
    type Output = Runs;

    fn conway(self) -> Runs {
        self.task.none()
    }

    fn idempotent(self) -> Runs
    where
        K: Idempotent,
    {
        self.task.each(self.automaton, &|one| choice::path(one, self.nonempty))
    }

    fn metered(self) -> Runs
    where
        K: Metered,
    {
        let automaton = self.automaton.map_weights(|weight| weight.function().clone());
        self.task.each(&automaton, &|one| energy::path(one, self.task.question))
    }

    fn ordered(self) -> Runs
    where
        K: Ordered,
    {
        self.task.each(self.automaton, &|one| Ok(search::path(one, self.nonempty)))
    }
}

struct Infinite<'a, K> {
    task: Task<'a>,
    automaton: &'a Automaton<K>,
}

impl<K: Omega> ByLaws<K> for Infinite<'_, K> {
    type Output = Runs;

    /// Every semiring with ω is idempotent, declared or not.
    fn conway(self) -> Runs {
        self.task.each(self.automaton, &choice::lasso)
    }

    fn metered(self) -> Runs
    where
        K: Metered,
    {
        let automaton = self.automaton.map_weights(|weight| weight.function().clone());
        self.task.each(&automaton, &|one| energy::lasso(one, self.task.question))
    }

    fn ordered(self) -> Runs
    where
        K: Ordered,
    {
        self.task.each(self.automaton, &search::lasso)
    }
}

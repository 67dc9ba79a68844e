//! Checks that a witness is a run of a product, and has the value claimed for it.

use std::fmt::Display;

use fwa_model::{Automaton, Number, Problem, Product, Question, Run, State, Step, Value};

use crate::{Reference, Textbook};

/// Whether a run has a value; the error says why not.
pub(crate) type Verdict<T = ()> = Result<T, String>;

impl<K: Textbook> Reference<'_, K> {
    /// Checks that `run` is an accepting run of `product` that attains the `claimed` value. The
    /// error says why it is not.
    ///
    /// An energy run starts from the given energy. For `>= t` it starts from t, for `> t` from
    /// t + 1 or the capacity if that is less, and for a function from the least energy that the
    /// function needs. A gain of `inf` is attained by repeating a loop that gains, or by an
    /// infinite weight. A cycle ends with at least the energy that it started with.
    pub fn replay(
        &self,
        product: &Product,
        question: &Question,
        run: &Run,
        claimed: &Value,
    ) -> Result<(), String> {
        question.check::<K>().map_err(|error| error.to_string())?;
        ensure(self.initial.contains(&run.start.index()), "it starts in no initial state")?;
        let (end, _) = self.follow(product, run.start, &run.path)?;
        if question.problem == Problem::Reach {
            ensure(run.cycle.is_empty(), "a finite run has no cycle")?;
            ensure(!question.nonempty || !run.path.is_empty(), "the empty path does not count")?;
            ensure(self.accepting[end.index()], "it ends in no accepting state")?;
        } else {
            ensure(!run.cycle.is_empty(), "an infinite run needs a cycle")?;
            let (back, accepts) = self.follow(product, end, &run.cycle)?;
            ensure(back == end, "its cycle does not end where it starts")?;
            let fair = accepts || question.problem == Problem::Mean;
            ensure(fair, "its cycle passes no accepting state")?;
        }
        let walk = |steps| Walk { automaton: self.automaton, steps };
        K::attains(walk(&run.path), walk(&run.cycle), question, claimed)
    }

    /// Where the steps lead, and whether they enter an accepting state.
    fn follow(&self, product: &Product, mut at: State, steps: &[Step]) -> Verdict<(State, bool)> {
        let automaton = self.automaton;
        let mut accepts = false;
        for step in steps {
            let refuse = |cause| Err(format!("at `{}`, {cause}", automaton.name(at)));
            match step {
                Step::Take(index) => match automaton.transitions().get(*index) {
                    Some(taken) if taken.source() == at => {
                        if !automaton.guard(taken).holds(product) {
                            return refuse("it takes a transition that the product does not have");
                        }
                        at = taken.target();
                        accepts |= self.accepting[at.index()];
                    }
                    _ => return refuse("its next step does not start there"),
                },
                Step::Repeat(times, body) => {
                    if *times < Number::ONE || times.ceil() != *times || body.is_empty() {
                        return refuse("a loop is empty, or not repeated a whole number of times");
                    }
                    let (back, inside) = self.follow(product, at, body)?;
                    if back != at {
                        return refuse("a repeated loop does not end where it starts");
                    }
                    accepts |= inside;
                }
                _ => return refuse("it has an unknown kind of step"),
            }
        }
        Ok((at, accepts))
    }
}

/// Steps that are known to be connected and enabled, as [`Textbook::attains`] gets them.
#[derive(Debug)]
pub struct Walk<'a, K> {
    automaton: &'a Automaton<K>,
    steps: &'a [Step],
}

/// A part of a [`Walk`].
pub(crate) enum Leg<'a, K> {
    Take(&'a K),
    Repeat(&'a Number, Walk<'a, K>),
}

impl<'a, K> Walk<'a, K> {
    pub(crate) fn legs(&self) -> impl Iterator<Item = Leg<'a, K>> + use<'a, K> {
        let automaton = self.automaton;
        self.steps.iter().filter_map(move |step| match step {
            Step::Take(index) => Some(Leg::Take(automaton.transitions()[*index].weight())),
            Step::Repeat(times, steps) => Some(Leg::Repeat(times, Self { automaton, steps })),
            _ => None,
        })
    }

    /// The weight of each step, and how often the step is taken.
    pub fn weights(&self) -> Vec<(&'a K, Number)> {
        let each = |leg| match leg {
            Leg::Take(weight) => vec![(weight, Number::ONE)],
            Leg::Repeat(times, body) => {
                body.weights().into_iter().map(|(weight, n)| (weight, &n * times)).collect()
            }
        };
        self.legs().flat_map(each).collect()
    }
}

pub(crate) fn ensure(holds: bool, otherwise: impl Display) -> Verdict {
    if holds { Ok(()) } else { Err(otherwise.to_string()) }
}

pub(crate) fn same(attained: &Value, claimed: &Value) -> Verdict {
    ensure(attained == claimed, format_args!("it attains {attained}, not {claimed}"))
}

//! Checks one result for every product, with Z3 and the reference.
//!
//! A result is plain data, a [`Summary`]. The *audit* shows that it is a canonical partition of the
//! valid products. Then its values are *enumerated*, *proved* or, failing both, *sampled*.

mod audit;
mod case;
mod claim;
mod counts;
mod proof;
mod prover;
mod report;
mod sample;
mod tables;
mod witness;

use std::time::Duration;

use fwa_model::summary::{SCHEMA, Summary};
use fwa_model::syntax::excerpt;
use fwa_model::{Automaton, Error, ErrorKind, FeatureModel, Limits, Question, Result};
use fwa_reference::Textbook;

use case::Case;
use claim::Claim;
use prover::{Prover, Z3};
use report::{Checked, Stop, finding};
pub use report::{Method, Mismatch, Proof, Report};

/// Products are listed while their number, times the size of the model, stays below this.
const ENUMERATION_EFFORT: f64 = 2e7;

/// How hard to try. Start from the default and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plan {
    /// The only method to use. By default, the first that is feasible.
    pub method: Option<Method>,
    /// How long to try for certainty before falling back on samples: a minute by default.
    pub proof_time: Duration,
    /// When to give up altogether.
    pub limits: Limits,
}

impl Default for Plan {
    fn default() -> Self {
        Self { method: None, proof_time: Duration::from_secs(60), limits: Limits::default() }
    }
}

/// Checks results. It keeps one Z3 solver alive between them, and stays in its thread.
pub struct Checker {
    z3: Z3,
}

impl Default for Checker {
    fn default() -> Self {
        Self::new()
    }
}

impl Checker {
    /// Starts Z3.
    pub fn new() -> Self {
        Self { z3: Z3::new() }
    }

    /// Audits a result, whatever its values. Among the valid products its classes are not empty,
    /// are disjoint, cover all, and have distinct values; each guard is equivalent to its class in
    /// the diagram; and each example is valid and in its class.
    pub fn audit(
        &mut self,
        features: &FeatureModel,
        summary: &Summary,
    ) -> Result<Option<Mismatch>> {
        let (claim, prover) = (Claim::read(features, summary)?, Prover::new(&self.z3, features)?);
        finding(
            claim.audit_classes().and_then(|()| claim.audit_guards(&prover, &Limits::default())),
        )
    }

    /// Audits a result, and checks its values, their order, its witnesses and its counts.
    ///
    /// A wrong result is no error, but a [`Report`] with a mismatch. It is an error if the result
    /// cannot be read as one of this question, or a limit stops a method that the plan insists on.
    pub fn check<K: Textbook>(
        &mut self,
        automaton: &Automaton<K>,
        question: &Question,
        summary: &Summary,
        plan: &Plan,
    ) -> Result<Report> {
        question.check::<K>()?;
        for (what, stored, expected) in [
            ("schema", &summary.schema.to_string(), &*SCHEMA.to_string()),
            ("semiring", &summary.semiring, K::NAME),
            ("problem", &summary.problem, question.problem.name()),
        ] {
            if stored != expected {
                let stored = excerpt(stored);
                return Err(Error::input(format!(
                    "the result's {what} is `{stored}`, not `{expected}`"
                )));
            }
        }
        let claim = Claim::read(automaton.features(), summary)?;
        let prover = Prover::new(&self.z3, claim.model)?;
        if summary.classes.is_empty() && prover.assuming(&[], &plan.limits)?.is_none() {
            return Err(Error::input("the feature model has no valid product"));
        }
        let case = Case::new(automaton, question, &claim, &plan.limits);
        let size = automaton.transitions().len() + claim.model.constraints().len() + 16;
        let few = size as f64 * (case.features.len() as f64).exp2() <= ENUMERATION_EFFORT;
        let method = plan.method.unwrap_or(if few { Method::Enumerated } else { Method::Proved });
        let mut report = Report::new(method, summary.classes.len());
        let mismatch = finding(run(&case, &prover, plan, &mut report))?;
        Ok(report.conclude(mismatch))
    }
}

fn run<K: Textbook>(case: &Case<K>, prover: &Prover, plan: &Plan, report: &mut Report) -> Checked {
    let claim = case.claim;
    claim.audit_classes()?;
    let values = case.test_examples()?;

    // Of an overall timeout, some is kept for the samples and the counts.
    let spare = plan.limits.remaining().filter(|_| plan.method.is_none()).map(|time| time / 4 * 3);
    let limits = &plan.limits.within(spare.map_or(plan.proof_time, |t| t.min(plan.proof_time)));
    let mut certain = || -> Checked {
        claim.audit_guards(prover, limits)?;
        if report.method == Method::Enumerated {
            match case.enumerate(limits) {
                Err(Stop::Failed(error)) if gave_up(&error) && plan.method.is_none() => {
                    report.method = Method::Proved;
                }
                products => report.checked = Some(products?),
            }
        }
        if report.method == Method::Proved {
            let (proof, cubes) = case.prove(prover, limits)?;
            (report.proof, report.checked) = (Some(proof), cubes);
        }
        Ok(())
    };
    match certain() {
        Err(Stop::Failed(error))
            if gave_up(&error) && plan.method.is_none_or(|m| m == Method::Sampled) =>
        {
            report.method = Method::Sampled;
            report.notes.push(format!("No proof: {error}. --proof-time allows more time."));
        }
        outcome => outcome?,
    }
    if report.method == Method::Sampled {
        report.checked = Some(case.sample(prover, &plan.limits.within(SAMPLING_TIME))?);
    }

    report.witnesses = case.replay_witnesses(&values)?;
    if claim.has_counts() {
        match claim.check_counts(&plan.limits) {
            Err(Stop::Failed(error)) if gave_up(&error) => {
                report
                    .notes
                    .push(format!("The counts were only added up, not made anew: {error}."));
            }
            outcome => report.counted = outcome.map(|()| true)?,
        }
        claim.check_sums()?;
    }
    Ok(())
}

const SAMPLING_TIME: Duration = Duration::from_secs(30);

/// Whether a step reached a limit, so that another may be tried in its place.
fn gave_up(error: &Error) -> bool {
    error.kind() == ErrorKind::Limit
}

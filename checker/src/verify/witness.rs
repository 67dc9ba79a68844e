//! Finds the transitions of a witness, which gives them by name.

use std::collections::HashMap;

use fwa_model::summary::{self, Witness};
use fwa_model::syntax::excerpt;
use fwa_model::{Automaton, Product, Run, State, Step, Weight};

/// The run that a witness names, among the transitions of a product.
pub fn run<K: Weight>(
    automaton: &Automaton<K>,
    product: &Product,
    witness: &Witness,
) -> Result<Run, String> {
    let names = Names::new(automaton, product);
    let path = names.steps(&witness.path)?;
    let cycle = names.steps(witness.cycle.as_deref().unwrap_or_default())?;
    let start = (names.source(&path).or_else(|| names.source(&cycle)))
        .or_else(|| automaton.initial().intersection(automaton.accepting()).next().copied());
    Ok(Run::new(start.ok_or("it is empty, and no initial state accepts")?, path, cycle))
}

/// One product's transitions, by the names of their source, target and action.
struct Names<'a, K> {
    automaton: &'a Automaton<K>,
    enabled: HashMap<[&'a str; 3], Vec<usize>>,
}

impl<'a, K: Weight> Names<'a, K> {
    fn new(automaton: &'a Automaton<K>, product: &Product) -> Self {
        let mut enabled: HashMap<_, Vec<_>> = HashMap::new();
        for (index, t) in automaton.transitions().iter().enumerate() {
            if automaton.guard(t).holds(product) {
                let names =
                    [automaton.name(t.source()), automaton.name(t.target()), automaton.action(t)];
                enabled.entry(names).or_default().push(index);
            }
        }
        Self { automaton, enabled }
    }

    fn source(&self, steps: &[Step]) -> Option<State> {
        match steps.first()? {
            Step::Take(index) => Some(self.automaton.transitions()[*index].source()),
            Step::Repeat(_, body) => self.source(body),
            _ => None,
        }
    }

    fn steps(&self, steps: &[summary::Step]) -> Result<Vec<Step>, String> {
        steps.iter().map(|step| self.step(step)).collect()
    }

    fn step(&self, step: &summary::Step) -> Result<Step, String> {
        match step {
            summary::Step::Take { source, target, action, weight, .. } => {
                let names = [source, target, action.as_deref().unwrap_or_default()];
                let parsed = weight.parse::<K>().ok();
                let weighs = |&&t: &&usize| {
                    Some(self.automaton.transitions()[t].weight()) == parsed.as_ref()
                };
                let found = self.enabled.get(&names).into_iter().flatten().find(weighs);
                found.map(|&index| Step::Take(index)).ok_or_else(|| {
                    let step = excerpt(&format!("{source} -> {target} : {weight}"));
                    format!("the product has no transition `{step}` with its action")
                })
            }
            summary::Step::Repeat { repeat, steps, .. } => {
                let times = repeat.parse().map_err(|error: fwa_model::Error| error.to_string())?;
                Ok(Step::Repeat(times, self.steps(steps)?))
            }
            _ => Err("it has an unknown kind of step".into()),
        }
    }
}

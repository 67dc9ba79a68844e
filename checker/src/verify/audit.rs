//! Definitions 2 and 6: is a result a canonical guard partition, whatever its values?

use std::collections::HashSet;

use fwa_model::{Error, Limits, Result};
use z3::ast::Bool;

use super::claim::Claim;
use super::prover::Prover;
use super::report::Checked;

impl Claim<'_> {
    /// The values are distinct, and each class holds its example, which is valid: none is empty.
    pub fn audit_classes(&self) -> Checked {
        let mut values = HashSet::new();
        for (class, example) in self.examples.iter().enumerate() {
            let fault = if !values.insert(self.value(class)) {
                "has the value of an earlier class"
            } else if !self.model.admits(example) {
                "has an example that is no valid product"
            } else if self.only_class_of(example)? != class {
                "has an example from another class"
            } else {
                continue;
            };
            return Err(self.fault(class, fault).at(example, self.model).into());
        }
        Ok(())
    }

    /// Each valid product is in one class, and satisfies the guard of that class and no other.
    pub fn audit_guards(&self, prover: &Prover, limits: &Limits) -> Checked {
        let never = |fault: Bool| -> Checked {
            let Some(product) = prover.find(&fault, limits)? else { return Ok(()) };
            self.only_class_of(&product)?;
            Err(unconfirmed().into())
        };
        let guards = self.classes().filter_map(|class| Some((class, self.guards[class].as_ref()?)));
        if let Some(rows) = &self.diagram {
            for (class, guard) in guards {
                never(prover.guard(guard)? ^ prover.table(rows, |leaf| leaf == Some(class)))?;
            }
            return never(prover.table(rows, |leaf| leaf.is_none()));
        }
        let (mut covered, mut overlaps) = (Bool::from_bool(false), Vec::new());
        for (_, guard) in guards {
            let guard = prover.guard(guard)?;
            overlaps.push(&covered & &guard);
            covered |= guard;
        }
        never(Bool::or(&overlaps) | !covered)
    }

    /// Holds for the products of a class.
    pub fn formula(&self, prover: &Prover, class: usize) -> Result<Bool> {
        match &self.guards[class] {
            Some(guard) => prover.guard(guard),
            None => Ok(prover.table(self.diagram.as_deref().unwrap_or(&[]), |c| c == Some(class))),
        }
    }
}

/// For a counterexample that is none when it is tried. It refutes the argument, not the result.
pub fn unconfirmed() -> Error {
    Error::limit("a counterexample did not hold up when it was replayed, which is a bug in fwa")
}

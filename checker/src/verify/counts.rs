//! Checks the numbers of products in a result.

use fwa_model::summary::Decision;
use fwa_model::{Guard, Limits, Number, Result};

use super::claim::Claim;
use super::report::{Checked, Mismatch};
use super::tables::Tables;

/// The effort after which a feature model is taken to have no table of a useful size.
const MOST_STEPS: usize = 2_000_000;

impl Claim<'_> {
    /// Whether the result has any count.
    pub fn has_counts(&self) -> bool {
        self.summary.products.is_some() || self.summary.classes.iter().any(|c| c.products.is_some())
    }

    /// What can be told without counting: each count is a whole number above 0, and they add up.
    pub fn check_sums(&self) -> Checked {
        let mut sum = Some(Number::ZERO);
        for (index, class) in self.summary.classes.iter().enumerate() {
            let count = class.products.as_ref().map(|text| {
                let count =
                    text.parse().ok().filter(|n: &Number| *n > Number::ZERO && n.ceil() == *n);
                count.ok_or_else(|| self.fault(index, "has an impossible number of products"))
            });
            sum = sum.zip(count.transpose()?).map(|(sum, count)| &sum + &count);
        }
        compare(
            &self.summary.products,
            sum,
            Mismatch::new("the classes do not add up to the total"),
        )
    }

    pub fn check_counts(&self, limits: &Limits) -> Checked {
        let counts = self.count(limits)?;
        let total = counts.iter().fold(Number::ZERO, |sum, count| &sum + count);
        for (class, count) in self.classes().zip(counts) {
            let fault = self.fault(class, "has another number of products");
            compare(&self.summary.classes[class].products, Some(count), fault)?;
        }
        compare(
            &self.summary.products,
            Some(total),
            Mismatch::new("the total of products is wrong"),
        )
    }

    /// Pours all products into the root of a table of the valid products' classes. Each test sends
    /// half of what it gets to either side.
    fn count(&self, limits: &Limits) -> Result<Vec<Number>> {
        let guides = Vec::from_iter(self.diagram.as_deref());
        let mut tables = Tables::new(self.model, &guides, MOST_STEPS, limits);
        let valid = tables.guard(&Guard::all(self.model.constraints().iter().cloned()))?;
        let (classes, none) = (tables.classes(self)?, tables.leaf(self.guards.len()));
        let table = tables.choose(valid, classes, none)?;
        let (rows, two) = (tables.export(table), Number::from(2));

        let mut counts = vec![Number::ZERO; self.guards.len()];
        let mut arriving = vec![Number::ZERO; rows.len() - 1];
        arriving.push(self.model.features().fold(Number::ONE, |all, _| &all * &two));
        for row in rows.iter().rev() {
            let products = arriving.pop().unwrap_or(Number::ZERO);
            match *row {
                Decision::Test { without, with, .. } => {
                    let half = &products / &two;
                    [without, with]
                        .into_iter()
                        .for_each(|row| arriving[row] = &arriving[row] + &half);
                }
                Decision::Leaf { class: Some(class) } if class < counts.len() => {
                    counts[class] = products
                }
                Decision::Leaf { .. } => {}
            }
        }
        Ok(counts)
    }
}

fn compare(claimed: &Option<String>, actual: Option<Number>, fault: Mismatch) -> Checked {
    match claimed.as_ref().zip(actual) {
        Some((claimed, actual)) if *claimed != actual.to_string() => {
            Err(fault.between(claimed, actual).into())
        }
        _ => Ok(()),
    }
}

//! What a failed check reports.

use std::fmt;

use fwa_model::syntax::{excerpt, quoted};
use fwa_model::{Error, FeatureModel, Product};
use serde::{Deserialize, Serialize};

/// What is wrong with a result, or with a semiring.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mismatch {
    /// The fault, in words.
    pub cause: String,
    /// The selected features of a product that shows it.
    pub product: Option<Vec<String>>,
    /// What the result says.
    pub claimed: Option<String>,
    /// What is so.
    pub actual: Option<String>,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)?;
        if let Some(product) = &self.product {
            let names: Vec<_> =
                product.iter().map(|name| quoted(&excerpt(name)).to_string()).collect();
            write!(f, "\n  product: {{{}}}", names.join(", "))?;
        }
        for (label, value) in [("claimed", &self.claimed), ("actual", &self.actual)] {
            if let Some(value) = value {
                write!(
                    f,
                    "\n  {:8} {}",
                    format!("{label}:"),
                    value.replace(char::is_control, " ")
                )?;
            }
        }
        Ok(())
    }
}

impl Mismatch {
    pub(crate) fn new(cause: impl fmt::Display) -> Self {
        Self { cause: cause.to_string(), product: None, claimed: None, actual: None }
    }

    pub(crate) fn at(self, product: &Product, model: &FeatureModel) -> Self {
        let names = product.selected().map(|feature| model.name(feature).to_owned());
        Self { product: Some(names.collect()), ..self }
    }

    pub(crate) fn between(self, claimed: impl fmt::Display, actual: impl fmt::Display) -> Self {
        Self { claimed: Some(claimed.to_string()), actual: Some(actual.to_string()), ..self }
    }

    /// Says in which step it was found.
    pub(crate) fn during(self, step: impl fmt::Display) -> Self {
        Self { cause: format!("{step}: {}", self.cause), ..self }
    }
}

/// The same as `Display`, because this is what a failed test prints.
impl fmt::Debug for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Mismatch {}

/// On the small inputs of a test, any error is a fault.
impl From<Error> for Mismatch {
    fn from(error: Error) -> Self {
        Self::new(format!("an error: {error}"))
    }
}

pub(crate) type Verdict<T = ()> = Result<T, Mismatch>;

/// Fails, with both values, unless they are equal.
pub(crate) fn same<T: PartialEq + fmt::Debug>(cause: &str, claimed: T, actual: T) -> Verdict {
    if claimed == actual {
        return Ok(());
    }
    Err(Mismatch::new(cause).between(format!("{claimed:?}"), format!("{actual:?}")))
}

//! Numbered names, of features, states and actions.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::error::{Error, Result, excerpt};

/// Names in the order of their first use. Composed and decomposed accents spell one name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names(IndexSet<Box<str>, FxBuildHasher>);

/// The one spelling of a name, with its accents composed.
pub fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) {
        name.into()
    } else {
        name.nfc().collect::<String>().into()
    }
}

impl Names {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn name(&self, index: usize) -> &str {
        &self.0[index]
    }

    pub fn index(&self, name: &str) -> Option<usize> {
        self.0.get_index_of(&*composed(name))
    }

    pub fn insert(&mut self, name: &str) -> usize {
        self.index(name).unwrap_or_else(|| self.0.insert_full(composed(name).into()).0)
    }

    pub fn require(&self, what: &str, name: &str) -> Result<usize> {
        self.index(name).ok_or_else(|| unknown(what, name, self.0.iter().map(|name| &**name)))
    }
}

/// The error for a name that is not among the `known`; it suggests the nearest one.
pub fn unknown<'a>(what: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> Error {
    // Edit distance is quadratic, so it looks at the excerpts alone.
    let shown = excerpt(name);
    let wanted = shown.to_lowercase();
    let nearest = (known.into_iter().map(excerpt))
        .map(|known| (strsim::osa_distance(&wanted, &known.to_lowercase()), known))
        .min_by_key(|(distance, _)| *distance)
        .filter(|(distance, _)| *distance <= wanted.chars().count().div_ceil(2));
    match nearest {
        Some((_, nearest)) => {
            Error::input(format!("unknown {what} `{shown}`; did you mean `{nearest}`?"))
        }
        None => Error::input(format!("unknown {what} `{shown}`")),
    }
}

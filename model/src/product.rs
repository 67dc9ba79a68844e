//! Products.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

use crate::Feature;

/// A set of selected features. One that a [`FeatureModel`](crate::FeatureModel) or a result has made
/// is refused by a model with other features.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Product {
    /// Ends in `true`, so that equal sets are equal vectors.
    selected: Vec<bool>,
    pub(crate) origin: Origin,
}

impl Product {
    /// Whether the feature is selected.
    #[inline]
    pub fn has(&self, feature: Feature) -> bool {
        self.selected.get(feature.index()) == Some(&true)
    }

    /// Selects or deselects a feature.
    pub fn set(&mut self, feature: Feature, selected: bool) {
        self.selected.resize(self.selected.len().max(feature.index() + 1), false);
        self.selected[feature.index()] = selected;
        while self.selected.pop_if(|last| !*last).is_some() {}
    }

    /// The selected features, in order of declaration.
    pub fn selected(&self) -> impl Iterator<Item = Feature> {
        (0..self.selected.len()).map(Feature::new).filter(|&feature| self.has(feature))
    }

    /// The number after that of the last selected feature.
    pub(crate) fn end(&self) -> usize {
        self.selected.len()
    }
}

impl FromIterator<Feature> for Product {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Self {
        let mut product = Self::default();
        features.into_iter().for_each(|feature| product.set(feature, true));
        product
    }
}

/// The last feature of a product's model, and its fingerprint. It plays no part in comparisons.
#[derive(Clone, Copy, Debug, Default, Eq)]
pub(crate) struct Origin(pub Option<(usize, u64)>);

impl PartialEq for Origin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Ord for Origin {
    fn cmp(&self, _: &Self) -> Ordering {
        Ordering::Equal
    }
}

impl PartialOrd for Origin {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Origin {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

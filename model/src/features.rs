//! Features, the constraints between them, and products.

use crate::names::Names;
use crate::{Guard, Result};

/// A feature, numbered from 0 in the order in which its [`FeatureModel`] declares them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Feature(u32);

impl Feature {
    /// The feature with this number.
    #[inline]
    pub fn new(index: usize) -> Self {
        Self(index as u32)
    }

    /// The feature's number.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Named features and constraints on them. The products that meet all constraints are *valid*.
#[derive(Clone, Debug, Default)]
pub struct FeatureModel {
    names: Names,
    constraints: Vec<Guard>,
}

impl FeatureModel {
    /// A model with these features and no constraint.
    pub fn new(names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut model = Self::default();
        for name in names {
            model.declare(name.as_ref());
        }
        model
    }

    /// Declares a feature, or returns the one that has this name.
    pub fn declare(&mut self, name: &str) -> Feature {
        Feature::new(self.names.insert(name))
    }

    /// Adds a constraint over this model's features.
    pub fn require(&mut self, constraint: Guard) {
        self.constraints.push(constraint);
    }

    /// Adds the features and constraints of `other`. Features with one name become one feature.
    pub fn merge(&mut self, other: &Self) {
        let renamed: Vec<_> = other.features().map(|f| self.declare(other.name(f))).collect();
        let rename = |feature: Feature| renamed[feature.index()];
        self.constraints.extend(other.constraints.iter().map(|guard| guard.rename(&rename)));
    }

    /// Reads a guard in `.fwa` syntax, such as `Lift & !Ramp`, over this model's features.
    pub fn guard(&self, text: &str) -> Result<Guard> {
        crate::syntax::guard(text, crate::syntax::Dialect::FWA, &mut |name| self.feature(name))
    }

    /// The feature with this name, or an error that suggests the nearest.
    pub fn feature(&self, name: &str) -> Result<Feature> {
        self.names.require("feature", name).map(Feature::new)
    }

    /// The feature with this name, if there is one.
    pub fn find(&self, name: &str) -> Option<Feature> {
        self.names.index(name).map(Feature::new)
    }

    /// The name of one of this model's features.
    pub fn name(&self, feature: Feature) -> &str {
        self.names.name(feature.index())
    }

    /// All features, in order of declaration.
    pub fn features(&self) -> impl ExactSizeIterator<Item = Feature> + Clone + use<> {
        (0..self.names.len()).map(Feature::new)
    }

    /// The constraints, in the order in which they were added.
    pub fn constraints(&self) -> &[Guard] {
        &self.constraints
    }

    /// The product that selects exactly the named features. It need not be valid.
    pub fn product(&self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Product> {
        names.into_iter().map(|name| self.feature(name.as_ref())).collect()
    }

    /// Whether the product is valid.
    pub fn admits(&self, product: &Product) -> bool {
        product.selected().all(|feature| feature.index() < self.names.len())
            && self.constraints.iter().all(|constraint| constraint.holds(product))
    }
}

/// A set of selected features.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Product {
    /// Ends in `true`, so that equal sets are equal vectors.
    selected: Vec<bool>,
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
}

impl FromIterator<Feature> for Product {
    fn from_iter<I: IntoIterator<Item = Feature>>(features: I) -> Self {
        let mut product = Self::default();
        features.into_iter().for_each(|feature| product.set(feature, true));
        product
    }
}

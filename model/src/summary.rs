//! A result as plain data: the JSON that `fwa solve` writes and `fwa-check` audits.

use serde::{Deserialize, Serialize};

/// The version of the JSON format. Within a version, fields are only ever added.
pub const SCHEMA: u32 = 1;

/// The canonical guard partition of a result, best class first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The [`SCHEMA`] that it was written with.
    pub schema: u32,
    /// The name of the semiring.
    pub semiring: String,
    /// The name of the problem.
    pub problem: String,
    /// The exact number of valid products, unless they were too hard to count.
    pub products: Option<String>,
    /// The classes: none empty, no two with one value, together all valid products.
    pub classes: Vec<Class>,
    /// Which class each product is in, if that was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diagram: Option<Vec<Decision<String>>>,
    /// The result from each state, if that was asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub states: Vec<FromState>,
    /// How each expectation fared.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub expect: Vec<Verdict>,
}

/// The result if one state were the only initial one.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FromState {
    /// The state's name.
    pub state: String,
    /// As in [`Summary::classes`].
    pub classes: Vec<Class>,
    /// As in [`Summary::diagram`].
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub diagram: Option<Vec<Decision<String>>>,
}

impl FromState {
    /// The classes and the diagram of a summary, under the name of the state that it starts in.
    pub fn new(state: &str, summary: Summary) -> Self {
        Self { state: state.into(), classes: summary.classes, diagram: summary.diagram }
    }
}

/// Whether all products meet a comparison.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Such as `<= 10`.
    pub comparison: String,
    /// Whether all do.
    pub holds: bool,
    /// Those that do not.
    pub failing: Option<Group>,
}

/// Some products, described as those of a [`Class`] are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Group {
    /// As in [`Class::guard`].
    pub guard: Option<String>,
    /// As in [`Class::products`].
    pub products: Option<String>,
    /// As in [`Class::example`].
    pub example: Vec<String>,
}

impl From<&Class> for Group {
    fn from(class: &Class) -> Self {
        let Class { guard, products, example, .. } = class;
        Self { guard: guard.clone(), products: products.clone(), example: example.clone() }
    }
}

/// The products that have one value.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Class {
    /// The value.
    pub value: String,
    /// Holds, among the valid products, for exactly this class; absent where it would be too long.
    pub guard: Option<String>,
    /// The exact number of products, unless they were too hard to count.
    pub products: Option<String>,
    /// The selected features of one product of the class.
    pub example: Vec<String>,
    /// A run of that product, if one was asked for and there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
}

/// A row of a decision table, over features named by `F`. A row refers to earlier rows only, and
/// the last row is the root. A row is a test or a leaf: nothing can be added to this list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged, deny_unknown_fields)]
pub enum Decision<F> {
    /// Goes on to another row.
    Test {
        /// The feature to look at.
        feature: F,
        /// The row for products without it.
        without: usize,
        /// The row for products with it.
        with: usize,
    },
    /// Ends the walk.
    Leaf {
        /// The place of the class, or nothing where no valid product arrives.
        class: Option<usize>,
    },
}

/// A [`Run`](crate::Run) by names.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Witness {
    /// The steps from an initial state.
    pub path: Vec<Step>,
    /// The steps to repeat forever, for an infinite run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cycle: Option<Vec<Step>>,
}

/// A [`Step`](crate::Step) by names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Step {
    /// One transition.
    #[non_exhaustive]
    Take {
        /// The state that it leaves.
        source: String,
        /// The state that it enters.
        target: String,
        /// Its action, if it has one.
        action: Option<String>,
        /// Its weight.
        weight: String,
    },
    /// A loop that pumps.
    #[non_exhaustive]
    Repeat {
        /// How often it is taken.
        repeat: String,
        /// One round of it.
        steps: Vec<Step>,
    },
}

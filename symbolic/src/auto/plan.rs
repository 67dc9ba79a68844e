//! Picks the methods to race, from the structure of the model.

use std::sync::OnceLock;

use fwa_model::{Feature, FeatureModel, State};

use super::graph::Graph;
use super::order::Spread;
use crate::Method::{self, Auto, Bits, Eliminate, Layers, Relax, Search};

/// Up to this many features, diagrams are small in any order. They then keep the order of
/// declaration, so that every method prints the same guards and examples.
const FEW_FEATURES: usize = 10;

pub struct Plan<'a> {
    graph: &'a Graph<'a>,
    starts: &'a [Vec<State>],
    declared: usize,
    pub mentioned: Vec<Feature>,
    spread: OnceLock<Spread>,
}

impl<'a> Plan<'a> {
    pub fn new(
        graph: &'a Graph,
        starts: &'a [Vec<State>],
        features: &FeatureModel,
        mentioned: Vec<Feature>,
    ) -> Self {
        Self {
            graph,
            starts,
            declared: features.features().len(),
            mentioned,
            spread: OnceLock::new(),
        }
    }

    /// A favourite and at most one rival, among elimination and the `finders`.
    pub fn methods(&self, wanted: Method, finders: Vec<Method>) -> Vec<Method> {
        let mut methods = match wanted {
            _ if finders.is_empty() => vec![Eliminate],
            Auto if self.starts.len() == 1 && self.is_banded() && self.spread().is_layered() => {
                vec![Layers, Relax, Search, Eliminate]
            }
            Auto if self.is_banded() || finders.contains(&Relax) && self.has_long_paths() => {
                vec![Relax, Search, Eliminate]
            }
            // Truth tables would start afresh from each state.
            Auto if self.starts.len() > 1 => vec![Search, Eliminate],
            Auto if !self.order_matters() => vec![Bits, Eliminate],
            Auto => [&finders[..], &[Eliminate]].concat(),
            forced => vec![forced, Eliminate],
        };
        methods.retain(|method| *method == Eliminate || finders.contains(method));
        methods.truncate(if wanted == Auto { 2 } else { 1 });
        methods
    }

    pub fn is_banded(&self) -> bool {
        self.order_matters() && self.spread().is_banded()
    }

    /// On long paths products differ in cost, and a search passes a state once for each.
    fn has_long_paths(&self) -> bool {
        self.spread().is_banded() || self.spread().is_long()
    }

    pub fn order_matters(&self) -> bool {
        self.mentioned.len() > FEW_FEATURES
    }

    pub fn order_by_stretch(&self) -> Vec<Feature> {
        if self.order_matters() {
            self.spread().order(&self.mentioned)
        } else {
            self.mentioned.clone()
        }
    }

    fn spread(&self) -> &Spread {
        self.spread.get_or_init(|| Spread::new(self.graph, self.starts, self.declared))
    }
}

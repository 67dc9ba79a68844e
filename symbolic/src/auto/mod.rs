//! The tuned methods, and the choice between them.

mod bounds;
mod eliminate;
mod graph;
mod order;
mod race;
mod relax;
mod search;

use std::sync::OnceLock;

use eliminate::{Module, eliminate};
use fwa_model::semiring::{Additive, ByLaws, Ordered};
use fwa_model::{Automaton, Element, Feature, Omega, Paths, Result, Semiring, State};
use graph::{Graph, Route};
use order::Spread;

use crate::budget::{Budget, deep};
use crate::diagram::Table;
use crate::family::Settings;
use crate::{Family, Method, Partition};

/// Up to this many features, diagrams are small in any order. They then keep the order of
/// declaration, so that every method prints the same guards and examples.
const FEW_FEATURES: usize = 10;

/// What a method found: a partition for each set of starts.
pub struct Found<V> {
    pub partitions: Vec<Partition<V>>,
    pub method: Method,
    pub steps: u64,
}

pub struct Job<'a, K> {
    pub automaton: &'a Automaton<K>,
    pub starts: &'a [Vec<State>],
    pub method: Method,
    pub settings: &'a Settings,
}

type Find<K> = fn(&Graph<K>, &Route<K>, &Family, &Budget) -> Result<Vec<Table<K>>>;
type Order<K> = fn(&Graph<K>, &Route<K>, &[Feature]) -> Vec<Feature>;

/// A method that finds best paths, and the order of features that it wants, if not by stretch.
struct Finder<K> {
    method: Method,
    find: Find<K>,
    order: Option<Order<K>>,
}

/// Lists the finders that a semiring's laws allow.
struct Finders<'a, K>(&'a Graph<'a, K>);

impl<K: Semiring> ByLaws<K> for Finders<'_, K> {
    type Output = Vec<Finder<K>>;

    fn conway(self) -> Self::Output {
        Vec::new()
    }

    fn ordered(self) -> Self::Output
    where
        K: Ordered,
    {
        let order = Some(order::best_paths_first as Order<K>);
        vec![
            Finder { method: Method::Bits, find: search::by_bits, order },
            Finder { method: Method::Search, find: search::by_diagrams, order },
        ]
    }

    fn additive(self) -> Self::Output
    where
        K: Additive,
    {
        let relax = relax::scale(self.0).map(|_| Finder {
            method: Method::Relax,
            find: relax::relax,
            order: None,
        });
        self.ordered().into_iter().chain(relax).collect()
    }
}

impl<K: Semiring> Job<'_, K> {
    /// |F|
    pub fn reach(&self, paths: &Paths<K>) -> Result<Found<K>> {
        let plain = !paths.first_arrival && paths.rescale.is_none();
        self.solve(paths, &Module::finite(), plain, |find, graph, route, family, budget| {
            find(graph, route, family, budget)
        })
    }

    fn solve<V: Element>(
        &self,
        paths: &Paths<K>,
        module: &Module<K, V>,
        may_find: bool,
        by_finder: impl Fn(Find<K>, &Graph<K>, &Route<K>, &Family, &Budget) -> Result<Vec<Table<V>>>
        + Sync,
    ) -> Result<Found<V>> {
        let graph = Graph::new(self.automaton);
        let route = Route::new(
            self.starts,
            paths.nonempty,
            self.automaton.accepting().iter().copied().collect(),
        );
        let mentioned = self.automaton.mentioned();
        let spread = OnceLock::new();
        let spread = || spread.get_or_init(|| Spread::new(&graph, &route));
        let mut finders = if may_find { K::declare(Finders(&graph)) } else { Vec::new() };
        finders.retain(|finder| {
            finder.method != Method::Bits || mentioned.len() <= search::MOST_FEATURES
        });
        let finder = |method| finders.iter().find(|finder| finder.method == method);

        let mut methods = match self.method {
            Method::Auto => self.preferences(mentioned.len(), || spread().is_banded()),
            forced => vec![forced],
        };
        methods.retain(|&method| method == Method::Eliminate || finder(method).is_some());
        methods.truncate(2);
        if methods.is_empty() {
            methods.push(Method::Eliminate);
        }
        let head_start = 200_000 + 20 * self.automaton.transitions().len() as u64;
        deep(mentioned.len(), || {
            race::race(methods.len(), head_start, |runner, pace| {
                let method = methods[runner];
                let order = match finder(method).and_then(|finder| finder.order) {
                    _ if mentioned.len() <= FEW_FEATURES => mentioned.clone(),
                    Some(order) => order(&graph, &route, &mentioned),
                    None => spread().order(&mentioned),
                };
                let family = Family::ordered(self.automaton.features(), &order, self.settings)?;
                let budget = Budget::new(&self.settings.limits, "solving").paced(pace);
                let tables = match finder(method) {
                    Some(finder) => by_finder(finder.find, &graph, &route, &family, &budget)?,
                    None => eliminate(&graph, &route, paths, module, &family, &budget)?,
                };
                Ok(((tables, family, method, budget.steps()), budget.steps()))
            })
        })
        .and_then(|(tables, family, method, steps)| {
            let partitions = family.work("solving", |budget| {
                tables.into_iter().map(|table| Partition::new(&family, table, budget)).collect()
            })?;
            Ok(Found { partitions, method, steps })
        })
    }

    /// The methods, likeliest winner first.
    fn preferences(&self, features: usize, is_banded: impl Fn() -> bool) -> Vec<Method> {
        use Method::{Bits, Eliminate, Relax, Search};
        if self.starts.len() > 1 {
            // These two solve for all states in one go.
            vec![Relax, Eliminate, Search]
        } else if features <= FEW_FEATURES {
            vec![Bits, Eliminate]
        } else if is_banded() {
            vec![Relax, Search, Eliminate]
        } else if features <= 16 {
            vec![Bits, Eliminate]
        } else {
            vec![Search, Eliminate]
        }
    }
}

impl<K: Omega> Job<'_, K> {
    /// ‖F‖. With a finder it is a sum of lassos: an accepting run visits one goal q for ever, so
    /// ‖F‖ = ⊕ (paths to q)·(round trips from q)^ω.
    pub fn buchi(&self) -> Result<Found<K::Vector>> {
        self.solve(
            &Paths::new(false),
            &Module::infinite(),
            true,
            |find, graph, route, family, budget| {
                let mut sums = vec![Table::constant(K::never()); route.starts.len()];
                for &goal in &route.goals {
                    // In an ordered semiring a round trip is no better than its first step.
                    if graph.outgoing(goal).all(|step| step.weight().omega() == K::never()) {
                        continue;
                    }
                    budget.spend(graph.automaton.transitions().len())?;
                    let home = [vec![goal]];
                    let round_trips =
                        find(graph, &Route::new(&home, true, vec![goal]), family, budget)?;
                    let forever = round_trips[0].map(budget, K::omega)?;
                    if forever.values == [K::never()] {
                        continue;
                    }
                    let stems =
                        find(graph, &Route::new(route.starts, false, vec![goal]), family, budget)?;
                    for (sum, stem) in sums.iter_mut().zip(stems) {
                        *sum = sum.zip(&stem.zip(&forever, budget, K::act)?, budget, K::either)?;
                    }
                }
                Ok(sums)
            },
        )
    }
}

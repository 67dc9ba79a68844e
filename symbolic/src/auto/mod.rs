//! The tuned methods, and the choice between them.

mod bounds;
mod eliminate;
mod graph;
mod layers;
mod order;
mod plan;
mod race;
mod relax;
mod scale;
mod search;

use std::sync::OnceLock;

use eliminate::{Module, eliminate};
use fwa_model::semiring::{Additive, ByLaws, Ordered};
use fwa_model::{Automaton, Element, Feature, Omega, Paths, Result, Semiring, State};
use graph::{Graph, Route};
use plan::Plan;
use scale::Scale;

use crate::budget::{Budget, Pace};
use crate::diagram::Table;
use crate::family::Settings;
use crate::{Family, Method, Partition};

/// In steps: some hundredths of a second, in which a rival would cost more than it could save.
const HEAD_START: u64 = 600_000;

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

type Find<K> = fn(&Route<K>, &Family, &Budget) -> Result<Vec<Table<K>>>;
type Order<K> = fn(&Route<K>, &[Feature]) -> Vec<Feature>;
/// Gets the answer to a problem out of a finder.
type Use<K, V> = fn(Find<K>, &Route<K>, &Family, &Budget) -> Result<Vec<Table<V>>>;

/// A method that finds best paths, and the order of features that it wants, if not by stretch.
struct Finder<K> {
    method: Method,
    find: Find<K>,
    order: Option<Order<K>>,
}

/// Lists the finders that a semiring's laws allow, the better one for a tangled graph first.
struct Finders<'a, K> {
    route: &'a Route<'a, K>,
    mentioned: usize,
}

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
        let bits = Finder { method: Method::Bits, find: search::by_bits, order };
        let search = Finder { method: Method::Search, find: search::by_diagrams, order };
        match K::BOTTLENECK {
            _ if self.mentioned > search::most_features_in_bits::<K>() => vec![search],
            true => vec![bits, search],
            false => vec![search, bits],
        }
    }

    fn additive(self) -> Self::Output
    where
        K: Additive,
    {
        let relax = Finder { method: Method::Relax, find: relax::relax, order: None };
        let layers = Finder { method: Method::Layers, find: layers::layers, order: None };
        let scaled = Scale::new(self.route, self.mentioned).map(|_| [relax, layers]);
        self.ordered().into_iter().chain(scaled.into_iter().flatten()).collect()
    }
}

impl<K: Semiring> Job<'_, K> {
    /// |F|
    pub fn reach(&self, paths: &Paths<K>) -> Result<Found<K>> {
        self.solve(paths, &Module::finite(), |find, route, family, budget| {
            find(route, family, budget)
        })
    }

    fn solve<V: Element>(
        &self,
        paths: &Paths<K>,
        module: &Module<K, V>,
        by: Use<K, V>,
    ) -> Result<Found<V>> {
        let Self { automaton, starts, settings, .. } = *self;
        let graph = &Graph::new(automaton);
        let goals: &Vec<_> = &automaton.accepting().iter().copied().collect();
        let (transitions, nonempty) = (automaton.transitions(), paths.nonempty);
        let route = Route { graph, transitions, starts, nonempty, goals, bounds: OnceLock::new() };
        let plan = Plan::new(graph, starts, automaton.features(), automaton.mentioned());
        let mut finders = Vec::new();
        if !paths.first_arrival && paths.rescale.is_none() {
            finders = K::declare(Finders { route: &route, mentioned: plan.mentioned.len() });
        }
        let finder = |method| finders.iter().find(|finder| finder.method == method);

        let methods =
            plan.methods(self.method, finders.iter().map(|finder| finder.method).collect());
        let outcomes = [OnceLock::new(), OnceLock::new()];
        let run = |runner: usize, pace: Pace| {
            let finder = finder(methods[runner]);
            let order = match finder.and_then(|finder| finder.order) {
                Some(order) if plan.order_matters() => order(&route, &plan.mentioned),
                _ => plan.order_by_stretch(),
            };
            let family = Family::ordered(automaton.features(), &order, settings)?;
            let (tables, steps) = family.work("solving", |_| {
                let budget = Budget::new(&settings.limits, "solving").paced(pace);
                let tables = match finder {
                    Some(finder) => by(finder.find, &route, &family, &budget)?,
                    None => eliminate(&route, paths, module, plan.is_banded(), &family, &budget)?,
                };
                Ok((tables, budget.steps()))
            })?;
            outcomes[runner].get_or_init(|| (family, tables, steps));
            Ok(steps)
        };
        let winner = race::race(methods.len(), HEAD_START + 20 * graph.edges() as u64, &run)?;
        let outcome = outcomes.into_iter().nth(winner).and_then(OnceLock::into_inner);
        let (family, tables, steps) = outcome.expect("the winner has finished");
        let mut partitions = Vec::new();
        for table in tables {
            partitions
                .push(family.work("solving", |budget| Partition::new(&family, table, budget))?);
        }
        Ok(Found { partitions, method: methods[winner], steps })
    }
}

impl<K: Omega> Job<'_, K> {
    /// ‖F‖
    pub fn buchi(&self) -> Result<Found<K::Vector>> {
        self.solve(&Paths::new(false), &Module::infinite(), lassos)
    }
}

/// An accepting run visits some goal q for ever, so ‖F‖ = ⊕ (paths to q)·(round trips from q)^ω.
fn lassos<K: Omega>(
    find: Find<K>,
    route: &Route<K>,
    family: &Family,
    budget: &Budget,
) -> Result<Vec<Table<K::Vector>>> {
    let mut sums = vec![Table::constant(K::never()); route.starts.len()];
    for &goal in route.goals {
        // In an ordered semiring a round trip is no better than its first step.
        if route.graph.outgoing(goal).iter().all(|edge| route.weight(edge).omega() == K::never()) {
            continue;
        }
        budget.spend(route.graph.edges())?;
        let home = [vec![goal]];
        let forever =
            find(&route.via(&home, true, &home[0]), family, budget)?[0].map(budget, K::omega)?;
        if forever.values == [K::never()] {
            continue;
        }
        let stems = find(&route.via(route.starts, false, &home[0]), family, budget)?;
        for (sum, stem) in sums.iter_mut().zip(stems) {
            *sum = sum.zip(&stem.zip(&forever, budget, K::act)?, budget, K::either)?;
        }
    }
    Ok(sums)
}

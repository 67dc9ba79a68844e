//! Splits the products when the search drags on.
//!
//! The products that stay open longest lack edges on which the bounds rest, and so wander all over
//! the automaton. Once a feature on the best path is decided, each case gets bounds that fit it.

use fwa_model::semiring::Ordered;
use fwa_model::{Feature, Logic, Result, State};

use super::perimeter;
use super::queue::{Frontier, Queue};
use crate::Family;
use crate::auto::bounds::Bounds;
use crate::auto::graph::{Edge, Graph, Route};
use crate::budget::Budget;
use crate::diagram::{Bdd, Link, Set, Shape, Table};

/// In steps for each edge: some times what new bounds cost. Each split allows a quarter more.
const FIRST_STINT: u64 = 16;

type NewFrontier =
    for<'a> fn(&'a Graph, &Shape, &'a Family, &'a Budget) -> Result<Box<dyn Frontier + 'a>>;

struct Cases<'a, K> {
    frontier: NewFrontier,
    route: &'a Route<'a, K>,
    starts: &'a [State],
    family: &'a Family,
    bdd: Bdd<'a>,
    /// The products that satisfy each guard; translated on the first split.
    enabled: Vec<Set>,
}

pub fn search<K: Ordered>(
    frontier: NewFrontier,
    route: &Route<K>,
    family: &Family,
    budget: &Budget,
) -> Result<Vec<Table<K>>> {
    let mut tables = Vec::new();
    for starts in route.starts {
        let scope = perimeter::hopeful(route.graph, starts, route.goals, family, budget)?;
        let bdd = Bdd::new(family.levels(), budget)?;
        let mut cases = Cases { frontier, route, starts, family, bdd, enabled: Vec::new() };
        tables.push(cases.solve(
            &scope,
            Bounds::of(route),
            FIRST_STINT * route.graph.edges() as u64,
        )?);
    }
    Ok(tables)
}

impl<K: Ordered> Cases<'_, K> {
    /// The answers for the products in `scope`, and zero for others. It splits after `stint` steps.
    fn solve(&mut self, scope: &Shape, bounds: &Bounds<K>, stint: u64) -> Result<Table<K>> {
        let budget = self.bdd.budget;
        budget.spend(self.route.graph.states() / 4)?;
        let mut frontier = (self.frontier)(self.route.graph, scope, self.family, budget)?;
        let mut values = Vec::new();
        let pause = budget.steps().saturating_add(stint);
        let finished = Queue::new(self.route, self.starts, bounds).run(
            &mut *frontier,
            &mut values,
            pause,
            budget,
        )?;
        let classes = frontier.classes()?;
        drop(frontier);
        let mut answers = classes
            .map(budget, |class| class.map_or_else(K::zero, |c| values[c as usize].clone()))?;
        if finished {
            return Ok(answers);
        }
        let leaf =
            |class: &Option<i64>| if class.is_none() { Link::to_value(0) } else { Link::NOWHERE };
        let open = classes.relabel(&classes.values.iter().map(leaf).collect::<Vec<_>>(), budget)?;
        let open = self.bdd.domain(&open.cut(scope, budget)?)?;
        let decided = self.decide(open)?;
        let selected = match self.pivot(open, &Bounds::new(self.route, &decided), &decided)? {
            Some(feature) => self.bdd.feature(feature)?,
            None => Set::ALL,
        };
        for side in [selected, !selected] {
            let case = self.bdd.and(open, side)?;
            if case != Set::EMPTY {
                let bounds = Bounds::new(self.route, &self.decide(case)?);
                let scope = self.bdd.shape(case, u32::MAX, Link::NOWHERE)?;
                let more = self.solve(&scope, &bounds, stint + 1 + stint / 4)?;
                answers = answers.zip(&more, budget, K::plus)?;
            }
        }
        Ok(answers)
    }

    /// The value of each guard, if all the products agree on it.
    fn decide(&mut self, products: Set) -> Result<Vec<Option<bool>>> {
        self.bdd.budget.spend(self.route.graph.edges())?;
        for guard in &self.route.graph.guards[self.enabled.len()..] {
            self.enabled.push(guard.fold(&mut self.bdd)?);
        }
        self.enabled.iter().map(|&enabled| self.bdd.decides(products, enabled)).collect()
    }

    /// The last feature on a best path about which the products disagree.
    fn pivot(
        &mut self,
        open: Set,
        bounds: &Bounds<K>,
        decided: &[Option<bool>],
    ) -> Result<Option<Feature>> {
        let route = self.route;
        let value = |edge: &Edge| edge.guard().map_or(Some(true), |guard| decided[guard as usize]);
        let best_step = |from: &[State], before: u32| {
            (from.iter().flat_map(|&state| route.graph.outgoing(state)))
                .filter(|edge| value(edge) != Some(false))
                .filter_map(|edge| {
                    Some((edge, bounds.at(edge.state).filter(|bound| bound.rank < before)?))
                })
                .min_by_key(|(edge, bound)| (route.weight(edge).times(&bound.distance), bound.rank))
                .map(|(edge, bound)| (edge, bound.rank, bound.depends))
        };
        let mut last = None;
        let mut step = best_step(self.starts, u32::MAX);
        while let Some((edge, rank, depends)) = step {
            last = edge.guard().filter(|_| value(edge).is_none()).or(last);
            step = best_step(&[edge.state], rank).filter(|_| depends);
        }
        let mut features = Vec::new();
        last.into_iter().for_each(|guard| {
            route.graph.guards[guard as usize].for_each_feature(&mut |f| features.push(f))
        });
        for feature in features {
            let selected = self.bdd.feature(feature)?;
            if self.bdd.decides(open, selected)?.is_none() {
                return Ok(Some(feature));
            }
        }
        Ok(None)
    }
}

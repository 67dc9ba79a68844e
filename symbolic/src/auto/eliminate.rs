//! Sparse state elimination, for any Conway semiring.
//!
//! The states' values solve x = Mx ⊕ c. Solving for one state, x = l\*(…), and putting that into
//! the others is the paper's block formula with a block of size one, chosen to keep M sparse.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use fwa_model::{Element, Omega, Paths, Result, Semiring, State};

use super::graph::{Graph, Route};
use crate::Family;
use crate::budget::Budget;
use crate::diagram::Table;

/// Where the values of states lie: in K for |F|, in its semimodule for ‖F‖.
pub struct Module<K, V> {
    zero: V,
    plus: fn(&V, &V) -> V,
    act: fn(&K, &V) -> V,
    accept: Accept<K, V>,
}

enum Accept<K, V> {
    /// A run may end in a goal, for this value.
    End(V),
    /// A run must loop through a goal for ever.
    Loop(fn(&K) -> V),
}

impl<K: Semiring> Module<K, K> {
    pub fn finite() -> Self {
        Self { zero: K::zero(), plus: K::plus, act: K::times, accept: Accept::End(K::one()) }
    }
}

impl<K: Omega> Module<K, K::Vector> {
    pub fn infinite() -> Self {
        Self { zero: K::never(), plus: K::either, act: K::act, accept: Accept::Loop(K::omega) }
    }
}

/// x = ⊕ `next[t]`·x_t ⊕ `constant`
#[derive(Clone)]
struct Equation<K, V> {
    next: BTreeMap<usize, Table<K>>,
    constant: Option<Table<V>>,
}

struct System<'a, K, V> {
    module: &'a Module<K, V>,
    /// One for each state, then one for each set of starts.
    equations: Vec<Equation<K, V>>,
    /// The unsolved equations that mention each state, besides its own.
    users: Vec<BTreeSet<usize>>,
    loops_count: Vec<bool>,
    family: &'a Family,
    budget: &'a Budget<'a>,
}

pub fn eliminate<K: Semiring, V: Element>(
    graph: &Graph<K>,
    route: &Route<K>,
    paths: &Paths<K>,
    module: &Module<K, V>,
    family: &Family,
    budget: &Budget,
) -> Result<Vec<Table<V>>> {
    let states = graph.states();
    let size = states + route.starts.len();
    let mut system = System {
        module,
        equations: vec![Equation { next: BTreeMap::new(), constant: None }; size],
        users: vec![BTreeSet::new(); size],
        loops_count: vec![false; size],
        family,
        budget,
    };
    let useful = system.fill(graph, route, paths)?;

    // With one set of starts, its equation ends up as the answer. With many, it is cheaper to solve
    // for them first, and to substitute backwards at the end.
    let many = route.starts.len() > 1;
    let mut solved = Vec::new();
    if many {
        for start in states..size {
            solved.push((start, system.solve_for(start)?));
        }
    }
    let mut queue: BinaryHeap<_> = useful.iter().map(|&state| system.priority(state)).collect();
    let mut done = vec![false; states];
    while let Some(entry @ Reverse((.., state))) = queue.pop() {
        if done[state] || entry != system.priority(state) {
            continue;
        }
        done[state] = true;
        let mut neighbours = system.users[state].clone();
        let equation = system.solve_for(state)?;
        neighbours.extend(equation.next.keys());
        queue.extend(neighbours.range(..states).map(|&neighbour| system.priority(neighbour)));
        solved.extend(many.then_some((state, equation)));
    }
    for (state, Equation { next, mut constant }) in solved.into_iter().rev() {
        for (target, weight) in &next {
            system.add_term(&mut constant, weight, &system.equations[*target].constant)?;
        }
        system.equations[state].constant = constant;
    }
    let zero = || Table::constant(module.zero.clone());
    Ok(system
        .equations
        .drain(states..)
        .map(|answer| answer.constant.unwrap_or_else(zero))
        .collect())
}

impl<K: Semiring, V: Element> System<'_, K, V> {
    /// Writes the equations of the states that lie between a start and a goal, and returns those.
    fn fill(
        &mut self,
        graph: &Graph<K>,
        route: &Route<K>,
        paths: &Paths<K>,
    ) -> Result<BTreeSet<usize>> {
        let found = |from: &mut dyn Iterator<Item = State>, forward| -> BTreeSet<_> {
            graph.breadth_first(from, forward).into_iter().map(|(state, _)| state.index()).collect()
        };
        let useful =
            &found(&mut route.all_starts(), true) & &found(&mut route.goals.iter().copied(), false);
        for &state in &useful {
            self.equations[state].next = self.row(graph, State::new(state), paths)?;
        }
        for (starts, entry) in route.starts.iter().zip(graph.states()..) {
            for start in starts.iter().map(|start| start.index()) {
                let stay = || BTreeMap::from([(start, Table::constant(K::one()))]);
                let first =
                    if route.nonempty { self.equations[start].next.clone() } else { stay() };
                first
                    .into_iter()
                    .try_for_each(|(target, weight)| self.add_edge(entry, target, weight))?;
            }
        }
        for goal in route.goals.iter().map(|goal| goal.index()) {
            match &self.module.accept {
                Accept::End(value) => {
                    self.equations[goal].constant = Some(Table::constant(value.clone()))
                }
                Accept::Loop(_) => self.loops_count[goal] = true,
            }
            if paths.first_arrival {
                self.equations[goal].next.clear();
            }
        }
        self.users.iter_mut().for_each(BTreeSet::clear);
        for (source, equation) in self.equations.iter_mut().enumerate() {
            equation.next.retain(|target, _| useful.contains(target));
            for &target in equation.next.keys().filter(|&&target| target != source) {
                self.users[target].insert(source);
            }
        }
        Ok(useful)
    }

    /// A state's row of M.
    fn row(
        &self,
        graph: &Graph<K>,
        state: State,
        paths: &Paths<K>,
    ) -> Result<BTreeMap<usize, Table<K>>> {
        let mut row = BTreeMap::new();
        for transition in graph.outgoing(state) {
            let weights = [K::zero(), transition.weight().clone()];
            let weight = if graph.is_guarded(transition) {
                self.family.table(graph.guards[transition.guard_index()], weights, self.budget)?
            } else {
                Table::constant(transition.weight().clone())
            };
            let target = transition.target().index();
            let sum = self.sum(row.remove(&target), weight, K::plus)?;
            row.insert(target, sum);
        }
        if let Some(rescale) = paths.rescale {
            let zero = Table::constant(K::zero());
            let total =
                row.values().try_fold(zero, |sum, weight| self.zip(&sum, weight, K::plus))?;
            let factor = total.map(self.budget, rescale)?;
            for weight in row.values_mut() {
                *weight = self.zip(&factor, weight, K::times)?;
            }
        }
        Ok(row)
    }

    /// Goals whose loops count go last. Then, of the states that an infinite run visits for ever,
    /// the last to go is such a goal exactly if the run is accepting. Otherwise the cheapest first.
    fn priority(&self, state: usize) -> Reverse<(bool, usize, usize)> {
        let Equation { next, constant } = &self.equations[state];
        let into: usize =
            self.users[state].iter().map(|&user| self.equations[user].next[&state].size()).sum();
        let out: usize =
            next.values().map(Table::size).chain(constant.as_ref().map(Table::size)).sum();
        Reverse((self.loops_count[state], into.saturating_mul(out), state))
    }

    /// Removes a state from all other equations, and returns its own, without its loop.
    fn solve_for(&mut self, state: usize) -> Result<Equation<K, V>> {
        let mut next = std::mem::take(&mut self.equations[state].next);
        let mut constant = self.equations[state].constant.take();
        if let Some(cycle) = next.remove(&state) {
            let star = cycle.map(self.budget, K::star)?;
            if star.values != [K::one()] {
                for weight in next.values_mut() {
                    *weight = self.zip(&star, weight, K::times)?;
                }
                constant = constant.map(|c| self.zip(&star, &c, self.module.act)).transpose()?;
            }
            if let (Accept::Loop(omega), true) = (&self.module.accept, self.loops_count[state]) {
                constant =
                    Some(self.sum(constant, cycle.map(self.budget, omega)?, self.module.plus)?);
            }
        }
        for user in std::mem::take(&mut self.users[state]) {
            let Some(first) = self.equations[user].next.remove(&state) else { continue };
            for (&target, then) in &next {
                self.add_edge(user, target, self.zip(&first, then, K::times)?)?;
            }
            let mut sum = self.equations[user].constant.take();
            self.add_term(&mut sum, &first, &constant)?;
            self.equations[user].constant = sum;
        }
        next.keys().for_each(|&target| _ = self.users[target].remove(&state));
        Ok(Equation { next, constant })
    }

    fn add_edge(&mut self, source: usize, target: usize, weight: Table<K>) -> Result<()> {
        if weight.values != [K::zero()] {
            let before = self.equations[source].next.remove(&target);
            let sum = self.sum(before, weight, K::plus)?;
            self.equations[source].next.insert(target, sum);
            self.users[target].extend((source != target).then_some(source));
        }
        Ok(())
    }

    fn add_term(
        &self,
        sum: &mut Option<Table<V>>,
        weight: &Table<K>,
        value: &Option<Table<V>>,
    ) -> Result<()> {
        if let Some(value) = value {
            let term = self.zip(weight, value, self.module.act)?;
            *sum = Some(self.sum(sum.take(), term, self.module.plus)?);
        }
        Ok(())
    }

    fn sum<X: Element>(
        &self,
        a: Option<Table<X>>,
        b: Table<X>,
        plus: fn(&X, &X) -> X,
    ) -> Result<Table<X>> {
        match a {
            Some(a) => self.zip(&a, &b, plus),
            None => Ok(b),
        }
    }

    /// The feature model would swamp a small table, but it keeps a large one from growing with
    /// products that do not exist.
    fn zip<A, B, X: Element>(
        &self,
        a: &Table<A>,
        b: &Table<B>,
        op: fn(&A, &B) -> X,
    ) -> Result<Table<X>> {
        let table = a.zip(b, self.budget, op)?;
        let care = self.family.care();
        let outgrown = |size: usize| size > 4 * care.size();
        if outgrown(table.size()) && !outgrown(a.size().max(b.size())) && !care.nodes.is_empty() {
            return table.within(care, self.budget);
        }
        Ok(table)
    }
}

//! The automaton as a sparse graph, and what is to be found in it.

use std::sync::OnceLock;

use fwa_model::{Automaton, Guard, Semiring, State, Transition};

/// The transitions whose weight is not zero, by source and by target.
pub struct Graph<'a, K> {
    pub automaton: &'a Automaton<K>,
    pub guards: Vec<&'a Guard>,
    outgoing: OnceLock<Adjacency>,
    incoming: OnceLock<Adjacency>,
}

/// The transitions of state `s` are `transitions[starts[s]..starts[s + 1]]`.
struct Adjacency {
    starts: Vec<u32>,
    transitions: Vec<u32>,
}

impl<'a, K: Semiring> Graph<'a, K> {
    pub fn new(automaton: &'a Automaton<K>) -> Self {
        let guards = automaton.guards().collect();
        Self { automaton, guards, outgoing: OnceLock::new(), incoming: OnceLock::new() }
    }

    pub fn states(&self) -> usize {
        self.automaton.states().len()
    }

    pub fn outgoing(&self, state: State) -> impl Iterator<Item = &'a Transition<K>> {
        self.row(self.outgoing.get_or_init(|| self.adjacency(Transition::source)), state)
    }

    pub fn incoming(&self, state: State) -> impl Iterator<Item = &'a Transition<K>> {
        self.row(self.incoming.get_or_init(|| self.adjacency(Transition::target)), state)
    }

    pub fn is_guarded(&self, transition: &Transition<K>) -> bool {
        !matches!(self.guards[transition.guard_index()], Guard::Constant(true))
    }

    /// The states that `from` leads to with all guards ignored, nearest first, with their distances.
    pub fn breadth_first(
        &self,
        from: impl Iterator<Item = State>,
        forward: bool,
    ) -> Vec<(State, u32)> {
        let mut seen = vec![false; self.states()];
        let mut is_new = |state: &State| !std::mem::replace(&mut seen[state.index()], true);
        let mut queue: Vec<_> = from.filter(&mut is_new).map(|state| (state, 0)).collect();
        let mut next = 0;
        while let Some(&(state, distance)) = queue.get(next) {
            next += 1;
            let further = |state| (state, distance + 1);
            if forward {
                queue.extend(
                    self.outgoing(state).map(Transition::target).filter(&mut is_new).map(further),
                );
            } else {
                queue.extend(
                    self.incoming(state).map(Transition::source).filter(&mut is_new).map(further),
                );
            }
        }
        queue
    }

    fn row<'s>(
        &self,
        of: &'s Adjacency,
        state: State,
    ) -> impl Iterator<Item = &'a Transition<K>> + use<'a, 's, K> {
        let transitions = self.automaton.transitions();
        let row = of.starts[state.index()] as usize..of.starts[state.index() + 1] as usize;
        of.transitions[row].iter().map(move |&index| &transitions[index as usize])
    }

    fn adjacency(&self, end: impl Fn(&Transition<K>) -> State) -> Adjacency {
        let zero = K::zero();
        let live =
            || self.automaton.transitions().iter().enumerate().filter(|(_, t)| *t.weight() != zero);
        let mut starts = vec![0; self.states() + 1];
        live().for_each(|(_, transition)| starts[end(transition).index()] += 1);
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let mut transitions = vec![0; starts[self.states()] as usize];
        for (index, transition) in live().rev() {
            let start = &mut starts[end(transition).index()];
            *start -= 1;
            transitions[*start as usize] = index as u32;
        }
        Adjacency { starts, transitions }
    }
}

/// Asks, for each set of `starts`, for the sum over the paths from there to the `goals`.
pub struct Route<'a, K> {
    pub starts: &'a [Vec<State>],
    pub nonempty: bool,
    pub goals: Vec<State>,
    /// Both the order of the features and the search use these.
    pub bounds: OnceLock<super::bounds::Bounds<K>>,
}

impl<'a, K> Route<'a, K> {
    pub fn new(starts: &'a [Vec<State>], nonempty: bool, goals: Vec<State>) -> Self {
        Self { starts, nonempty, goals, bounds: OnceLock::new() }
    }

    pub fn all_starts(&self) -> impl Iterator<Item = State> {
        self.starts.iter().flatten().copied()
    }
}

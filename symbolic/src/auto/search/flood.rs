//! Truth tables for bottleneck weights. Edges are let in from the widest down, and after each
//! width, reachability is brought up to date. Order no longer matters within a width, so a
//! thousand products at a time can sweep the states, with all that they touch in the cache.

use std::collections::BTreeMap;

use fwa_model::{Result, State};

use super::layout::{Layout, assign};
use crate::Family;
use crate::auto::graph::{Edge, Graph};
use crate::budget::Budget;
use crate::diagram::{Shape, Table};

const LANES: usize = 16;
type Block = [u64; LANES];

/// An edge between places in the sweep; guard 0 is `true`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arc {
    class: u32,
    source: u32,
    target: u32,
    guard: u32,
}

/// Place 0 is the goal, and place 1 the start.
struct Network {
    by_class: Vec<Arc>,
    by_source: Vec<Vec<Arc>>,
}

/// Where the flood starts and how it may go on. A class is the rank of a value, 0 being the best.
pub struct Widths<'a> {
    pub first_steps: Vec<(Edge, u32)>,
    /// The best class that a path through an edge can have, if it leads to the goal.
    pub class: &'a dyn Fn(&Edge) -> Option<u32>,
    /// Whether every product that comes to a state goes on to the goal with no further loss.
    pub is_sure: &'a dyn Fn(State) -> bool,
}

impl Network {
    /// Numbers the states in the order of a widest-first walk, so that most edges point forward.
    fn new(graph: &Graph, widths: &Widths) -> Self {
        let mut places = vec![0; graph.states()];
        let mut by_source = vec![Vec::new(); 2];
        let first = widths.first_steps.iter().map(|&(edge, class)| (class, 1, edge));
        let mut waiting: BTreeMap<u32, Vec<_>> = BTreeMap::new();
        first.for_each(|(class, source, edge)| {
            waiting.entry(class).or_default().push((source, edge))
        });
        let mut by_class = Vec::new();
        while let Some(mut entry) = waiting.first_entry() {
            let class = *entry.key();
            let Some((source, edge)) = entry.get_mut().pop() else {
                entry.remove();
                continue;
            };
            let place = &mut places[edge.state.index()];
            if *place == 0 && !(widths.is_sure)(edge.state) {
                *place = by_source.len() as u32;
                by_source.push(Vec::new());
                for next in graph.outgoing(edge.state) {
                    if let Some(own) = (widths.class)(next) {
                        waiting.entry(own.max(class)).or_default().push((*place, *next));
                    }
                }
            }
            let arc = Arc {
                class,
                source,
                target: *place,
                guard: edge.guard().map_or(0, |guard| guard + 1),
            };
            by_source[source as usize].push(arc);
            by_class.push(arc);
        }
        Self { by_class, by_source }
    }
}

pub fn flood(
    graph: &Graph,
    widths: &Widths,
    scope: &Shape,
    family: &Family,
    budget: &Budget,
) -> Result<Table<Option<i64>>> {
    let network = Network::new(graph, widths);
    let mut layout = Layout::new(scope, family);
    let mut classes = vec![Vec::new(); layout.scope.len()];
    let mut guards = vec![Vec::new(); 1 + graph.guards.len()];
    guards[0] = vec![u64::MAX; classes.len()];
    for arc in &network.by_class {
        if guards[arc.guard as usize].is_empty() && arc.guard > 0 {
            budget.spend(classes.len() / 32)?;
            guards[arc.guard as usize] = graph.guards[arc.guard as usize - 1].fold(&mut layout)?;
        }
    }
    for (classes, first) in classes.chunks_mut(LANES).zip((0..).step_by(LANES)) {
        let block = |words: &Vec<u64>| -> Block {
            std::array::from_fn(|lane| words.get(first + lane).copied().unwrap_or(0))
        };
        let mut tide = Tide {
            enabled: guards.iter().map(block).collect(),
            reached: vec![[0; LANES]; network.by_source.len()],
            changed: vec![0; network.by_source.len().div_ceil(64)],
            open: block(&layout.scope),
        };
        tide.reached[1] = tide.open;
        for arcs in network.by_class.chunk_by(|a, b| a.class == b.class) {
            budget.spend(tide.rise(arcs, &network) / 4)?;
            for (lane, classes) in classes.iter_mut().enumerate() {
                assign(classes, tide.reached[0][lane] & tide.open[lane], arcs[0].class.into());
                tide.open[lane] &= !tide.reached[0][lane];
            }
            if tide.open == [0; LANES] {
                break;
            }
        }
    }
    layout.table(&classes, budget)
}

/// The flood for one block of products.
struct Tide {
    enabled: Vec<Block>,
    reached: Vec<Block>,
    /// A bit for each place that has products to pass on.
    changed: Vec<u64>,
    open: Block,
}

impl Tide {
    /// Lets in the arcs of one class, and returns how many arcs it had to look at.
    fn rise(&mut self, arcs: &[Arc], network: &Network) -> usize {
        let mut work = arcs.len();
        arcs.iter().for_each(|arc| self.pass(&self.left_at(arc.source as usize), arc));
        while self.changed.iter().any(|&bits| bits != 0) {
            for word in 0..self.changed.len() {
                // A place that changes behind the sweep waits for the next, and gathers more.
                let mut ahead = u64::MAX;
                while self.changed[word] & ahead != 0 {
                    let bit = (self.changed[word] & ahead).trailing_zeros() as usize;
                    self.changed[word] &= !(1 << bit);
                    ahead = !1 << bit;
                    let products = self.left_at(64 * word + bit);
                    for arc in network.by_source[64 * word + bit]
                        .iter()
                        .take_while(|arc| arc.class <= arcs[0].class)
                    {
                        self.pass(&products, arc);
                        work += 1;
                    }
                }
            }
        }
        work
    }

    /// The products at a place that have not yet come to the goal.
    #[inline]
    fn left_at(&self, place: usize) -> Block {
        let (here, goal) = (&self.reached[place], &self.reached[0]);
        std::array::from_fn(|lane| here[lane] & !goal[lane])
    }

    #[inline]
    fn pass(&mut self, products: &Block, arc: &Arc) {
        let (target, mut any) = (arc.target as usize, 0);
        for ((there, products), enabled) in
            self.reached[target].iter_mut().zip(products).zip(&self.enabled[arc.guard as usize])
        {
            any |= products & enabled & !*there;
            *there |= products & enabled;
        }
        self.changed[target / 64] |= u64::from(any != 0) << (target % 64);
    }
}

//! One of the two floods.

use fwa_model::State;

use super::block::Block;
use crate::auto::graph::{Edge, Graph};

/// What both floods share.
pub struct Tide<'a> {
    /// The narrowest class that has been let in. A class is the rank of a width, 0 being the widest.
    pub class: u32,
    /// The products whose floods have not met.
    pub open: Block,
    /// The products that satisfy `true`, and then each guard.
    pub enabled: &'a [Block],
}

/// An edge in the direction of the flood.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Arc {
    class: u32,
    target: u32,
    guard: u32,
}

impl Arc {
    fn new(edge: &Edge, classes: &[u32]) -> Self {
        Self {
            class: classes.get(edge.transition as usize).copied().unwrap_or(0),
            target: edge.state.index() as u32,
            guard: edge.guard().map_or(0, |guard| guard + 1),
        }
    }
}

/// Ends the arcs of each place.
const END: Arc = Arc { class: u32::MAX, target: 0, guard: 0 };

#[derive(Clone, Copy, Default)]
struct Place {
    reached: Block,
    /// The products that have come here, and have not yet gone on.
    waiting: Block,
    first_arc: u32,
    is_in_front: bool,
    is_parked: bool,
    is_wet: bool,
    has_spread: bool,
}

#[derive(Clone, Default)]
pub struct Side {
    /// The states, and last the spring.
    places: Vec<Place>,
    /// Place by place, and widest first.
    arcs: Vec<Arc>,
    /// The places to dry on a restart, besides those of the front.
    wet: Vec<u32>,
    /// The first `breadth` are the places at which products wait. It is never full, so a place can
    /// be added without a branch, which no processor would predict.
    front: Vec<u32>,
    breadth: usize,
    /// The first `idle` are places at which products wait for the next class.
    parked: Vec<u32>,
    idle: usize,
    /// Holds every product that waits in the front.
    moving: Block,
    /// By class: each place that has spread, with its first arc that was too narrow.
    dams: Vec<Vec<(u32, u32)>>,
}

impl Side {
    /// `classes` has the class of each transition.
    pub fn new(graph: &Graph, forward: bool, classes: &[u32]) -> Self {
        let dams = vec![Vec::new(); 1 + classes.iter().max().map_or(0, |&class| class as usize)];
        let mut side = Self {
            front: vec![0; 2 * graph.states() + 1],
            parked: vec![0; graph.states() + 1],
            dams,
            ..Self::default()
        };
        for state in (0..graph.states()).map(State::new) {
            let edges = if forward { graph.outgoing(state) } else { graph.incoming(state) };
            side.add_place(edges.iter().map(|edge| Arc::new(edge, classes)));
        }
        side.add_place([].into_iter());
        side
    }

    fn add_place(&mut self, arcs: impl Iterator<Item = Arc>) {
        let first = self.arcs.len();
        self.places.push(Place { first_arc: first as u32, ..Place::default() });
        self.arcs.extend(arcs);
        self.arcs[first..].sort_unstable();
        self.arcs.push(END);
    }

    /// Replaces the edges by which the flood starts.
    pub fn spring_from(&mut self, edges: impl Iterator<Item = Edge>, classes: &[u32]) {
        self.arcs.truncate(self.places.pop().map_or(0, |spring| spring.first_arc as usize));
        self.add_place(edges.map(|edge| Arc::new(&edge, classes)));
    }

    /// Dries every place, and dams up `products` at the spring.
    pub fn restart(&mut self, products: Block) {
        for place in self.wet.drain(..).chain(self.front[..self.breadth].iter().copied()) {
            let place = &mut self.places[place as usize];
            *place = Place { first_arc: place.first_arc, ..Place::default() };
        }
        (self.breadth, self.idle, self.moving) = (0, 0, Block::default());
        self.dams.iter_mut().for_each(Vec::clear);
        let spring = self.places.len() - 1;
        self.places[spring].reached = products;
        self.dam(spring as u32, self.places[spring].first_arc);
    }

    pub fn moving(&self) -> Block {
        self.moving
    }

    pub fn breadth(&self) -> usize {
        self.breadth
    }

    /// The first class from `class` on that would let either flood go further.
    pub fn next_class(&self, other: &Self, class: u32) -> Option<u32> {
        let is_dammed = |class: &usize| self.dams[*class].len() + other.dams[*class].len() > 0;
        (class as usize..self.dams.len()).find(is_dammed).map(|class| class as u32)
    }

    /// Lets in the arcs of the tide's class, wakes the parked products, and returns the work done.
    #[inline(always)]
    pub fn breach(&mut self, other: &Self, tide: &mut Tide) -> usize {
        let mut work = self.idle;
        for &place in &self.parked[..std::mem::take(&mut self.idle)] {
            let here = &mut self.places[place as usize];
            here.is_parked = false;
            self.moving |= here.waiting;
            self.front[self.breadth] = place;
            self.breadth += usize::from(!std::mem::replace(&mut here.is_in_front, true));
        }
        while let Some((place, arc)) = self.dams[tide.class as usize].pop() {
            let next = self.send(self.places[place as usize].reached & tide.open, arc, other, tide);
            self.dam(place, next);
            work += 1;
        }
        work
    }

    /// Moves the `active` products on by one step, and returns the work done. The others have dried
    /// up on the other side, so they are parked.
    #[inline(always)]
    pub fn spread(&mut self, active: Block, other: &Self, tide: &mut Tide) -> usize {
        let count = self.breadth;
        self.moving = Block::default();
        for at in 0..count {
            let place = self.front[at];
            let here = &mut self.places[place as usize];
            if !std::mem::replace(&mut here.is_wet, true) {
                self.wet.push(place);
            }
            let products = here.waiting & active & tide.open;
            here.waiting &= !active & tide.open;
            here.is_in_front = false;
            let parks = !here.is_parked & here.waiting.any();
            here.is_parked |= parks;
            self.parked[self.idle] = place;
            self.idle += usize::from(parks);
            if products.any() {
                let (first, had_spread) =
                    (here.first_arc, std::mem::replace(&mut here.has_spread, true));
                let next = self.send(products, first, other, tide);
                if !had_spread {
                    self.dam(place, next);
                }
            }
        }
        self.front.copy_within(count..self.breadth, 0);
        self.breadth -= count;
        count
    }

    fn dam(&mut self, place: u32, arc: u32) {
        if let Some(dams) = self.dams.get_mut(self.arcs[arc as usize].class as usize) {
            dams.push((place, arc));
        }
    }

    /// Sends `products` along a place's arcs from `next` on, and returns the first that is too narrow.
    #[inline(always)]
    fn send(&mut self, products: Block, mut next: u32, other: &Self, tide: &mut Tide) -> u32 {
        while let arc = self.arcs[next as usize]
            && arc.class <= tide.class
        {
            let there = &mut self.places[arc.target as usize];
            let new = products & tide.enabled[arc.guard as usize] & !there.reached;
            self.front[self.breadth] = arc.target;
            let joins = !there.is_in_front & new.any();
            self.breadth += usize::from(joins);
            there.is_in_front |= joins;
            there.reached |= new;
            there.waiting |= new;
            self.moving |= new;
            tide.open &= !(new & other.places[arc.target as usize].reached);
            next += 1;
        }
        next
    }
}

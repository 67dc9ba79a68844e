//! The search's sets as truth tables, for few features: an operation then costs the same however
//! tangled the set.

use fwa_model::{Feature, Guard, Logic, Result, State};

use super::{Arrival, Frontier};
use crate::Family;
use crate::auto::graph::Graph;
use crate::budget::Budget;
use crate::diagram::{Builder, Leaves, Link, Table};

pub const MOST_FEATURES: usize = 20;
/// The last six levels choose a bit within a word; these are the bits where each is selected.
const IN_WORD: [u64; 6] = [
    0xaaaa_aaaa_aaaa_aaaa,
    0xcccc_cccc_cccc_cccc,
    0xf0f0_f0f0_f0f0_f0f0,
    0xff00_ff00_ff00_ff00,
    0xffff_0000_ffff_0000,
    0xffff_ffff_0000_0000,
];

type Words = Vec<u64>;
type Classes<'a> = (Builder<'a>, Leaves<Option<i64>>);

/// Lays out the products: one word for each choice of the upper levels that the family allows.
struct Layout<'a> {
    family: &'a Family,
    /// At least 6. A product's address has the first level as its highest bit.
    depth: u32,
    /// Each word's address, in rising order, and its valid products.
    addresses: Vec<u32>,
    valid: Words,
}

struct Bits<'a> {
    layout: Layout<'a>,
    guards: &'a [&'a Guard],
    /// An empty vector stands for a guard not yet translated, or a state not yet visited.
    enabled: Vec<Words>,
    seen: Vec<Words>,
    sets: Vec<Words>,
    open: Words,
    classes: Vec<Words>,
    scratch: Words,
    budget: &'a Budget<'a>,
}

impl Layout<'_> {
    fn lay_out(&mut self, link: Link, level: u32, address: u32) {
        if link == Link::NOWHERE {
            return;
        }
        if level + 6 == self.depth {
            self.addresses.push(address);
            return self.valid.push(self.word(link));
        }
        let [without, with] = self.family.care().branches(link, level);
        self.lay_out(without, level + 1, 2 * address);
        self.lay_out(with, level + 1, 2 * address + 1);
    }

    fn word(&self, link: Link) -> u64 {
        let Some(node) = link.node().map(|node| self.family.care().nodes[node]) else {
            return if link == Link::NOWHERE { 0 } else { u64::MAX };
        };
        let selected = IN_WORD[(self.depth - 1 - node.level) as usize];
        self.word(node.next[0]) & !selected | self.word(node.next[1]) & selected
    }
}

impl Logic for Layout<'_> {
    type Term = Words;

    fn constant(&mut self, value: bool) -> Result<Words> {
        Ok(vec![if value { u64::MAX } else { 0 }; self.valid.len()])
    }

    fn feature(&mut self, feature: Feature) -> Result<Words> {
        let bit = self.depth - 1 - self.family.levels()[feature.index()];
        Ok(match IN_WORD.get(bit as usize) {
            Some(&word) => vec![word; self.valid.len()],
            None => self
                .addresses
                .iter()
                .map(|a| u64::from(a >> (bit - 6) & 1).wrapping_neg())
                .collect(),
        })
    }

    fn not(&mut self, mut words: Words) -> Result<Words> {
        words.iter_mut().for_each(|word| *word = !*word);
        Ok(words)
    }

    fn all(&mut self, terms: Vec<Words>) -> Result<Words> {
        let both = |a: Words, b: Words| a.into_iter().zip(b).map(|(a, b)| a & b).collect();
        terms.into_iter().reduce(both).map_or_else(|| self.constant(true), Ok)
    }
}

impl Bits<'_> {
    /// Leaves the union of the arrivals in `scratch`.
    fn gather(&mut self, arrivals: &[Arrival]) -> Result<()> {
        self.budget.spend((arrivals.len() + 2) * self.open.len() / 32)?;
        self.scratch.fill(0);
        for arrival in arrivals {
            let words = self.scratch.iter_mut().zip(&self.sets[arrival.set as usize]);
            let Some(guard) = arrival.guard.map(|guard| guard as usize) else {
                words.for_each(|(union, set)| *union |= set);
                continue;
            };
            if self.enabled[guard].is_empty() {
                self.enabled[guard] = self.guards[guard].fold(&mut self.layout)?;
            }
            words.zip(&self.enabled[guard]).for_each(|((union, set), on)| *union |= set & on);
        }
        Ok(())
    }

    /// The diagram for the words in `range`, whose addresses agree above `level`.
    fn build(
        &self,
        range: std::ops::Range<usize>,
        level: u32,
        builder: &mut Classes,
    ) -> Result<Link> {
        let upper = self.layout.depth - 6;
        if range.is_empty() {
            return Ok(Link::NOWHERE);
        }
        if level == upper {
            let classes = self.classes.iter().map(|words| words[range.start]).zip((0..).map(Some));
            let classes = classes.chain([(self.open[range.start], None)]);
            let present: Vec<_> = classes.filter(|(bits, _)| *bits != 0).collect();
            return build_word(&present, u64::MAX, level, 6, builder);
        }
        let without = |address: &u32| address >> (upper - 1 - level) & 1 == 0;
        let middle = range.start + self.layout.addresses[range.clone()].partition_point(without);
        let without = self.build(range.start..middle, level + 1, builder)?;
        let with = self.build(middle..range.end, level + 1, builder)?;
        builder.0.node(level, [without, with])
    }
}

/// The diagram for the bits in `part` of one word, which `left` more levels tell apart.
fn build_word(
    classes: &[(u64, Option<i64>)],
    part: u64,
    level: u32,
    left: usize,
    builder: &mut Classes,
) -> Result<Link> {
    match classes.iter().find(|(bits, _)| bits & part != 0) {
        None => Ok(Link::NOWHERE),
        Some(&(bits, class)) if bits & part == part => builder.1.leaf(class, builder.0.budget),
        Some(_) => {
            let without =
                build_word(classes, part & !IN_WORD[left - 1], level + 1, left - 1, builder)?;
            let with = build_word(classes, part & IN_WORD[left - 1], level + 1, left - 1, builder)?;
            builder.0.node(level, [without, with])
        }
    }
}

pub fn frontier<'a>(
    graph: &'a Graph,
    family: &'a Family,
    budget: &'a Budget,
) -> Result<Box<dyn Frontier + 'a>> {
    let depth = family.depth().max(6);
    let mut layout = Layout { family, depth, addresses: Vec::new(), valid: Vec::new() };
    layout.lay_out(family.care().root, 0, 0);
    let valid = layout.valid.clone();
    Ok(Box::new(Bits {
        layout,
        guards: &graph.guards,
        enabled: vec![Vec::new(); graph.guards.len()],
        seen: vec![Vec::new(); graph.states()],
        sets: vec![valid.clone()],
        classes: Vec::new(),
        scratch: valid.clone(),
        open: valid,
        budget,
    }))
}

impl Frontier for Bits<'_> {
    fn arrive(&mut self, state: State, arrivals: &[Arrival]) -> Result<Option<u32>> {
        self.gather(arrivals)?;
        let seen = &mut self.seen[state.index()];
        seen.resize(self.open.len(), 0);
        let mut any = 0;
        for ((new, seen), open) in self.scratch.iter_mut().zip(seen).zip(&self.open) {
            *new &= open & !*seen;
            *seen |= *new;
            any |= *new;
        }
        Ok((any != 0).then(|| {
            self.sets.push(self.scratch.clone());
            self.sets.len() as u32 - 1
        }))
    }

    fn close(&mut self, class: usize, arrivals: &[Arrival]) -> Result<bool> {
        self.gather(arrivals)?;
        self.classes.resize_with(class + 1, || vec![0; self.open.len()]);
        let mut any = 0;
        for ((arrived, open), class) in
            self.scratch.iter().zip(&mut self.open).zip(&mut self.classes[class])
        {
            *class |= arrived & *open;
            *open &= !arrived;
            any |= *open;
        }
        Ok(any == 0)
    }

    fn classes(&mut self) -> Result<Table<Option<i64>>> {
        let mut classes = (Builder::new(self.budget), Leaves::new());
        let root = self.build(0..self.open.len(), 0, &mut classes)?;
        Ok(classes.1.finish(classes.0.finish(root, 0)))
    }
}

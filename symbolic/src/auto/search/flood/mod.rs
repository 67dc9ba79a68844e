//! Truth tables for bottleneck weights, 256 products at a time. Edges are let in from the widest
//! down, and two floods spread, from the start and from the goal, until they meet.
//!
//! A product that is cut off on one side waits there for narrower edges, and costs nothing on the
//! other side meanwhile.

mod block;
mod side;

use std::collections::BTreeSet;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use block::{Block, WORDS};
use fearless_simd::{Level, dispatch};
use fwa_model::Result;
use fwa_model::semiring::Ordered;
use side::{Side, Tide};

use super::layout::{Classes, Layout, Words, assign};
use crate::Family;
use crate::auto::graph::{Edge, Route};
use crate::budget::{Budget, cores};
use crate::diagram::Table;

/// In words times edges. A part bounds the memory for guards, and the time between two looks at
/// the limits; a share is the least that repays a thread.
const PART: usize = 1 << 22;
const SHARE: usize = 1 << 19;

pub fn flood<K: Ordered>(
    route: &Route<K>,
    family: &Family,
    budget: &Budget,
) -> Result<Vec<Table<K>>> {
    let (graph, one) = (route.graph, K::one());
    let mut widths = BTreeSet::from([&one]);
    widths.extend(route.transitions.iter().map(|transition| transition.weight()));
    let widths = Vec::from_iter(widths);
    let class = |width: &K| widths.partition_point(|&wider| wider < width) as u32;
    let classes: Vec<_> = route.transitions.iter().map(|t| class(t.weight())).collect();

    let mut sides = [true, false].map(|forward| Side::new(graph, forward, &classes));
    sides[1].spring_from(route.goals.iter().copied().map(Edge::free), &classes);
    let layout = Layout::new(family.care(), family);
    let mut tables = Vec::new();
    for starts in route.starts {
        let starts = starts.iter().copied();
        match route.nonempty {
            true => sides[0].spring_from(starts.flat_map(|s| graph.outgoing(s)).copied(), &classes),
            false => sides[0].spring_from(starts.map(Edge::free), &classes),
        }
        let mut met = Vec::new();
        for mut part in layout.parts(PART.div_ceil(1 + graph.edges().max(graph.guards.len()))) {
            let (mut guards, words) = (vec![part.scope.clone()], met.len() + part.scope.len());
            for guard in &graph.guards {
                budget.spend(1 + part.scope.len() / 32)?;
                guards.push(guard.fold(&mut part)?);
            }
            for (classes, work) in
                share_out(&mut sides, &guards, part.scope.len() * graph.edges() / SHARE)
            {
                budget.spend(work / 2)?;
                met.extend(classes);
            }
            met.truncate(words);
        }
        let width =
            |class: &Option<i64>| class.map_or_else(K::zero, |c| widths[c as usize].clone());
        tables.push(layout.table(&met, budget)?.map(budget, width)?);
    }
    Ok(tables)
}

/// Floods each block, on up to `shares` threads. Blocks are independent, so threads change no result.
fn share_out(
    sides: &mut [Side; 2],
    guards: &[Words],
    shares: usize,
) -> Vec<([Classes; WORDS], usize)> {
    let (next, met) = (AtomicUsize::new(0), vec![OnceLock::new(); guards[0].len().div_ceil(WORDS)]);
    let work = |sides: &mut [Side; 2]| {
        while let block = next.fetch_add(1, Relaxed)
            && let Some(slot) = met.get(block)
        {
            let enabled = Vec::from_iter(guards.iter().map(|words| Block::of(words, block)));
            slot.get_or_init(|| dispatch!(Level::new(), _ => meet(sides, &enabled)));
        }
    };
    thread::scope(|scope| {
        for _ in 1..if shares > 1 { shares.min(cores()) } else { 1 } {
            let mut sides = sides.clone();
            // If no thread is to be had, this one does the work.
            _ = thread::Builder::new().spawn_scoped(scope, move || work(&mut sides));
        }
        work(sides);
    });
    met.into_iter().filter_map(OnceLock::into_inner).collect()
}

/// The class at which the floods meet, for the products of `enabled[0]`, and the work done.
/// It is inlined, with its inner loops, to be compiled for each width of vector register.
#[inline(always)]
fn meet([ahead, back]: &mut [Side; 2], enabled: &[Block]) -> ([Classes; WORDS], usize) {
    let mut work = 0;
    let (mut tide, mut classes) =
        (Tide { class: 0, open: enabled[0], enabled }, [const { Classes::new() }; WORDS]);
    ahead.restart(tide.open);
    back.restart(tide.open);
    while tide.open.any()
        && let Some(class) = ahead.next_class(back, tide.class)
    {
        let before = tide.open;
        tide.class = class;
        work += 4 + ahead.breach(back, &mut tide) + back.breach(ahead, &mut tide);
        while let active = tide.open & ahead.moving() & back.moving()
            && active.any()
        {
            work += match ahead.breadth() <= back.breadth() {
                true => ahead.spread(active, back, &mut tide),
                false => back.spread(active, ahead, &mut tide),
            };
        }
        for (classes, met) in classes.iter_mut().zip((before & !tide.open).0) {
            assign(classes, met, class.into());
        }
    }
    (classes, work)
}

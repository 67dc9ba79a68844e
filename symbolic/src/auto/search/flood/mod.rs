//! Truth tables for bottleneck weights, 64 products at a time. Edges are let in from the widest
//! down, and two floods spread, from the start and from the goal, until they meet.
//!
//! A product that is cut off on one side waits there for narrower edges, and costs nothing on the
//! other side meanwhile.

mod side;

use std::collections::BTreeSet;

use fwa_model::Result;
use fwa_model::semiring::Ordered;
use side::{Side, Tide};

use super::layout::{Classes, Layout, Words, assign};
use crate::Family;
use crate::auto::graph::{Edge, Route};
use crate::budget::Budget;
use crate::diagram::Table;

/// The guards are translated for as many products at a time as fit in this many words.
const GUARD_WORDS: usize = 1 << 20;

pub fn flood<K: Ordered>(
    route: &Route<K>,
    family: &Family,
    budget: &Budget,
) -> Result<Vec<Table<K>>> {
    let (graph, one) = (route.graph, K::one());
    let mut widths = BTreeSet::from([&one]);
    widths.extend(route.transitions.iter().map(|transition| transition.weight()));
    let widths = Vec::from_iter(widths);
    let class = |width| widths.partition_point(|&wider| wider < width) as u32;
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
        for mut part in layout.parts(GUARD_WORDS.div_ceil(1 + graph.guards.len())) {
            let mut guards = vec![part.scope.clone()];
            for guard in &graph.guards {
                budget.spend(1 + part.scope.len() / 32)?;
                guards.push(guard.fold(&mut part)?);
            }
            for word in 0..part.scope.len() {
                let enabled: Words = guards.iter().map(|words| words[word]).collect();
                met.push(meet(&mut sides, &enabled, budget)?);
            }
        }
        let width =
            |class: &Option<i64>| class.map_or_else(K::zero, |c| widths[c as usize].clone());
        tables.push(layout.table(&met, budget)?.map(budget, width)?);
    }
    Ok(tables)
}

/// The class at which the floods meet, for the products of `enabled[0]`.
fn meet([ahead, back]: &mut [Side; 2], enabled: &[u64], budget: &Budget) -> Result<Classes> {
    let (mut tide, mut classes) = (Tide { class: 0, open: enabled[0], enabled }, Classes::new());
    ahead.restart(tide.open);
    back.restart(tide.open);
    while tide.open != 0
        && let Some(class) = ahead.next_class(back, tide.class)
    {
        let before = tide.open;
        tide.class = class;
        let mut work = ahead.breach(back, &mut tide) + back.breach(ahead, &mut tide);
        while let active @ 1.. = tide.open & ahead.moving() & back.moving() {
            work += match ahead.breadth() <= back.breadth() {
                true => ahead.spread(active, back, &mut tide),
                false => back.spread(active, ahead, &mut tide),
            };
        }
        budget.spend(1 + work / 4)?;
        assign(&mut classes, before & !tide.open, class.into());
    }
    Ok(classes)
}

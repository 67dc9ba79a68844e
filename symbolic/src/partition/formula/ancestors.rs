//! Finds the nodes from which each class can be reached, for the classes with the fewest first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fwa_model::Result;

use crate::budget::Budget;
use crate::diagram::{Bdd, Set, Shape};

pub struct Ancestors<'a> {
    table: &'a Shape,
    /// Nodes come first, then values. The parents of slot `s` are `parents[starts[s]..starts[s + 1]]`.
    starts: Vec<u32>,
    parents: Vec<u32>,
    /// The last walk's slots, and for each node the last walk that came to it.
    found: Vec<u32>,
    walks: Vec<u32>,
    walk: u32,
    /// Classes by their number of nodes, or by a lower bound while that is not known.
    queue: BinaryHeap<Reverse<(usize, bool, usize)>>,
    most: usize,
    sets: Vec<Set>,
}

impl<'a> Ancestors<'a> {
    /// Leaves out the classes with more than `most` nodes.
    pub fn new(table: &'a Shape, most: usize) -> Self {
        let slot = |link| table.slot(link);
        let edges = || {
            (table.nodes.iter().zip(0..))
                .flat_map(|(node, index)| node.next.into_iter().filter_map(slot).zip([index; 2]))
        };
        let mut starts = vec![0; table.nodes.len() + table.leaves + 1];
        edges().for_each(|(child, _)| starts[child] += 1);
        (1..starts.len()).for_each(|slot| starts[slot] += starts[slot - 1]);
        let mut parents = vec![0; 2 * table.nodes.len()];
        edges().for_each(|(child, parent)| {
            starts[child] -= 1;
            parents[starts[child] as usize] = parent;
        });
        let queue = (0..table.leaves).map(|class| Reverse((0, false, class))).collect();
        let (walks, sets) = (vec![0; table.nodes.len()], vec![Set::EMPTY; table.nodes.len()]);
        Self { table, starts, parents, found: Vec::new(), walks, walk: 0, queue, most, sets }
    }

    /// The next class.
    pub fn smallest(&mut self, budget: &Budget) -> Result<Option<usize>> {
        while let Some(Reverse((_, is_exact, class))) = self.queue.pop() {
            if is_exact {
                return Ok(Some(class));
            }
            budget.spend(1)?;
            if self.find(class) {
                self.queue.push(Reverse((self.found.len(), true, class)));
            }
        }
        Ok(None)
    }

    /// False if there are too many.
    fn find(&mut self, class: usize) -> bool {
        self.walk += 1;
        self.found.clear();
        self.found.push((self.walks.len() + class) as u32);
        let mut next = 0;
        while let Some(&slot) = self.found.get(next).filter(|_| self.found.len() <= self.most) {
            next += 1;
            let (start, end) = (self.starts[slot as usize], self.starts[slot as usize + 1]);
            for &parent in &self.parents[start as usize..end as usize] {
                if std::mem::replace(&mut self.walks[parent as usize], self.walk) != self.walk {
                    self.found.push(parent);
                }
            }
        }
        self.found.len() <= self.most
    }

    /// The products of a class that [`smallest`](Self::smallest) has given.
    pub fn set(&mut self, class: usize, bdd: &mut Bdd) -> Result<Set> {
        self.find(class);
        self.found[1..].sort_unstable();
        let mut set = Set::ALL;
        for &index in &self.found[1..] {
            let node = &self.table.nodes[index as usize];
            let next = node.next.map(|link| match link.node() {
                Some(child) if self.walks[child] == self.walk => self.sets[child],
                None if link.value() == Some(class) => Set::ALL,
                _ => Set::EMPTY,
            });
            set = bdd.node(node.level, next)?;
            self.sets[index as usize] = set;
        }
        Ok(set)
    }
}

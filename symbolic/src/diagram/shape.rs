//! A reduced multi-terminal decision diagram whose leaves are just numbers.
//!
//! All the walking is here, apart from the values, so that it is compiled once for all semirings.

use std::cmp::Ordering;

use fwa_model::Result;

use super::store::{Memo, Store};
use super::{LEAF_LEVEL, Node};
use crate::budget::Budget;

/// Leads to a node, to a leaf, or nowhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link(u32);

impl Link {
    /// Where products end that are not valid. It absorbs every operation.
    pub const NOWHERE: Self = Self(u32::MAX);
    const LEAF: u32 = 1 << 31;

    #[inline]
    pub fn to_node(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    pub fn to_value(index: usize) -> Self {
        Self(Self::LEAF | index as u32)
    }

    #[inline]
    pub fn node(self) -> Option<usize> {
        (self.0 < Self::LEAF).then_some(self.0 as usize)
    }

    #[inline]
    pub fn value(self) -> Option<usize> {
        (self.0 >= Self::LEAF && self != Self::NOWHERE).then_some((self.0 ^ Self::LEAF) as usize)
    }
}

/// Children stand before their parents, and every node is reached from the root.
#[derive(Clone, Debug)]
pub struct Shape {
    pub nodes: Vec<Node<Link>>,
    pub root: Link,
    /// The leaves are numbered below this.
    pub leaves: usize,
}

/// Makes a [`Shape`] from the bottom up.
pub struct Builder<'a> {
    nodes: Store<Node<Link>>,
    pub budget: &'a Budget<'a>,
}

impl<'a> Builder<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { nodes: Store::new(), budget }
    }

    #[inline]
    pub fn node(&mut self, level: u32, next: [Link; 2]) -> Result<Link> {
        if next[0] == next[1] {
            return Ok(next[0]);
        }
        self.nodes.number(Node { level, next }, self.budget).map(Link)
    }

    pub fn finish(self, root: Link, leaves: usize) -> Shape {
        Shape { nodes: self.nodes.nodes, root, leaves }
    }
}

impl Shape {
    pub fn leaf() -> Self {
        Self { nodes: Vec::new(), root: Link::to_value(0), leaves: 1 }
    }

    pub fn size(&self) -> usize {
        self.nodes.len() + 1
    }

    /// Whether some products lead nowhere, below the root.
    pub fn is_partial(&self) -> bool {
        self.nodes.iter().any(|node| node.next.contains(&Link::NOWHERE))
    }

    /// Numbers the nodes, and then the leaves.
    #[inline]
    pub fn slot(&self, link: Link) -> Option<usize> {
        link.node().or_else(|| link.value().map(|leaf| self.nodes.len() + leaf))
    }

    #[inline]
    pub fn level(&self, link: Link) -> u32 {
        link.node().map_or(LEAF_LEVEL, |node| self.nodes[node].level)
    }

    /// Where `link` leads without and with the feature at `level`, which is not below it.
    #[inline]
    pub fn branches(&self, link: Link, level: u32) -> [Link; 2] {
        match link.node().map(|node| &self.nodes[node]) {
            Some(node) if node.level == level => node.next,
            _ => [link; 2],
        }
    }

    /// The leaf of the product that selects the levels for which `has` holds.
    pub fn find(&self, has: impl Fn(u32) -> bool) -> Option<usize> {
        let mut link = self.root;
        while let Some(node) = link.node().map(|node| &self.nodes[node]) {
            link = node.next[usize::from(has(node.level))];
        }
        link.value()
    }

    /// Sends each leaf to another, or nowhere, and reduces what is left.
    pub fn relabel(&self, moved: &[Link], budget: &Budget) -> Result<Self> {
        let leaves = moved.iter().filter_map(|link| link.value()).max().map_or(0, |last| last + 1);
        if moved.iter().enumerate().all(|(leaf, link)| link.value() == Some(leaf)) {
            return budget.spend(self.nodes.len() / 8).map(|()| self.clone());
        }
        let mut builder = Builder::new(budget);
        let mut nodes = Vec::with_capacity(self.nodes.len());
        let renamed = |link: Link, nodes: &[Link]| match link.node() {
            Some(node) => nodes[node],
            None => link.value().map_or(Link::NOWHERE, |leaf| moved[leaf]),
        };
        for node in &self.nodes {
            budget.spend(1)?;
            nodes.push(builder.node(node.level, node.next.map(|link| renamed(link, &nodes)))?);
        }
        Ok(builder.finish(renamed(self.root, &nodes), leaves))
    }

    /// Definition 7: the intersection of two partitions. `leaf` is asked once about each pair of
    /// leaves that share a product.
    pub fn zip(
        &self,
        other: &Self,
        budget: &Budget,
        leaf: &mut dyn FnMut(usize, usize) -> Result<Link>,
    ) -> Result<Self> {
        let moved: Result<Vec<_>> = match (self.root.value(), other.root.value()) {
            (_, Some(b)) => (0..self.leaves).map(|a| leaf(a, b)).collect(),
            (Some(a), _) => return other.zip(self, budget, &mut |b, _| leaf(a, b)),
            (None, None) => {
                let (builder, memo) = (Builder::new(budget), Memo::new());
                let mut zip = Zip { shapes: [self, other], leaf, leaves: 0, builder, memo };
                let root = zip.walk(self.root, other.root)?;
                return Ok(zip.builder.finish(root, zip.leaves));
            }
        };
        self.relabel(&moved?, budget)
    }

    /// Cuts off the products that `kept` leads nowhere. The leaves keep their numbers.
    pub fn cut(&self, kept: &Self, budget: &Budget) -> Result<Self> {
        let cut = self.zip(kept, budget, &mut |leaf, _| Ok(Link::to_value(leaf)))?;
        Ok(Self { leaves: self.leaves, ..cut })
    }

    /// Renumbers the leaves in rising order, and returns their old numbers.
    pub fn sort(&mut self, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
        let mut order: Vec<_> = (0..self.leaves).collect();
        order.sort_by(|&a, &b| compare(a, b));
        if !order.is_sorted() {
            let mut moved = vec![Link::NOWHERE; self.leaves];
            order.iter().enumerate().for_each(|(new, &old)| moved[old] = Link::to_value(new));
            for link in
                self.nodes.iter_mut().flat_map(|node| &mut node.next).chain([&mut self.root])
            {
                *link = link.value().map_or(*link, |old| moved[old]);
            }
        }
        order
    }
}

struct Zip<'a> {
    shapes: [&'a Shape; 2],
    leaf: &'a mut dyn FnMut(usize, usize) -> Result<Link>,
    leaves: usize,
    builder: Builder<'a>,
    memo: Memo<(Link, Link), Link>,
}

impl Zip<'_> {
    fn walk(&mut self, a: Link, b: Link) -> Result<Link> {
        if a == Link::NOWHERE || b == Link::NOWHERE {
            return Ok(Link::NOWHERE);
        }
        if let Some(known) = self.memo.get(&(a, b)) {
            return Ok(known);
        }
        let link = if let (Some(a), Some(b)) = (a.value(), b.value()) {
            let link = (self.leaf)(a, b)?;
            self.leaves = self.leaves.max(link.value().map_or(0, |leaf| leaf + 1));
            link
        } else {
            let [left, right] = self.shapes;
            let level = left.level(a).min(right.level(b));
            let (a, b) = (left.branches(a, level), right.branches(b, level));
            let next = [self.walk(a[0], b[0])?, self.walk(a[1], b[1])?];
            self.builder.node(level, next)?
        };
        self.memo.put((a, b), link, self.builder.budget)
    }
}

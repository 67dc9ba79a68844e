//! Functions from products to values, as reduced multi-terminal decision diagrams.
//!
//! A table owns its nodes, so it needs no manager, no lock and no garbage collector. Its leaves
//! are places in a list of distinct values, so an operation on values runs once a pair of classes.

use std::hash::Hash;

use fwa_model::Result;

use super::store::{Memo, Store};
use super::{LEAF_LEVEL, Node};
use crate::budget::Budget;

/// Leads to a node, to a value, or nowhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link(u32);

impl Link {
    /// Where products end that are not valid. It absorbs every operation.
    pub const NOWHERE: Self = Self(u32::MAX);
    const LEAF: u32 = 1 << 31;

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

/// Children stand before their parents, and every node and value is reached from the root.
#[derive(Clone, Debug)]
pub struct Table<V> {
    pub nodes: Vec<Node<Link>>,
    pub root: Link,
    pub values: Vec<V>,
}

/// Makes a reduced [`Table`] from the bottom up.
pub struct Builder<'a, V> {
    nodes: Store<Node<Link>>,
    values: Store<V>,
    pub budget: &'a Budget<'a>,
}

impl<'a, V: Eq + Hash> Builder<'a, V> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { nodes: Store::new(), values: Store::new(), budget }
    }

    /// Equal values share a leaf: this is Definition 6's canonicalization.
    pub fn leaf(&mut self, value: V) -> Result<Link> {
        self.budget.spend(4)?;
        Ok(Link::to_value(self.values.number(value, self.budget)? as usize))
    }

    #[inline]
    pub fn node(&mut self, level: u32, next: [Link; 2]) -> Result<Link> {
        if next[0] == next[1] {
            return Ok(next[0]);
        }
        self.nodes.number(Node { level, next }, self.budget).map(Link)
    }

    pub fn finish(self, root: Link) -> Table<V> {
        Table { nodes: self.nodes.nodes, root, values: self.values.nodes }
    }
}

impl<V> Table<V> {
    pub fn constant(value: V) -> Self {
        Self { nodes: Vec::new(), root: Link::to_value(0), values: vec![value] }
    }

    pub fn size(&self) -> usize {
        self.nodes.len() + 1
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

    /// The place of the value of the product that selects the levels for which `has` holds.
    pub fn find(&self, has: impl Fn(u32) -> bool) -> Option<usize> {
        let mut link = self.root;
        while let Some(node) = link.node().map(|node| &self.nodes[node]) {
            link = node.next[usize::from(has(node.level))];
        }
        link.value()
    }

    /// The same shape with the places of the values in their stead.
    pub fn places(&self) -> Table<usize> {
        Table {
            nodes: self.nodes.clone(),
            root: self.root,
            values: (0..self.values.len()).collect(),
        }
    }

    /// Replaces each value, or cuts its products off.
    pub fn filter_map<W: Eq + Hash>(
        &self,
        budget: &Budget,
        mut op: impl FnMut(&V) -> Option<W>,
    ) -> Result<Table<W>> {
        let mut builder = Builder::new(budget);
        let leaf = |value| op(value).map_or(Ok(Link::NOWHERE), |value| builder.leaf(value));
        let leaves = self.values.iter().map(leaf).collect::<Result<Vec<_>>>()?;
        budget.spend(self.nodes.len() / 8)?;
        if builder.values.nodes.len() == leaves.len() {
            return Ok(Table { nodes: self.nodes.clone(), ..builder.finish(self.root) });
        }
        let mut nodes = Vec::with_capacity(self.nodes.len());
        let renamed = |link: Link, nodes: &[Link]| match link.node() {
            Some(node) => nodes[node],
            None => link.value().map_or(Link::NOWHERE, |value| leaves[value]),
        };
        for node in &self.nodes {
            budget.spend(1)?;
            nodes.push(builder.node(node.level, node.next.map(|link| renamed(link, &nodes)))?);
        }
        Ok(builder.finish(renamed(self.root, &nodes)))
    }

    pub fn map<W: Eq + Hash>(
        &self,
        budget: &Budget,
        mut op: impl FnMut(&V) -> W,
    ) -> Result<Table<W>> {
        self.filter_map(budget, |value| Some(op(value)))
    }

    /// Definition 8: `op` on each class of the intersection of two partitions (Definition 7).
    pub fn zip<W, X: Eq + Hash>(
        &self,
        other: &Table<W>,
        budget: &Budget,
        mut op: impl FnMut(&V, &W) -> X,
    ) -> Result<Table<X>> {
        match (self.root.value(), other.root.value()) {
            (Some(_), Some(_)) => {
                budget.spend(4).map(|()| Table::constant(op(&self.values[0], &other.values[0])))
            }
            (Some(_), None) => other.map(budget, |b| op(&self.values[0], b)),
            (None, Some(_)) => self.map(budget, |a| op(a, &other.values[0])),
            (None, None) => {
                let (builder, memo) = (Builder::new(budget), Memo::new());
                let mut zip = Zip { left: self, right: other, op, builder, memo };
                let root = zip.walk(self.root, other.root)?;
                Ok(zip.builder.finish(root))
            }
        }
    }

    /// Cuts off the products outside `kept`.
    pub fn within(&self, kept: &Table<()>, budget: &Budget) -> Result<Self>
    where
        V: Clone + Eq + Hash,
    {
        self.zip(kept, budget, |value, ()| value.clone())
    }

    /// Puts the values in rising order.
    pub fn sorted(mut self) -> Self
    where
        V: Ord,
    {
        if self.values.is_sorted() {
            return self;
        }
        let mut values: Vec<_> = self.values.into_iter().zip(0..).collect();
        values.sort_unstable();
        let mut moved = vec![Link::NOWHERE; values.len()];
        values.iter().enumerate().for_each(|(new, &(_, old))| moved[old] = Link::to_value(new));
        for link in self.nodes.iter_mut().flat_map(|node| &mut node.next).chain([&mut self.root]) {
            *link = link.value().map_or(*link, |old| moved[old]);
        }
        Self { values: values.into_iter().map(|(value, _)| value).collect(), ..self }
    }
}

struct Zip<'a, V, W, X, F> {
    left: &'a Table<V>,
    right: &'a Table<W>,
    op: F,
    builder: Builder<'a, X>,
    memo: Memo<(Link, Link), Link>,
}

impl<V, W, X: Eq + Hash, F: FnMut(&V, &W) -> X> Zip<'_, V, W, X, F> {
    fn walk(&mut self, a: Link, b: Link) -> Result<Link> {
        if a == Link::NOWHERE || b == Link::NOWHERE {
            return Ok(Link::NOWHERE);
        }
        if let Some(known) = self.memo.get(&(a, b)) {
            return Ok(known);
        }
        let link = if let (Some(a), Some(b)) = (a.value(), b.value()) {
            self.builder.leaf((self.op)(&self.left.values[a], &self.right.values[b]))?
        } else {
            let level = self.left.level(a).min(self.right.level(b));
            let (a, b) = (self.left.branches(a, level), self.right.branches(b, level));
            let next = [self.walk(a[0], b[0])?, self.walk(a[1], b[1])?];
            self.builder.node(level, next)?
        };
        self.memo.put((a, b), link, self.builder.budget)
    }
}

//! Bounds the difference between two nodes by a game. Level by level, one player picks a feature's
//! value and a branch of one node, and the other answers with a branch of the other node.

use fwa_model::Result;

use super::{INFINITE, Nodes, Term};
use crate::budget::Budget;
use crate::diagram::Memo;

pub struct Simulation<'a> {
    excesses: Memo<(u32, u32), i64>,
    budget: &'a Budget<'a>,
}

impl<'a> Simulation<'a> {
    pub fn new(budget: &'a Budget) -> Self {
        Self { excesses: Memo::new(), budget }
    }

    /// Whether one of the `rivals`, which are in rising order, is sure to be as cheap as `term`.
    /// That is transitive, so a path round a cycle is always beaten, and relaxation ends.
    #[inline(always)]
    pub fn beats(
        &mut self,
        nodes: &Nodes,
        rivals: impl Iterator<Item = Term>,
        term: Term,
    ) -> Result<bool> {
        for rival in rivals.take_while(|rival| rival.cost <= term.cost) {
            if self.excess(nodes, rival.node, term.node)? <= term.cost - rival.cost {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// At no product does `a` exceed `b` by more. It is not negative, since `b` is 0 somewhere.
    #[inline(always)]
    fn excess(&mut self, nodes: &Nodes, a: u32, b: u32) -> Result<i64> {
        match self.excesses.get(&(a, b)) {
            Some(known) => Ok(known),
            None if a == b => Ok(0),
            None => self.play(nodes, a, b),
        }
    }

    #[inline(never)]
    fn play(&mut self, nodes: &Nodes, a: u32, b: u32) -> Result<i64> {
        let level = nodes.level(a).min(nodes.level(b));
        let branch = |node, side| nodes.branch(Term { cost: 0, node }, level, side);
        let mut most = 0;
        for side in [0, 1] {
            for lead in branch(b, side) {
                let mut least = INFINITE;
                for answer in branch(a, side) {
                    let gap = answer.cost - lead.cost;
                    if least <= most.max(gap) {
                        break;
                    }
                    self.budget.spend(1)?;
                    match self.excess(nodes, answer.node, lead.node)? {
                        INFINITE => {}
                        excess => least = least.min(gap + excess),
                    }
                }
                most = most.max(least);
            }
        }
        self.excesses.put((a, b), most, self.budget)
    }
}

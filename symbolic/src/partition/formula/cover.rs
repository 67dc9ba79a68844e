//! Minato and Morreale's irredundant sum of products.

use fwa_model::Result;

use crate::diagram::{Bdd, Memo, Set};

/// Twice a level, plus 1 if its feature is selected.
pub type Literal = u32;
pub type Cube = Vec<Literal>;

/// Some cubes: those of three parts, without the level's feature, with it, and either way.
#[derive(Clone, Copy)]
struct Cover {
    set: Set,
    cubes: usize,
    literals: usize,
    level: u32,
    parts: [u32; 3],
}

const NO_CUBE: u32 = 0;
const EMPTY_CUBE: u32 = 1;

pub struct Covers<'a> {
    pub bdd: Bdd<'a>,
    covers: Vec<Cover>,
    known: Memo<(Set, Set), u32>,
    /// How many more literals the cubes may have, and the step at which to give up.
    room: usize,
    stop: u64,
}

impl<'a> Covers<'a> {
    pub fn new(bdd: Bdd<'a>) -> Self {
        let constant =
            |set, cubes| Cover { set, cubes, literals: 0, level: 0, parts: [NO_CUBE; 3] };
        let covers = vec![constant(Set::EMPTY, 0), constant(Set::ALL, 1)];
        Self { bdd, covers, known: Memo::new(), room: 0, stop: 0 }
    }

    /// Cubes that cover `lower` and stay within `upper`. Nothing if they have more than `literals`
    /// in all, or are not found by the step `stop`.
    pub fn find(
        &mut self,
        lower: Set,
        upper: Set,
        literals: usize,
        stop: u64,
    ) -> Result<Option<Vec<Cube>>> {
        (self.room, self.stop) = (literals, stop);
        Ok(self.between(lower, upper, 0)?.map(|cover| {
            let mut cubes = Vec::new();
            self.list(cover, &mut Cube::new(), &mut cubes);
            cubes
        }))
    }

    /// Each cube will stand after a `prefix` of so many literals.
    fn between(&mut self, lower: Set, upper: Set, prefix: usize) -> Result<Option<u32>> {
        if lower == Set::EMPTY {
            return Ok(Some(NO_CUBE));
        }
        let known =
            if upper == Set::ALL { Some(EMPTY_CUBE) } else { self.known.get(&(lower, upper)) };
        if let Some(known) = known {
            let Cover { cubes, literals, .. } = self.covers[known as usize];
            return Ok(self.room.checked_sub(literals + prefix * cubes).map(|room| {
                self.room = room;
                known
            }));
        }
        if prefix > self.room || self.bdd.budget.steps() > self.stop {
            return Ok(None);
        }
        let level = self.bdd.level(lower).min(self.bdd.level(upper));
        let (lowers, uppers) = (self.bdd.branches(lower, level), self.bdd.branches(upper, level));
        let (mut parts, mut left) = ([NO_CUBE; 3], [Set::EMPTY; 2]);
        for side in [1, 0] {
            let only_here = self.bdd.and(lowers[side], !uppers[1 - side])?;
            let Some(part) = self.between(only_here, uppers[side], prefix + 1)? else {
                return Ok(None);
            };
            parts[side] = part;
            if only_here != lowers[side] {
                left[side] = self.bdd.and(lowers[side], !self.covers[part as usize].set)?;
            }
        }
        let left = self.bdd.or(left[0], left[1])?;
        if left != Set::EMPTY {
            let on_both_sides = self.bdd.and(uppers[0], uppers[1])?;
            let Some(part) = self.between(left, on_both_sides, prefix)? else { return Ok(None) };
            parts[2] = part;
        }
        let [without, with, either] = parts.map(|part| self.covers[part as usize]);
        let sided = self.bdd.node(level, [without.set, with.set])?;
        self.covers.push(Cover {
            set: self.bdd.or(sided, either.set)?,
            cubes: without.cubes + with.cubes + either.cubes,
            literals: without.cubes
                + with.cubes
                + without.literals
                + with.literals
                + either.literals,
            level,
            parts,
        });
        self.known.put((lower, upper), self.covers.len() as u32 - 1, self.bdd.budget).map(Some)
    }

    fn list(&self, cover: u32, prefix: &mut Cube, cubes: &mut Vec<Cube>) {
        let Cover { level, parts, .. } = self.covers[cover as usize];
        match cover {
            NO_CUBE => {}
            EMPTY_CUBE => cubes.push(prefix.clone()),
            _ => {
                for side in [1, 0] {
                    prefix.push(2 * level + side);
                    self.list(parts[side as usize], prefix, cubes);
                    prefix.pop();
                }
                self.list(parts[2], prefix, cubes);
            }
        }
    }
}

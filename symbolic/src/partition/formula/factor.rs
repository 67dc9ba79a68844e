//! Writes a sum of cubes as a guard, with the commonest literal taken out again and again.

use fwa_model::Guard;
use fwa_model::syntax::{quoted, shallow};

use super::cover::{Cube, Literal};
use crate::Family;

pub struct Factoring<'a> {
    family: &'a Family,
    /// The length of each level's name, or 0 before it is needed.
    lengths: Vec<usize>,
    /// Zero, except while the literals of some cubes are counted.
    uses: Vec<usize>,
    negate: bool,
    characters: usize,
}

/// Guards, each with its place: literals go before brackets, and features as they were declared.
type Operands = Vec<((bool, usize), Guard)>;

impl<'a> Factoring<'a> {
    pub fn new(family: &'a Family) -> Self {
        let (lengths, uses) = (vec![0; family.levels().len()], vec![0; 2 * family.levels().len()]);
        Self { family, lengths, uses, negate: false, characters: 0 }
    }

    /// The sum of the cubes, or its negation, and its printed length; nothing if that is too long.
    pub fn guard(
        &mut self,
        mut cubes: Vec<Cube>,
        negate: bool,
        longest: usize,
    ) -> Option<(Guard, usize)> {
        (self.negate, self.characters) = (negate, 0);
        let mut factors = Operands::new();
        self.product(&mut cubes, &mut factors);
        let (_, guard) = self.join(factors, true);
        let length = match guard {
            Guard::Constant(value) => value.to_string().len(),
            Guard::And(_) | Guard::Or(_) => self.characters - "()".len(),
            _ => self.characters,
        };
        shallow(guard).ok().zip(Some(length).filter(|&length| length <= longest))
    }

    /// Adds the sum of the cubes to a product: first what they all have, then the rest in brackets.
    fn product(&mut self, cubes: &mut [Cube], factors: &mut Operands) {
        if let [cube] = cubes {
            return factors.extend(cube.iter().map(|&literal| self.literal(literal)));
        }
        let (mut terms, mut rest) = (Operands::new(), cubes);
        while !rest.is_empty() {
            let (common, uses) = self.commonest(rest);
            if uses == rest.len() && terms.is_empty() {
                rest.iter_mut().for_each(|cube| cube.retain(|&literal| literal != common));
                factors.push(self.literal(common));
                continue;
            }
            let with = if uses > 1 { gather(rest, common) } else { 1 };
            let (with, without) = rest.split_at_mut(with);
            let mut inner = Operands::new();
            self.product(with, &mut inner);
            terms.push(self.join(inner, true));
            rest = without;
        }
        factors.push(self.join(terms, false));
    }

    /// The first of the literals that most cubes have, and their number.
    fn commonest(&mut self, cubes: &[Cube]) -> (Literal, usize) {
        cubes.iter().flatten().for_each(|&literal| self.uses[literal as usize] += 1);
        let counted =
            |&literal: &Literal| (std::mem::take(&mut self.uses[literal as usize]), !literal);
        cubes.iter().flatten().map(counted).max().map_or((0, 0), |(uses, last)| (!last, uses))
    }

    fn literal(&mut self, literal: Literal) -> ((bool, usize), Guard) {
        let (feature, length) =
            (self.family.feature_at(literal / 2), &mut self.lengths[literal as usize / 2]);
        if *length == 0 {
            *length = quoted(self.family.features().name(feature)).chars().count();
        }
        let is_positive = (literal % 2 == 1) != self.negate;
        self.characters += *length + usize::from(!is_positive);
        ((false, feature.index()), if is_positive { feature.into() } else { !Guard::from(feature) })
    }

    fn join(&mut self, mut operands: Operands, product: bool) -> ((bool, usize), Guard) {
        if operands.len() == 1 {
            return operands.remove(0);
        }
        self.characters += " & ".len() * operands.len().saturating_sub(1) + "()".len();
        operands.sort_by_key(|(place, _)| *place);
        let first = operands.iter().map(|((_, first), _)| *first).min().unwrap_or_default();
        let guards: Vec<_> = operands.into_iter().map(|(_, guard)| guard).collect();
        let guard = match product != self.negate {
            all if guards.is_empty() => Guard::Constant(all),
            true => Guard::And(guards),
            false => Guard::Or(guards),
        };
        ((true, first), guard)
    }
}

/// Moves the cubes that have a literal to the front, and returns their number.
fn gather(cubes: &mut [Cube], literal: Literal) -> usize {
    let mut count = 0;
    for index in 0..cubes.len() {
        if cubes[index].contains(&literal) {
            cubes.swap(count, index);
            count += 1;
        }
    }
    count
}

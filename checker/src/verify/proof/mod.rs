//! Proofs for families too large to list.

mod cubes;

use fwa_model::Limits;
use fwa_reference::Textbook;

use super::case::Case;
use super::prover::Prover;
use super::report::{Checked, Proof};
use cubes::Cover;

impl<K: Textbook> Case<'_, K> {
    /// Proves every product's value. Returns how, and the number of cubes if by those.
    pub fn prove(&self, prover: &Prover, limits: &Limits) -> Checked<(Proof, Option<usize>)> {
        let mut cover = Cover::new(self, prover);
        cover.extend(true, limits)?;
        Ok((Proof::Cubes, Some(cover.cubes)))
    }
}

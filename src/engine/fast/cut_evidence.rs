//! What the lexicon and the boundary stages say of a piece, for those who want more than its best analysis.

use std::ops::Range;

use super::boundaries::Boundaries;
use super::lattice::{Lattice, atom_at, position_of};
use super::scores::GapScore;

/// A gap that scores nearer to zero has odds of under about seven to one.
const UNSURE: GapScore = GapScore(32);

#[derive(Clone, Copy)]
pub struct CutEvidence<'a> {
    pub(super) lattice: &'a Lattice,
    pub(super) boundaries: &'a Boundaries,
}

impl CutEvidence<'_> {
    /// Whether the lexicon has these atoms as a word.
    #[inline]
    pub fn is_word(&self, atoms: Range<usize>) -> bool {
        self.lattice.class_of(position_of(atoms.start as u16), position_of(atoms.end as u16)).is_word()
    }

    /// The atoms after the gaps that could go either way, in order.
    #[inline]
    pub fn unsure_gaps(&self) -> impl Iterator<Item = usize> {
        let Boundaries { uncertain, scores, .. } = self.boundaries;
        let is_unsure = move |position: &u16| *position > 0 && scores[*position].abs() < UNSURE;
        uncertain.all().iter().copied().filter(is_unsure).map(atom_at)
    }
}

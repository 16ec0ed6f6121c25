//! Turns an atom's marks into scores, so that a search obeys them without knowing of them.

use super::SCALE;
use crate::learn::FORBIDDEN;
use crate::text::{Atom, Gap, TagHint};

/// What a likely tag gains, in updates.
const TAG_EVIDENCE: f32 = 3.0;

/// What a cut before `atom` gains.
#[inline]
pub fn evidence(atom: &Atom) -> f32 {
    f32::from(atom.hint.cut) * f32::from(SCALE)
}

/// Of the labels in `row`, the first `starts` start a word at `atom`.
#[inline]
pub fn obey_gap(atom: &Atom, row: &mut [f32], starts: usize) {
    let (starting, continuing) = row.split_at_mut(starts);
    match atom.gap {
        Gap::Cut => continuing.fill(FORBIDDEN),
        Gap::Join => starting.fill(FORBIDDEN),
        Gap::Free if atom.hint.cut == 0 => {}
        Gap::Free => starting.iter_mut().for_each(|score| *score += evidence(atom)),
    }
}

/// `starting` has one or more blocks of a label for each of the `tags`, all of which start a word at `atom`.
#[inline]
pub fn obey_tag(atom: &Atom, starting: &mut [f32], tags: usize) {
    let (tag, for_it, for_others) = match atom.hint.tag {
        TagHint::Any => return,
        TagHint::Likely(tag) => (tag, TAG_EVIDENCE * f32::from(SCALE), 0.0),
        TagHint::Fixed(tag) => (tag, 0.0, FORBIDDEN),
    };
    for (label, score) in starting.iter_mut().enumerate() {
        *score += if label % tags == usize::from(tag) { for_it } else { for_others };
    }
}

/// Both, for each of `atoms` and its row of `scores`. The first half of a row starts a word.
pub fn obey(atoms: impl Iterator<Item = Atom>, scores: &mut [f32], labels: usize, tags: usize) {
    for (atom, row) in atoms.zip(scores.chunks_exact_mut(labels)) {
        obey_gap(&atom, row, labels / 2);
        obey_tag(&atom, &mut row[..labels / 2], tags);
    }
}

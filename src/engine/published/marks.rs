//! Turns an atom's marks, which are its gap and its hints, into scores. A search then obeys them without knowing of
//! them.

use super::scale::Updates;
use crate::learn::FORBIDDEN;
use crate::text::{Atom, Gap, TagHint};

/// What a likely tag gains.
const TAG_EVIDENCE: Updates = Updates(3.0);

/// What a cut before `atom` gains.
#[inline]
pub fn cut_evidence(atom: &Atom) -> f32 {
    Updates(atom.hint.cut.into()).score()
}

/// Of the labels in `row`, the first `starts` start a word at `atom`.
#[inline]
pub fn obey_gap(atom: &Atom, row: &mut [f32], starts: usize) {
    let (starting, continuing) = row.split_at_mut(starts);
    match atom.gap {
        Gap::Cut => continuing.fill(FORBIDDEN),
        Gap::Join => starting.fill(FORBIDDEN),
        Gap::Free if atom.hint.cut == 0 => {}
        Gap::Free => {
            for score in starting {
                *score += cut_evidence(atom);
            }
        }
    }
}

/// `starting` has one or more blocks of a label for each of the `tags`, all of which start a word at `atom`.
#[inline]
pub fn obey_tag(atom: &Atom, starting: &mut [f32], tags: usize) {
    let mut add = |tag: u8, for_tag: f32, for_others: f32| {
        for (label, score) in starting.iter_mut().enumerate() {
            *score += if label % tags == usize::from(tag) { for_tag } else { for_others };
        }
    };
    match atom.hint.tag() {
        TagHint::Any => {}
        TagHint::Likely(tag) => add(tag, TAG_EVIDENCE.score(), 0.0),
        TagHint::Fixed(tag) => add(tag, 0.0, FORBIDDEN),
    }
}

/// Both, for each of `atoms` and its row of `scores`. The first half of a row starts a word.
pub fn obey(atoms: impl Iterator<Item = Atom>, scores: &mut [f32], labels: usize, tags: usize) {
    let starts = labels / 2;
    for (atom, row) in atoms.zip(scores.chunks_exact_mut(labels)) {
        obey_gap(&atom, row, starts);
        obey_tag(&atom, &mut row[..starts], tags);
    }
}

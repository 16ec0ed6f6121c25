//! Turns the ends of words, which an engine counts in atoms, into offsets in bytes.

use fearless_simd::prelude::*;

use super::token::Found;
use crate::engine::Word;
use crate::simd::{BATCH, Ints, Vectors, append_first, field, gather_at, store_pairs, vectorized};
use crate::text::Span;

/// Replaces `found` with `words`, an analysis of the atoms that have these `spans`.
pub fn place_words(vectors: Vectors, spans: &[Span], words: &[Word], found: &mut Vec<Found>) {
    found.clear();
    let (Some(first), Some(last)) = (spans.first(), spans.last()) else { return };
    vectorized!(vectors, simd => {
        let mut next_starts = Ints::splat(simd, first.start.into());
        let (whole_batches, rest) = words.as_chunks();
        for batch in whole_batches {
            append_first(found, &place_batch(batch, spans, &mut next_starts), BATCH);
        }
        let mut batch = [bytemuck::Zeroable::zeroed(); BATCH];
        batch[..rest.len()].copy_from_slice(rest);
        append_first(found, &place_batch(&batch, spans, &mut next_starts), rest.len());
    });
    if let Some(word) = found.last_mut() {
        word.end = last.end;
    }
}

/// `next_starts` holds where the word after each of the last batch starts. The end of a piece's last word is wrong.
#[inline(always)]
fn place_batch<S: Simd>(words: &[Word; BATCH], spans: &[Span], next_starts: &mut Ints<S>) -> [Found; BATCH] {
    let simd = next_starts.simd;
    let words = [Ints::load_array(simd, bytemuck::cast(*words))];
    // The end of a word's last atom lies beside the start of the next.
    let both = gather_at(spans, std::mem::offset_of!(Span, end), field!(Word.end).of(&words) - 1);
    let starts = next_starts.slide::<{ BATCH - 1 }>(both >> u16::BITS);
    *next_starts = both >> u16::BITS;

    let mut groups = [Ints::splat(simd, 0); 2];
    field!(Found.start).set(&mut groups, starts);
    field!(Found.end).set(&mut groups, both & u32::from(u16::MAX));
    field!(Found.label).set(&mut groups, field!(Word.tag).of(&words));
    let mut found = [bytemuck::Zeroable::zeroed(); BATCH];
    store_pairs(groups, &mut found);
    found
}

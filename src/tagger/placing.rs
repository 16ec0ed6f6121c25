//! Turns the ends of words, which an engine counts in atoms, into offsets in bytes.

use fearless_simd::prelude::*;

use super::token::Found;
use crate::dict::Label;
use crate::engine::Word;
use crate::simd::{
    BATCH, Ints, Vectors, append_first, field, gather_at, load_narrow, store_pairs, store_set_bits, vectorized,
};
use crate::text::Span;

/// In place of a label: no word starts at this atom.
pub const INSIDE: Label = Label::MAX;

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

/// As [`place_words`], for an analysis that gives each atom the label of the word that starts there.
pub fn place_starts(vectors: Vectors, spans: &[Span], labels: &[Label], found: &mut Vec<Found>) {
    /// So many atoms at a time, which bounds the list of their words.
    const ATOMS: usize = 16 * BATCH;
    found.clear();
    let mut start = 0;
    let mut word_ending_at = |end: usize| {
        let word = Found::new(spans[start].start, spans[end - 1].end, labels[start]);
        start = end;
        word
    };
    let Some((_, later_labels)) = labels.split_first() else { return };
    let mut ends = [0; ATOMS];
    for (index, chunk) in later_labels.chunks(ATOMS).enumerate() {
        let count = vectorized!(vectors, simd => list_starts(simd, chunk, 1 + index * ATOMS, &mut ends));
        found.extend(ends[..count].iter().map(|&end| word_ending_at(end.into())));
    }
    found.push(word_ending_at(labels.len()));
}

/// Lists in `room` the atoms where words start, and counts them. `labels` are those of the atoms from `first` on.
#[inline(always)]
fn list_starts(simd: impl Simd, labels: &[Label], first: usize, room: &mut [u16]) -> usize {
    let (whole_batches, rest) = labels.as_chunks::<BATCH>();
    let mut last_batch = [INSIDE; BATCH];
    last_batch[..rest.len()].copy_from_slice(rest);
    let mut count = 0;
    for index in 0..labels.len().div_ceil(BATCH) {
        let batch = load_narrow(simd, whole_batches.get(index).unwrap_or(&last_batch));
        let starts = batch.simd_ne(u32::from(INSIDE)).to_bitmask();
        let room = room[count..].first_chunk_mut::<BATCH>().expect("there is room for every atom");
        count += store_set_bits(simd, starts, (first + index * BATCH) as u16, room);
    }
    count
}

//! Which words of the draft are left for the search: *uncertain spans*, which are runs of words whose cuts or tags the
//! classifiers have not settled.
//!
//! Each span comes with two settled *context words* on either side. That is as far as any feature sees, so the
//! hypotheses of a span have merged into one by their end, and the settled words beyond can be left out.

use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;

use super::boundaries::Boundaries;
use super::buffers::{BLOCK, batches, in_use};
use super::draft::Draft;
use super::lattice::atom_at;
use super::pruning::Pruning;
use super::scores::{GapScore, TagMargin};
use super::word_set::WordSet;
use super::words::{FIRST_WORD, Words};
use crate::engine::beam::dictionaries::Dictionaries;
use crate::simd::set_bits;
use crate::text::{Class, Gap, TagHint};

const CONTEXT_WORDS: usize = 2;
/// How far before and after a word with a close gap the classifiers' tags can bear on a cut. A span reaches one word
/// further, and its context words two more. The search looks two words ahead, the tag reranker two either way, and the tag classifier one.
const TAGS_BEFORE: usize = 1 + CONTEXT_WORDS + 2 + 1;
const TAGS_AFTER: usize = TAGS_BEFORE + 2;

/// Calls `visit` with each word of a span and each context word, in order, and with whether it is uncertain. A word
/// with a tag that the `dictionaries` forbid is uncertain too.
#[inline(always)]
pub fn each_word(
    simd: impl Simd,
    draft: Draft,
    pruning: Pruning,
    dictionaries: Option<Dictionaries>,
    mut visit: impl FnMut(u16, bool),
) {
    let uncertain = match pruning {
        Pruning::None => words_with_a_choice(draft),
        Pruning::AllBut { gap, tag } => close_calls(simd, draft, gap, tag, dictionaries),
    };
    for block in 0..draft.words.blocks() {
        for word in set_bits(uncertain.near::<CONTEXT_WORDS, CONTEXT_WORDS>(block), block * BLOCK) {
            visit(word as u16, uncertain.contains(word as u16));
        }
    }
}

/// The words whose tags can bear on a cut, where only the gaps closer than `gap` are searched.
#[inline(always)]
pub fn words_that_bear_on_cuts(simd: impl Simd, words: &Words, boundaries: &Boundaries, gap: GapScore) -> WordSet {
    let close = words_at_close_gaps(simd, words, boundaries, gap);
    let mut set = WordSet::zeroed();
    for block in 0..words.blocks() {
        set.set_block(block, close.near::<TAGS_BEFORE, TAGS_AFTER>(block));
    }
    set
}

/// All but the edges, and the words whose every gap and whose tag are forced.
#[inline(always)]
fn words_with_a_choice(draft: Draft) -> WordSet {
    let mut set = WordSet::zeroed();
    for word in FIRST_WORD..draft.words.end {
        let Range { start, end } = draft.words.positions(word);
        let atoms = &draft.atoms[atom_at(start)..];
        let has_free_gap = atoms.iter().take(usize::from(end - start) + 1).any(|atom| atom.gap == Gap::Free);
        let has_free_tag = !matches!(atoms[0].hint.tag(), TagHint::Fixed(_));
        set.insert_if(word, (has_free_gap || has_free_tag) && atoms[0].class != Class::EDGE);
    }
    set
}

#[inline(always)]
fn words_at_close_gaps(simd: impl Simd, words: &Words, boundaries: &Boundaries, gap: GapScore) -> WordSet {
    let mut set = WordSet::zeroed();
    let uncertain = &boundaries.uncertain;
    for first in batches(uncertain.len) {
        let is_close = boundaries.scores_at(uncertain.batch(simd, first)).abs().simd_lt(i32::from(gap.0));
        for index in set_bits((is_close & in_use(simd, first, uncertain.len)).to_bitmask(), first.into()) {
            let position = uncertain.items[index as u16];
            set.insert_if(words.at(position), true);
            set.insert_if(words.at(position - 1), true);
        }
    }
    set
}

/// The words at close gaps, and their neighbours with close tags. Other tags gain little from a narrow search.
#[inline(always)]
fn close_calls(
    simd: impl Simd,
    draft: Draft,
    gap: GapScore,
    tag: TagMargin,
    dictionaries: Option<Dictionaries>,
) -> WordSet {
    let mut must_search = words_at_close_gaps(simd, draft.words, draft.boundaries, gap);
    if let Some(dictionaries) = dictionaries {
        insert_forbidden_words(draft, dictionaries, &mut must_search);
    }
    let mut uncertain = must_search;
    for block in 0..draft.words.blocks() {
        for word in set_bits(must_search.near::<1, 1>(block) & !must_search.block(block), block * BLOCK) {
            uncertain.insert_if(word as u16, draft.words.states[word as u16].margin < tag);
        }
    }
    uncertain
}

fn insert_forbidden_words(draft: Draft, dictionaries: Dictionaries, set: &mut WordSet) {
    for word in FIRST_WORD..draft.words.end {
        let Range { start, end } = draft.words.positions(word);
        let known = dictionaries.look_up(&draft.atoms[atom_at(start)..atom_at(end)]);
        set.insert_if(word, !dictionaries.may_end(draft.words.states[word].tag, known));
    }
}

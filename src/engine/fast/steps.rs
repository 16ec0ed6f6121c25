//! The steps of the search: one for each atom of an uncertain span, and one for each context word.
//!
//! A step holds what the features know of its place in the draft. None of that depends on the pruning, so one model
//! serves every beam.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;

use super::buffers::Array;
use super::draft::Draft;
use super::lattice::atom_at;
use super::pruning::{CLOSE_GAP, Pruning};
use super::scores::GapScore;
use super::spans;
use super::word_class::{NO_TAG, WordClass};
use super::words::{FIRST_WORD, WordState};
use crate::engine::Word;
use crate::engine::beam::boundary;
use crate::engine::beam::dictionaries::Dictionaries;
use crate::engine::beam::features::{Freedom, TagChoice};
use crate::model::TagId;
use crate::simd::{BATCH, append_first, field, load_pairs};
use crate::text::Gap;

/// The sets of the search's local features. A step has a bit for each that fires.
pub mod local_set {
    /// Wherever a word may start, but for a context word.
    pub const OPEN: usize = 0;
    /// There, if the likely word has no class of its own.
    pub const RARE: usize = 1;
    /// There, if the gap before the likely word is a close call, or it has a rival.
    pub const CLOSE_GAP: usize = 2;
    pub const COUNT: usize = 3;
}

#[derive(Clone, Copy, Zeroable)]
pub struct StepInfo {
    pub position: u16,
    /// The draft's word that it lies in.
    pub word: u16,
    /// For the gap before it: what is allowed there, and the classifiers' score.
    pub gap: Gap,
    pub score: GapScore,
    /// Of its own atoms.
    pub class: WordClass,
    pub choice: TagChoice,
    /// Whether the two steps before it are context words, so that the beam holds one hypothesis.
    pub follows_context: bool,
    /// The word that probably starts here, which is the rest of the draft's, and the position after that.
    pub likely: WordClass,
    pub likely_end: u16,
    /// The position of the next gap that is no sure join.
    pub sure_end: u16,
    /// The draft's tags of the likely word and the next two.
    pub tags_ahead: [TagId; 3],
    /// What is left of the draft's word before it, and the word after the likely one.
    pub previous: WordClass,
    pub next: WordClass,
    /// The score of the least certain gap inside the likely word or at its end. If that is a close call, the word that
    /// would start here if it went the other way.
    pub weakest: GapScore,
    pub rival: WordClass,
}

#[derive(Zeroable)]
pub struct Steps {
    /// These two are indexed by step.
    pub info: Array<StepInfo>,
    pub local_sets: Array<u8>,
    pub len: u16,
}

impl Steps {
    #[inline(always)]
    pub fn fill(&mut self, simd: impl Simd, draft: Draft, pruning: Pruning, dictionaries: Option<Dictionaries>) {
        self.len = 0;
        let mut context_words = 2;
        spans::each_word(
            simd,
            draft,
            pruning,
            dictionaries,
            #[inline(always)]
            |word, is_uncertain| {
                let first = self.len;
                if is_uncertain {
                    self.add_atoms(draft, pruning, word)
                } else {
                    self.add_context_word(draft, word)
                }
                self.info[first].follows_context = context_words >= 2;
                context_words = if is_uncertain { 0 } else { context_words + 1 };
            },
        );
    }

    #[inline(always)]
    fn add_context_word(&mut self, draft: Draft, word: u16) {
        let state = draft.words.states[word];
        let is_edge = state.class == WordClass::EDGE;
        // An edge has no tag, and the search knows it by the boundary.
        let tag = TagId(state.tag.0.min(boundary(draft.tags).0));
        // No feature may see the line after an edge.
        let tag_after = |offset| if is_edge { NO_TAG } else { draft.words.near(word, offset).tag };
        self.info[self.len] = StepInfo {
            position: draft.words.starts[word],
            word,
            gap: Gap::Cut,
            class: state.class,
            choice: TagChoice { freedom: Freedom::Settled, tag },
            likely: state.class,
            tags_ahead: [state.tag, tag_after(1), tag_after(2)],
            ..StepInfo::zeroed()
        };
        self.local_sets[self.len] = 0;
        self.len += 1;
    }

    /// Adds the atoms of `word`. It goes from the last to the first, to carry the weakest gap along.
    #[inline(always)]
    fn add_atoms(&mut self, draft: Draft, pruning: Pruning, word: u16) {
        let Draft { atoms, lattice, boundaries, words, classes, .. } = draft;
        let Range { start, end } = words.positions(word);
        let next = words.near(word, 1);
        let mut weakest = boundaries.scores[end];
        let mut rival_end = words.starts[word + 2];
        let mut sure_end = end;
        for position in (start..end).rev() {
            let atom = atoms[atom_at(position)];
            let score = boundaries.scores[position];
            let is_first = position == start;
            let gap = match atom.gap {
                Gap::Free if !pruning.leaves_open(score) => [Gap::Join, Gap::Cut][usize::from(is_first)],
                given => given,
            };
            let likely = lattice.class_of(position, end);
            let likely_tag = if is_first { words.states[word].tag } else { classes[likely].usual };
            let has_rival = weakest.abs() < CLOSE_GAP;

            let step = self.len + (position - start);
            self.info[step] = StepInfo {
                position,
                word,
                gap,
                score,
                class: lattice.class_of(position, position + 1),
                choice: atom.hint.tag().into(),
                follows_context: false,
                likely,
                likely_end: end,
                sure_end,
                tags_ahead: [likely_tag, next.tag, words.near(word, 2).tag],
                previous: if is_first { words.near(word, -1).class } else { lattice.class_of(start, position) },
                next: next.class,
                weakest,
                rival: if has_rival { lattice.class_of(position, rival_end) } else { WordClass::NONE },
            };
            let local_sets = 1 << local_set::OPEN
                | classes[likely].is_rare << local_set::RARE
                | u8::from(has_rival || score.abs() < CLOSE_GAP) << local_set::CLOSE_GAP;
            self.local_sets[step] = if gap == Gap::Join { 0 } else { local_sets };
            sure_end = select_unpredictable(score > -CLOSE_GAP, position, sure_end);
            (weakest, rival_end) =
                select_unpredictable(score.abs() < weakest.abs(), (score, position), (weakest, rival_end));
        }
        self.len += end - start;
    }

    /// Takes the classifiers' word for each free gap that `is_settled`, given its position and its score.
    #[cfg(feature = "cli")]
    pub fn settle(&mut self, is_settled: impl Fn(u16, GapScore) -> bool) {
        for at in 0..self.len {
            let step = &mut self.info[at];
            if step.gap == Gap::Free && is_settled(step.position, step.score) {
                step.gap = if step.score.is_cut() { Gap::Cut } else { Gap::Join };
                self.local_sets[at] *= u8::from(step.score.is_cut());
            }
        }
    }

    /// Replaces `out` with the draft's words, but in the spans with those `searched`, whose ends count steps.
    #[inline(always)]
    pub fn splice(&self, simd: impl Simd, draft: Draft, searched: &[Word], out: &mut Vec<Word>) {
        out.clear();
        let mut done = FIRST_WORD;
        let mut first = &self.info[0];
        for word in searched {
            let next = &self.info[word.end];
            if !first.choice.is_settled() {
                copy_words(simd, draft, done..first.word.max(done), out);
                out.push(Word::new(atom_at(next.position) as u16, word.tag));
                done = next.word;
            }
            first = next;
        }
        copy_words(simd, draft, done..draft.words.end, out);
    }
}

#[inline(always)]
fn copy_words(simd: impl Simd, draft: Draft, words: Range<u16>, out: &mut Vec<Word>) {
    // An edge between lines has no tag, and neither need a word of a crafted model.
    let last_tag = draft.tags as u32 - 1;
    for first in words.clone().step_by(BATCH) {
        let states = load_pairs(simd, &draft.words.states.0[first.into()..]);
        let mut batch = [(draft.words.starts.load(simd, first + 1) - 1) & u32::from(u16::MAX)];
        field!(Word.tag).set(&mut batch, field!(WordState.tag).of(&states).min(last_tag));
        append_first(out, &bytemuck::cast(*batch[0]), (words.end - first).into());
    }
}

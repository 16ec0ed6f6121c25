//! What is left for the search: *uncertain spans*, which are runs of words whose cuts or tags are still close calls.
//!
//! Each span gets a settled *context word* on either side, and all are strung together as the steps of one search. A
//! step is a *segment*: the atoms from one gap that may be a cut to the next.

use std::ops::Range;

use bytemuck::Zeroable;

use super::buffers::{Array, BLOCK};
use super::draft::Draft;
use super::lattice::atom_at;
use super::scores::{GapScore, TagMargin};
use super::word_class::{NO_TAG, WordClass};
use super::words::FIRST_WORD;
use crate::engine::Word;
use crate::engine::beam::boundary;
use crate::engine::beam::dictionaries::Dictionaries;
use crate::engine::beam::features::{Freedom, TagChoice};
use crate::model::TagId;
use crate::simd::set_bits;
use crate::text::{PIECE_CHARS, TagHint};

/// The score of a cut that is not searched. Those that are lie nearer to zero.
pub const SURE_CUT: GapScore = GapScore(40);

/// How close a call must be to be searched.
#[derive(Clone, Copy)]
pub struct Thresholds {
    pub gap: GapScore,
    tag: TagMargin,
}

impl Thresholds {
    /// What the search is trained on.
    pub const WIDEST: Self = Self { gap: SURE_CUT, tag: TagMargin(20) };
    const WIDEST_BEAM: usize = 16;

    /// A wider beam has room for more. A beam of one is greedy, and takes every call as it is.
    pub fn for_beam(beam: usize) -> Self {
        let beam = if beam == 1 { 0 } else { beam.min(Self::WIDEST_BEAM) };
        let share = |widest: usize| widest * beam / Self::WIDEST_BEAM;
        Self {
            gap: GapScore(share(Self::WIDEST.gap.0 as usize) as i16),
            tag: TagMargin(share(Self::WIDEST.tag.0.into()) as u8),
        }
    }
}

/// The sets of the search's local features. A segment has a bit for each that fires.
pub mod local_set {
    /// At every segment but a context word.
    pub const OPEN: usize = 0;
    /// Where the likely word has no class of its own.
    pub const RARE: usize = 1;
    /// Where the gap before the segment, or the one after it, is uncertain.
    pub const UNCERTAIN_GAP: usize = 2;
    pub const COUNT: usize = 3;
}

#[derive(Clone, Copy, Zeroable)]
pub struct Segment {
    pub start: u16,
    /// The draft's word that it lies in.
    word: u16,
    /// Of the gap before it.
    pub gap: GapScore,
    pub class: WordClass,
    /// Where the choice is free, its tag is that of the likely word.
    pub choice: TagChoice,
    /// The word that probably starts here, which is the rest of the draft's, and the step after that.
    pub likely: WordClass,
    pub likely_end: u16,
    /// The shorter or longer word that could start here instead, and its usual tag.
    pub rival: WordClass,
    pub rival_tag: TagId,
    pub runner_up: TagId,
    pub margin: TagMargin,
}

/// A bit for each word, after an empty block and before another.
#[derive(Clone, Copy, Zeroable)]
struct WordSet([u64; PIECE_CHARS / BLOCK + 3]);

impl WordSet {
    #[inline(always)]
    fn insert(&mut self, word: u16) {
        self.0[usize::from(word) / BLOCK + 1] |= 1 << (usize::from(word) % BLOCK);
    }

    /// The words of a block that are in the set.
    #[inline(always)]
    fn block(&self, block: usize) -> u64 {
        self.0[block + 1]
    }

    /// The words of a block that have a neighbour in the set.
    #[inline(always)]
    fn neighbours(&self, block: usize) -> u64 {
        let [earlier, own, later] = [self.0[block], self.0[block + 1], self.0[block + 2]];
        let after_one = own << 1 | earlier >> (BLOCK - 1);
        let before_one = own >> 1 | later << (BLOCK - 1);
        after_one | before_one
    }
}

#[derive(Zeroable)]
pub struct Spans {
    /// These two are indexed by step.
    pub segments: Array<Segment>,
    pub local_sets: Array<u8>,
    pub steps: u16,
    filtered: Array<u16>,
}

impl Spans {
    pub fn is_empty(&self) -> bool {
        self.steps == 0
    }

    /// Finds the spans of `draft`. A word with a tag that the `dictionaries` forbid is searched too.
    #[inline(always)]
    pub fn find(&mut self, draft: Draft, thresholds: Thresholds, dictionaries: Option<Dictionaries>) {
        let blocks = usize::from(draft.words.end) / BLOCK + 1;
        let uncertain = self.uncertain_words(draft, thresholds, dictionaries, blocks);
        self.steps = 0;
        for block in 0..blocks {
            for word in set_bits(uncertain.block(block) | uncertain.neighbours(block), block * BLOCK) {
                if uncertain.block(block) >> (word % BLOCK) & 1 == 0 {
                    self.add_context_word(draft, word as u16)
                } else {
                    self.add_uncertain_word(draft, thresholds, word as u16)
                }
            }
        }
    }

    #[inline(always)]
    fn uncertain_words(
        &mut self,
        draft: Draft,
        thresholds: Thresholds,
        dictionaries: Option<Dictionaries>,
        blocks: usize,
    ) -> WordSet {
        let Draft { boundaries, words, .. } = draft;
        let mut must_search = WordSet::zeroed();
        let is_close_gap = |position| boundaries.scores[position].abs() < thresholds.gap;
        for &position in self.filter(boundaries.uncertain.all(), is_close_gap) {
            must_search.insert(words.at(position));
            must_search.insert(words.at(position - 1));
        }
        if let Some(dictionaries) = dictionaries {
            insert_forbidden_words(draft, dictionaries, &mut must_search);
        }

        let mut close_tags = WordSet::zeroed();
        for &word in self.filter(words.close.all(), |word| words.states[word].margin < thresholds.tag) {
            close_tags.insert(word);
        }
        // A tag between two settled words has nothing to gain from a search.
        let mut uncertain = must_search;
        for block in 0..blocks {
            let beside_another = close_tags.neighbours(block) | must_search.neighbours(block);
            uncertain.0[block + 1] |= close_tags.block(block) & beside_another;
        }
        uncertain
    }

    /// The `items` that are `wanted`, found without a branch.
    #[inline(always)]
    fn filter(&mut self, items: &[u16], wanted: impl Fn(u16) -> bool) -> &[u16] {
        let mut count = 0;
        for &item in items {
            self.filtered.push_if(&mut count, item, wanted(item));
        }
        &self.filtered.0[..count.into()]
    }

    #[inline(always)]
    fn add_context_word(&mut self, draft: Draft, word: u16) {
        let state = draft.words.states[word];
        let segment = Segment {
            start: draft.words.starts[word],
            word,
            gap: SURE_CUT,
            class: state.class,
            choice: TagChoice { freedom: Freedom::Settled, tag: tag_or_boundary(state.tag, draft.tags) },
            likely: state.class,
            ..Segment::zeroed()
        };
        self.push(segment, 0);
    }

    /// Adds a segment for each part of `word` between its uncertain gaps.
    #[inline(always)]
    fn add_uncertain_word(&mut self, draft: Draft, thresholds: Thresholds, word: u16) {
        let Draft { atoms, lattice, boundaries, words, classes, tags } = draft;
        let is_uncertain = |position: u16| boundaries.scores[position].abs() < thresholds.gap;
        let Range { start: word_start, end: word_end } = words.positions(word);
        let state = words.states[word];
        let first_step = self.steps;

        let mut start = word_start;
        while start < word_end {
            let end = (start + 1..word_end).find(|&position| is_uncertain(position)).unwrap_or(word_end);
            let class = lattice.class_of(start, end);
            let likely = lattice.class_of(start, word_end);
            let rival = if end < word_end {
                class
            } else if is_uncertain(word_end) {
                lattice.class_of(start, words.starts[word + 2])
            } else {
                WordClass::NONE
            };
            let likely_tag = if start == word_start { state.tag } else { classes[likely].usual };
            let choice = match atoms[atom_at(start)].hint.tag {
                TagHint::Any => TagChoice { freedom: Freedom::Any, tag: tag_or_boundary(likely_tag, tags) },
                hint => hint.into(),
            };
            let segment = Segment {
                start,
                word,
                gap: if is_uncertain(start) { boundaries.scores[start] } else { SURE_CUT },
                class,
                choice,
                likely,
                // Set below, once it is known.
                likely_end: 0,
                rival,
                rival_tag: classes[rival].usual,
                runner_up: if start == word_start { state.runner_up } else { NO_TAG },
                margin: state.margin,
            };
            let has_uncertain_gap = is_uncertain(start) || rival != WordClass::NONE;
            let local_sets = 1 << local_set::OPEN
                | classes[likely].is_rare << local_set::RARE
                | u8::from(has_uncertain_gap) << local_set::UNCERTAIN_GAP;
            self.push(segment, local_sets);
            start = end;
        }
        for step in first_step..self.steps {
            self.segments[step].likely_end = self.steps;
        }
    }

    #[inline(always)]
    fn push(&mut self, segment: Segment, local_sets: u8) {
        self.segments[self.steps] = segment;
        self.local_sets[self.steps] = local_sets;
        self.steps += 1;
    }

    /// Replaces `out` with the draft's words, but in the spans with those `searched`, whose ends count steps.
    pub fn splice(&self, draft: Draft, searched: &[Word], out: &mut Vec<Word>) {
        out.clear();
        let mut done = FIRST_WORD;
        let mut first = &self.segments[0];
        for word in searched {
            let next = &self.segments[word.end];
            if !first.choice.is_settled() {
                copy_words(draft, done..first.word.max(done), out);
                out.push(Word { end: atom_at(next.start) as u16, tag: word.tag });
                done = next.word;
            }
            first = next;
        }
        copy_words(draft, done..draft.words.end, out);
    }
}

/// An edge has no tag, and the search knows it by the boundary.
#[inline(always)]
fn tag_or_boundary(tag: TagId, tags: usize) -> TagId {
    TagId(tag.0.min(boundary(tags).0))
}

fn insert_forbidden_words(draft: Draft, dictionaries: Dictionaries, set: &mut WordSet) {
    for word in FIRST_WORD..draft.words.end {
        let Range { start, end } = draft.words.positions(word);
        let known = dictionaries.look_up(&draft.atoms[atom_at(start)..atom_at(end)]);
        if !dictionaries.may_end(draft.words.states[word].tag, known) {
            set.insert(word);
        }
    }
}

#[inline]
fn copy_words(draft: Draft, words: Range<u16>, out: &mut Vec<Word>) {
    // An edge between lines has no tag, and neither need a word of a crafted model.
    let last_tag = (draft.tags - 1) as u8;
    let states = &draft.words.states.0[words.start.into()..words.end.into()];
    let end_positions = &draft.words.starts.0[usize::from(words.start) + 1..];
    let both = states.iter().zip(end_positions);
    out.extend(both.map(|(state, end)| Word { end: end.wrapping_sub(1), tag: TagId(state.tag.0.min(last_tag)) }));
}

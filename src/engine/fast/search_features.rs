//! The features of the search over the uncertain spans: each template, and when it fires.
//!
//! To add a template, give it a free slot in the table, and fire it in the method that sees all that it needs
//! (`beam/features.rs` says what each sees). A new slot of the contexts needs its end in [`CONTEXT_STARTS`]. Training
//! and listing follow from that. None may look back past the last word, since the signature is t0 alone.

use super::indexed::{ContextStarts, Feature, IndexedWeights, Table, Template, templates};
use super::lattice::{CLASS_PATTERNS, Lattice};
use super::scores::TagScore;
use super::spans::{SURE_CUT, Segment, Spans, local_set};
use super::word_class::WordClass;
use crate::engine::beam::features::{BLOCK, Features, Given, Sink, TagPrior};
use crate::engine::beam::signature::TagSignature;
use crate::engine::beam::weights::{Found, Weights};
use crate::engine::beam::{Hypothesis, Score};
use crate::simd::{Rows, Width, bit_of_each_byte};
use crate::text::Gap;

/// How far behind the likely tags the others start.
const UNLIKELY: i16 = 3 * TagScore::SCALE as i16;
/// How many levels a gap's score is rounded to. The last is a sure cut.
pub const LEVELS: u16 = 11;

pub const WORD_SLOTS: usize = 8;
/// A slot of the contexts takes as many places as it has keys: tags, two levels, one level, and patterns of classes.
pub const CONTEXT_STARTS: ContextStarts =
    &[0, TAG_KEYS, TAG_KEYS + LEVELS * LEVELS, CLASSES_START, CLASSES_START + CLASS_PATTERNS];
const TAG_KEYS: u16 = 256;
const CLASSES_START: u16 = 512;

/// By [`kind`].
#[cfg(feature = "cli")]
const KINDS: [&str; 5] = ["<1>", "<2 unknown>", "<2 known>", "<3+ unknown>", "<3+ known>"];

// After the colon comes the tag that the feature is conjoined with. w0 and w1 are the word that starts here and the
// next one, as the classifiers cut them. Where it goes with t0, w-1 is the segment before them.
templates! {
    NEXT_WORD = Words[0], "w1: t0", WordClass;
    WORD = Words[1], "w0: t0", WordClass;
    PREVIOUS_SEGMENT = Words[2], "w-1: t0", WordClass;
    COMPLETED_WORD = Words[3], "w-1: t-1", WordClass;
    RIVAL_WORD = Words[4], "rival of w0: t0", WordClass;
    PARTIAL_WORD = Words[5], "partial word, appended: t0", WordClass;
    FIRST_ATOM = Symbols[0], "start(w0) kind(w0): t0", Symbol, KINDS;
    LAST_ATOM = Symbols[5], "end(w0) kind(w0): t0", Symbol, KINDS;
    COMPLETED_LAST_ATOM = Symbols[10], "end(w-1) kind(w-1): t-1", Symbol, KINDS;
    APPENDED_ATOM = Symbols[15], "c0, appended: t0", Symbol;
    /// `FastEngine::retag` must know every template whose key holds a tag.
    pub PREVIOUS_TAG = Contexts[0], "t-1: t0", Tag;
    GAP_LEVELS = Contexts[1], "gap scores: t0", TwoLevels;
    APPENDED_GAP_LEVEL = Contexts[2], "gap score, appended: t0", Number;
    CLASSES = Contexts[3], "classes around w0: t0", ClassesAround;
}

#[derive(Clone, Copy)]
pub struct SearchFeatures<'a> {
    pub lattice: &'a Lattice,
    pub spans: &'a Spans,
}

impl Features for SearchFeatures<'_> {
    type Feature = Feature;
    type Signature = TagSignature;
    const LOCAL_SETS: usize = local_set::COUNT;
    const SHARES_LAST_WORDS: bool = false;
    #[cfg(feature = "cli")]
    const TAG_FREE_WEIGHTS: bool = true;

    #[inline(always)]
    fn append(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<Feature>) {
        let here = self.segment(at);
        sink.cell(APPENDED_ATOM.feature(self.lattice.symbol(here.start).0), from.tag);
        sink.cell(APPENDED_GAP_LEVEL.feature(level(here)), from.tag);
        sink.cell(PARTIAL_WORD.feature(self.after_appending(from, at).0), from.tag);
    }

    #[inline(always)]
    fn local(&self, at: usize, set: usize, sink: &mut impl Sink<Feature>) {
        let here = self.segment(at);
        let next_word = self.segment(here.likely_end.into());
        match set {
            local_set::OPEN => {
                sink.row(NEXT_WORD.feature(next_word.likely.0));
                sink.row(WORD.feature(here.likely.0));
                sink.row(PREVIOUS_SEGMENT.feature(self.previous_segment(at).class.0));
            }
            local_set::RARE => {
                let start = here.start;
                let end = next_word.start;
                let kind = kind(here.likely, start, end);
                sink.row(FIRST_ATOM.variant(kind, self.lattice.symbol(start).0));
                sink.row(LAST_ATOM.variant(kind, self.lattice.symbol_before(end).0));
                sink.row(CLASSES.feature(self.lattice.classes_around(start, end)));
            }
            local_set::UNCERTAIN_GAP => {
                sink.row(GAP_LEVELS.feature(level(here) * LEVELS + level(self.segment(at + 1))));
                sink.row(RIVAL_WORD.feature(here.rival.0));
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn separate(&self, at: usize, from: &Hypothesis, _: &[Hypothesis], sink: &mut impl Sink<Feature>) {
        let here = self.segment(at);
        sink.row(PREVIOUS_TAG.feature(from.tag.0.into()));
        // If every hypothesis completes the same context word here, its features could tell none of them apart.
        if !(self.previous_segment(at).choice.is_settled() && is_sure_cut(here)) {
            let completed = WordClass(from.word as u16);
            let kind = kind(completed, self.segment(from.start.into()).start, here.start);
            sink.cell(COMPLETED_WORD.feature(completed.0), from.tag);
            sink.cell(COMPLETED_LAST_ATOM.variant(kind, self.lattice.symbol_before(here.start).0), from.tag);
        }
    }

    #[inline(always)]
    fn expected(&self, at: usize, set: usize, sink: &mut impl Sink<Feature>) {
        if set == local_set::UNCERTAIN_GAP {
            let here = self.segment(at);
            let end = self.segment(at + 1).start;
            let kind = kind(here.class, here.start, end);
            sink.row(COMPLETED_WORD.feature(here.class.0));
            sink.row(COMPLETED_LAST_ATOM.variant(kind, self.lattice.symbol_before(end).0));
            sink.row(APPENDED_ATOM.feature(self.lattice.symbol(here.start).0));
        }
    }

    #[inline(always)]
    fn steps(&self) -> usize {
        self.spans.steps.into()
    }

    #[inline(always)]
    fn first_atom(&self, at: usize) -> usize {
        // The edge before the piece has no atom.
        self.segment(at).start.saturating_sub(1).into()
    }

    #[inline(always)]
    fn given(&self, at: usize) -> Given {
        let here = self.segment(at);
        let gap = if is_sure_cut(here) { Gap::Cut } else { Gap::Free };
        Given { gap, choice: here.choice, evidence: here.gap.for_search() }
    }

    #[inline(always)]
    fn tag_prior(&self, at: usize) -> Option<TagPrior> {
        let here = self.segment(at);
        let behind = i16::from(here.margin.0).min(UNLIKELY);
        let tags = [(here.runner_up, -behind), (here.rival_tag, 0), (here.choice.tag, 0)];
        Some(TagPrior { tags, others: -UNLIKELY })
    }

    #[inline(always)]
    fn word(&self, at: usize, rest: Option<&Hypothesis>) -> u32 {
        let class = match rest {
            Some(rest) => self.after_appending(rest, at),
            None => self.segment(at).class,
        };
        class.0.into()
    }

    #[inline(always)]
    fn local_set_fires(&self, set: usize, first: usize) -> u64 {
        let bytes = self.spans.local_sets.0[usize::from(first as u16)..].first_chunk().expect("the array has room");
        bit_of_each_byte(bytes, (self.steps() - first).min(BLOCK), set)
    }
}

impl<'a> SearchFeatures<'a> {
    #[inline(always)]
    fn segment(&self, at: usize) -> &'a Segment {
        &self.spans.segments[at as u16]
    }

    /// Before the first it is all zeros.
    #[inline(always)]
    fn previous_segment(&self, at: usize) -> &'a Segment {
        self.segment(at.wrapping_sub(1))
    }

    /// The class of the last word of `from`, with the step `at` appended.
    #[inline(always)]
    fn after_appending(&self, from: &Hypothesis, at: usize) -> WordClass {
        self.lattice.class_of(self.segment(from.start.into()).start, self.segment(at + 1).start)
    }
}

#[inline(always)]
fn is_sure_cut(segment: &Segment) -> bool {
    segment.gap >= SURE_CUT
}

/// The score of the gap before `segment`, rounded.
#[inline(always)]
fn level(segment: &Segment) -> u16 {
    const PER_LEVEL: u16 = 2 * SURE_CUT.0 as u16 / (LEVELS - 1);
    (segment.gap + SURE_CUT).0 as u16 / PER_LEVEL
}

/// For the positions `start..end`: their length up to three, and if they are several, whether they are a word.
#[inline(always)]
fn kind(class: WordClass, start: u16, end: u16) -> u8 {
    let len = end.wrapping_sub(start);
    u8::from(len > 1) * (1 + u8::from(class.is_word()) + 2 * u8::from(len > 2))
}

/// In a model file, each row includes its feature's tag-free weight.
pub type SearchWeights<'a> = IndexedWeights<'a, WORD_SLOTS>;

impl<'a> Weights<'a, Feature> for SearchWeights<'a> {
    #[inline(always)]
    fn rows<S, const N: usize>(&self, width: Width<S, N>) -> Rows<'a, N> {
        IndexedWeights::rows(self, width)
    }

    #[inline(always)]
    fn find(&self, feature: Feature, _at: usize) -> Found {
        Found { tag_free: Score::ZERO, row: self.row_index(feature, CONTEXT_STARTS) }
    }
}

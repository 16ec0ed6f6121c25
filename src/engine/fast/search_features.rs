//! The features of the search: each template, and when it fires. The classifiers' scores count beside them, as evidence.
//!
//! To add a template, give it a free slot in the first table or a line in the second, and fire it in the method that
//! sees all that it needs (`beam/features.rs` says what each sees). A new slot of the contexts needs its end in
//! [`CONTEXT_STARTS`]. Training and listing follow from that.

use fearless_simd::Simd;

use super::conjunctions::{Conjunction, conjunctions};
use super::indexed::{ContextStarts, Table, Template, templates};
use super::lattice::{CLASS_PATTERNS, Lattice};
use super::pruning::CLOSE_GAP;
use super::scores::GapScore;
use super::search_weights::SearchFeature::{self, Conjunction as Conjoined, Indexed};
use super::steps::{StepInfo, local_set};
use super::tag_evidence::{Priors, TagEvidence};
use super::word_class::WordClass;
use crate::engine::beam::features::{BLOCK, Features, Given, Sink};
use crate::engine::beam::{Hypothesis, Score};
use crate::model::TagId;
use crate::simd::{LANES, Width, bit_of_each_byte};

/// How many levels the score of a close gap is rounded to. The last is for any surer cut.
pub const LEVELS: u16 = 11;
/// How many more levels tell apart the sure cuts, and as many the sure joins. The last must begin under the score
/// from which training looks only at the classifiers' mistakes, or it would learn that they are always wrong there.
const SURE_LEVELS: u16 = 3;
/// In a pair of tags, those whose indices differ by this share weights. Few tag sets have so many.
pub const PAIRED_TAGS: u16 = 128;

pub const WORD_SLOTS: usize = 8;
/// A slot of the contexts takes as many places as it has keys: tags, two levels, one level, patterns of classes, and
/// pairs of tags.
pub const CONTEXT_STARTS: ContextStarts =
    &[0, TAG_KEYS, TAG_KEYS + LEVELS * LEVELS, CLASSES_START, PAIRS_START, PAIRS_START + PAIRED_TAGS * PAIRED_TAGS];
const TAG_KEYS: u16 = 256;
const CLASSES_START: u16 = 512;
const PAIRS_START: u16 = CLASSES_START + CLASS_PATTERNS;

/// By [`kind`].
#[cfg(feature = "cli")]
pub const KINDS: [&str; 5] = ["<1>", "<2 unknown>", "<2 known>", "<3+ unknown>", "<3+ known>"];

// After the colon comes the tag that the feature is conjoined with. w-1 and w-2 are the hypothesis's own. The search has
// not come to w0 and w1, so those are the word that starts here and the next one as the classifiers cut them. The
// partial word goes on as far as they are sure that it does.
templates! {
    NEXT_WORD = Words[0], "w1: t0", WordClass;
    WORD = Words[1], "w0: t0", WordClass;
    DRAFTED_PREVIOUS_WORD = Words[2], "drafted w-1: t0", WordClass;
    COMPLETED_WORD = Words[3], "w-1: t-1", WordClass;
    RIVAL_WORD = Words[4], "rival of w0: t0", WordClass;
    PARTIAL_WORD = Words[5], "partial word, appended: t0", WordClass;
    PREVIOUS_WORD = Words[6], "w-1: t0", WordClass;
    FIRST_ATOM = Symbols[0], "start(w0) kind(w0): t0", Symbol, KINDS;
    LAST_ATOM = Symbols[5], "end(w0) kind(w0): t0", Symbol, KINDS;
    COMPLETED_LAST_ATOM = Symbols[10], "end(w-1) kind(w-1): t-1", Symbol, KINDS;
    APPENDED_ATOM = Symbols[15], "c0, appended: t0", Symbol;
    /// `FastEngine::retag` must know every template here whose key holds a tag.
    pub PREVIOUS_TAG = Contexts[0], "t-1: t0", Tag;
    GAP_LEVELS = Contexts[1], "gap scores: t0", TwoLevels;
    APPENDED_GAP_LEVEL = Contexts[2], "gap score, appended: t0", Number;
    CLASSES = Contexts[3], "classes around w0: t0", ClassesAround;
    pub PREVIOUS_TAGS = Contexts[4], "t-2 t-1: t0", TagPair;
}

// d0, d1 and d2 are the tags that the classifiers gave w0 and the two words after it. One with no `OwnTag` holds
// whatever the tag.
conjunctions! {
    W2_W1 = "w-2 w-1: t-1", [WordClass, WordClass];
    T2_W1 = "t-2 w-1: t-1", [Tag, WordClass];
    T2_W1_T1 = "t-2 w-1: t-1", [Tag, WordClass, OwnTag];
    START1_KIND1_T1 = "start(w-1) kind(w-1): t-1", [Symbol, Kind, OwnTag];
    W1_T1_W0 = "w-1 w0: t-1", [WordClass, OwnTag, WordClass];
    W1_T1_D0 = "w-1 d0: t-1", [WordClass, OwnTag, Tag];
    W1_T1_D1 = "w-1 d1: t-1", [WordClass, OwnTag, Tag];
    T1_D0_D1_D2 = "d0>d1 d2: t-1", [OwnTag, TwoTags, Tag];
    START0_C0_T0 = "start(w0) c0, appended: t0", [Symbol, Symbol, OwnTag];
}

#[derive(Clone, Copy)]
pub struct SearchFeatures<'a> {
    pub evidence: TagEvidence<'a>,
    pub priors: &'a Priors,
    /// If not, all conjunctions but one are left out.
    pub is_thorough: bool,
}

impl Features for SearchFeatures<'_> {
    type Feature = SearchFeature;
    const LOCAL_SETS: usize = local_set::COUNT;
    const SHARES_LAST_WORDS: bool = false;
    #[cfg(feature = "cli")]
    const TAG_FREE_WEIGHTS: bool = true;

    #[inline(always)]
    fn append(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<SearchFeature>) {
        let here = self.step(at);
        let c0 = self.lattice().symbol(here.position).0;
        let start0 = self.lattice().symbol(self.start_of(from)).0;
        sink.cell(Indexed(APPENDED_GAP_LEVEL.feature(fine_level(here.score))), from.tag);
        if self.is_thorough {
            sink.single(Conjoined(START0_C0_T0.key([start0, c0, from.tag.0.into()])));
        }
        // At a sure gap these would only hold a long word's length against it.
        if here.score.abs() < CLOSE_GAP {
            sink.cell(Indexed(APPENDED_ATOM.feature(c0)), from.tag);
            sink.cell(
                Indexed(PARTIAL_WORD.feature(self.lattice().class_of(self.start_of(from), here.sure_end).0)),
                from.tag,
            );
        }
    }

    #[inline(always)]
    fn local(&self, at: usize, set: usize, sink: &mut impl Sink<SearchFeature>) {
        let &StepInfo { position, score, likely, likely_end, previous, next, weakest, rival, .. } = self.step(at);
        match set {
            local_set::OPEN => {
                sink.row(Indexed(NEXT_WORD.feature(next.0)));
                sink.row(Indexed(WORD.feature(likely.0)));
                sink.row(Indexed(DRAFTED_PREVIOUS_WORD.feature(previous.0)));
            }
            local_set::RARE => {
                let kind = kind(likely, position, likely_end);
                sink.row(Indexed(FIRST_ATOM.variant(kind, self.lattice().symbol(position).0)));
                sink.row(Indexed(LAST_ATOM.variant(kind, self.lattice().symbol_before(likely_end).0)));
                sink.row(Indexed(CLASSES.feature(self.lattice().classes_around(position, likely_end))));
            }
            local_set::CLOSE_GAP => {
                let weakest = if rival == WordClass::NONE { CLOSE_GAP } else { weakest };
                sink.row(Indexed(GAP_LEVELS.feature(level(score) * LEVELS + level(weakest))));
                sink.row(Indexed(RIVAL_WORD.feature(rival.0)));
            }
            _ => {}
        }
    }

    #[inline(always)]
    fn complete_tag(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<SearchFeature>) {
        let here = self.step(at);
        let w1 = from.word as u16;
        let t1 = from.tag.0.into();
        sink.row(Indexed(PREVIOUS_TAG.feature(t1)));
        sink.row(Indexed(PREVIOUS_WORD.feature(w1)));
        // The rest do not see t0, so they could tell none of one hypothesis's successors apart.
        if here.follows_context {
            return;
        }
        let start = self.start_of(from);
        let kind = kind(WordClass(w1), start, here.position);
        let [d0, d1, d2] = here.tags_ahead.map(|tag| u16::from(tag.0));
        sink.cell(Indexed(COMPLETED_WORD.feature(w1)), from.tag);
        sink.cell(Indexed(COMPLETED_LAST_ATOM.variant(kind, self.lattice().symbol_before(here.position).0)), from.tag);
        sink.single(Conjoined(W1_T1_D0.key([w1, t1, d0])));
        if !self.is_thorough {
            return;
        }
        sink.single(Conjoined(START1_KIND1_T1.key([self.lattice().symbol(start).0, kind.into(), t1])));
        sink.single(Conjoined(W1_T1_W0.key([w1, t1, here.likely.0])));
        sink.single(Conjoined(W1_T1_D1.key([w1, t1, d1])));
        sink.single(Conjoined(T1_D0_D1_D2.key([t1, d0 << u8::BITS | d1, d2])));
    }

    #[inline(always)]
    fn separate(&self, at: usize, from: &Hypothesis, history: &[Hypothesis], sink: &mut impl Sink<SearchFeature>) {
        sink.row(Indexed(PREVIOUS_TAGS.feature(tag_pair(from.previous_tag, from.tag))));
        if self.step(at).follows_context || !self.is_thorough {
            return;
        }
        let w1 = from.word as u16;
        let w2 = history[from.back as usize].word as u16;
        let t2 = from.previous_tag.0.into();
        sink.single(Conjoined(W2_W1.key([w2, w1])));
        sink.single(Conjoined(T2_W1.key([t2, w1])));
        sink.single(Conjoined(T2_W1_T1.key([t2, w1, from.tag.0.into()])));
    }

    #[inline(always)]
    fn expected(&self, at: usize, set: usize, sink: &mut impl Sink<SearchFeature>) {
        if set == local_set::OPEN {
            let &StepInfo { position, likely, likely_end, .. } = self.step(at);
            let kind = kind(likely, position, likely_end);
            sink.row(Indexed(PREVIOUS_WORD.feature(likely.0)));
            sink.row(Indexed(COMPLETED_WORD.feature(likely.0)));
            sink.row(Indexed(COMPLETED_LAST_ATOM.variant(kind, self.lattice().symbol_before(likely_end).0)));
        }
    }

    #[inline(always)]
    fn steps(&self) -> usize {
        self.evidence.steps.len.into()
    }

    #[inline(always)]
    fn first_atom(&self, at: usize) -> usize {
        // The edges before the piece have no atom.
        self.step(at).position.saturating_sub(1).into()
    }

    #[cfg(feature = "cli")]
    fn end_atom(&self, at: usize) -> usize {
        let here = self.step(at);
        let len = if here.choice.is_settled() { self.evidence.draft.words.positions(here.word).len() } else { 1 };
        self.first_atom(at) + len
    }

    #[inline(always)]
    fn given(&self, at: usize) -> Given {
        let here = self.step(at);
        Given { gap: here.gap, choice: here.choice, evidence: here.score.for_search() }
    }

    #[inline(always)]
    fn tag_prior(&self, at: usize) -> Option<&[[i16; LANES]]> {
        (!self.step(at).choice.is_one_tag()).then(|| self.priors.row(at, self.evidence.draft.tags))
    }

    #[inline(always)]
    fn word_evidence<S: Simd, const N: usize>(&self, width: Width<S, N>, at: usize, from: &Hypothesis) -> Score {
        self.evidence.correction(width, self.priors, at, from)
    }

    #[inline(always)]
    fn word(&self, at: usize, rest: Option<&Hypothesis>) -> u32 {
        let here = self.step(at);
        let class = match rest {
            Some(rest) => self.lattice().class_of(self.start_of(rest), here.position.wrapping_add(1)),
            None => here.class,
        };
        class.0.into()
    }

    #[inline(always)]
    fn local_set_fires(&self, set: usize, first: usize) -> u64 {
        let sets = &self.evidence.steps.local_sets.0[usize::from(first as u16)..];
        bit_of_each_byte(sets.first_chunk().expect("the array has room"), (self.steps() - first).min(BLOCK), set)
    }

    #[inline(always)]
    fn fires(&self, set: usize, at: usize) -> bool {
        self.evidence.steps.local_sets[at as u16] >> set & 1 != 0
    }
}

impl<'a> SearchFeatures<'a> {
    #[inline(always)]
    fn lattice(&self) -> &'a Lattice {
        self.evidence.draft.lattice
    }

    #[inline(always)]
    fn step(&self, at: usize) -> &'a StepInfo {
        &self.evidence.steps.info[at as u16]
    }

    /// The first position of the last word of `from`.
    #[inline(always)]
    fn start_of(&self, from: &Hypothesis) -> u16 {
        self.step(from.start.into()).position
    }
}

#[inline(always)]
pub fn tag_pair(earlier: TagId, later: TagId) -> u16 {
    u16::from(earlier.0) % PAIRED_TAGS * PAIRED_TAGS + u16::from(later.0) % PAIRED_TAGS
}

/// A gap's score, rounded.
#[inline(always)]
fn level(score: GapScore) -> u16 {
    const PER_LEVEL: u16 = 2 * CLOSE_GAP.0 as u16 / (LEVELS - 1);
    (score.within(CLOSE_GAP) + CLOSE_GAP).0 as u16 / PER_LEVEL
}

/// The same for a close call. The levels of the sure cuts come after those, and then those of the sure joins.
#[inline(always)]
fn fine_level(score: GapScore) -> u16 {
    const PER_LEVEL: u16 = 24;
    let Some(beyond) = (score.abs().0 as u16).checked_sub(CLOSE_GAP.0 as u16) else { return level(score) };
    LEVELS - 1 + (beyond / PER_LEVEL).min(SURE_LEVELS - 1) + SURE_LEVELS * u16::from(score < GapScore::EVEN)
}

/// For the positions `start..end`: their length up to three, and if they are several, whether they are a word.
#[inline(always)]
fn kind(class: WordClass, start: u16, end: u16) -> u8 {
    let len = end.wrapping_sub(start);
    u8::from(len > 1) * (1 + u8::from(class.is_word()) + 2 * u8::from(len > 2))
}

/// Whether a feature is conjoined with a tag that is already chosen, and not with the one being chosen.
#[cfg(feature = "cli")]
pub fn is_for_own_tag(feature: super::indexed::Feature) -> bool {
    let key = feature.key;
    let templates = [COMPLETED_WORD, PARTIAL_WORD, APPENDED_ATOM, APPENDED_GAP_LEVEL];
    templates.iter().any(|template| template.feature(key) == feature)
        || (0..KINDS.len() as u8).any(|kind| COMPLETED_LAST_ATOM.variant(kind, key) == feature)
}

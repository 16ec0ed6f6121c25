//! What the search needs from a feature set and from its weights.
//!
//! A feature set lists its features to a [`Sink`]. Scoring sums them and an update changes them, so each feature is
//! defined once.

use bytemuck::Zeroable;

use super::hypothesis::Hypothesis;
use crate::learn::Chunk;
use crate::model::TagId;
use crate::text::{Gap, TagHint};

pub const GROUPS: usize = 3;

pub trait Sink<T> {
    /// A feature conjoined with the tag being chosen: its whole row is added.
    fn row(&mut self, feature: T);
    /// A feature conjoined with a tag that is already fixed: one lane of its row is added.
    fn cell(&mut self, feature: T, tag: TagId);
    /// A feature that has a single weight and no row.
    fn single(&mut self, feature: T);

    /// False where cells would add the same to every candidate, so that they need not be worked out.
    #[inline(always)]
    fn wants_cells(&self) -> bool {
        true
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Zeroable)]
#[repr(u8)]
pub enum Freedom {
    Any = 0,
    /// There is a cut, and only this tag. What all hypotheses share need not be scored at all.
    Settled,
    Likely,
    Only,
}

/// Which tags a word that starts at a step may take. A flat pair, so that it can be chosen without a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Zeroable)]
#[repr(C, align(2))]
pub struct Choice {
    pub freedom: Freedom,
    pub tag: TagId,
}

impl Choice {
    pub const ANY: Self = Self { freedom: Freedom::Any, tag: TagId(0) };

    #[inline(always)]
    pub fn settled(tag: TagId) -> Self {
        Self { freedom: Freedom::Settled, tag }
    }

    #[inline(always)]
    pub fn is_settled(self) -> bool {
        self.freedom == Freedom::Settled
    }
}

impl From<TagHint> for Choice {
    #[inline(always)]
    fn from(hint: TagHint) -> Self {
        match hint {
            TagHint::Any => Self::ANY,
            TagHint::Likely(tag) => Self { freedom: Freedom::Likely, tag: TagId(tag) },
            TagHint::Fixed(tag) => Self { freedom: Freedom::Only, tag: TagId(tag) },
        }
    }
}

/// What is given at one step of the search.
#[derive(Clone, Copy)]
pub struct Step {
    pub gap: Gap,
    pub choice: Choice,
    /// Added to every separate action, in units of weight.
    pub evidence: i16,
}

/// What the tags start from at a step, in units of weight. Of two scores for one tag, the later counts.
#[derive(Clone, Copy)]
pub struct Leaning {
    pub tags: [(u8, i16); 3],
    pub others: i16,
}

/// A feature set, applied to one piece. The search takes it in steps of one or more atoms, and `at` counts those.
pub trait Features: Copy {
    /// It converts to the key that training and listings know it by.
    type Feature: Copy + Into<u64>;
    /// Of the separate actions that share a signature only the best lives. The paper's is t0 t-1 w-1. The other is
    /// t0 alone, which keeps the beam much narrower. Neither loses anything that its features could tell apart.
    const FULL_SIGNATURE: bool;
    /// Whether a row or a cell also learns a weight that holds for every tag.
    const TAG_FREE_WEIGHTS: bool;

    /// How many steps there are. The last has one tag, and its word is no part of the result.
    fn steps(&self) -> usize;
    fn step(&self, at: usize) -> Step;
    #[inline(always)]
    fn leaning(&self, _at: usize) -> Option<Leaning> {
        None
    }
    /// The index of the step's first atom.
    fn atom(&self, at: usize) -> usize;

    /// The features of separating at `at` that are the same for every hypothesis come in up to [`GROUPS`] groups. This
    /// has a bit for each group that fires at `at`. The first fires unless the step is settled.
    fn groups(&self, at: usize) -> u8;
    /// For the 64 steps from `first` on, whether `group` fires.
    #[inline(always)]
    fn firing(&self, group: usize, first: usize) -> u64 {
        let steps = (first..self.steps().min(first + 64)).rev();
        steps.fold(0, |bits, at| bits << 1 | u64::from(self.groups(at) >> group & 1))
    }
    fn position(&self, at: usize, group: usize, sink: &mut impl Sink<Self::Feature>);
    /// Where `group` fires, the features of hypotheses that are worth prefetching.
    #[inline(always)]
    fn likely_cells(&self, _at: usize, _group: usize, _sink: &mut impl Sink<Self::Feature>) {}
    /// Those that depend only on the word that it completes, the last of `from`, or are cells of that word's tag.
    /// Only with the full signature, which asks the same of [`Self::append`] and [`Self::word`].
    #[inline(always)]
    fn complete_word(&self, _at: usize, _from: &Hypothesis, _sink: &mut impl Sink<Self::Feature>) {}
    /// Those that depend only on that word and its tag. Only with the full signature.
    #[inline(always)]
    fn complete_tag(&self, _at: usize, _from: &Hypothesis, _sink: &mut impl Sink<Self::Feature>) {}
    /// The rest.
    fn separate(&self, at: usize, from: &Hypothesis, arena: &[Hypothesis], sink: &mut impl Sink<Self::Feature>);
    fn append(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<Self::Feature>);

    /// The id of the word that ends with the step `at`, and goes on from the last word of `rest` if that is given.
    fn word(&self, at: usize, rest: Option<&Hypothesis>) -> u32;
}

/// Relative to separating with any tag but `tag`.
#[derive(Clone, Copy)]
pub struct Handicap {
    pub append: i16,
    pub tag: Option<(TagId, i16)>,
}

/// Where weights come from: a compiled model, or a perceptron in training.
pub trait Scorer<'a, F: Features>: Copy {
    type Rows<const N: usize>: Rows<'a, N>;

    fn rows<const N: usize>(&self) -> Self::Rows<N>;
    /// The feature's weight for every tag, and the index of its row.
    fn find(&self, feature: F::Feature, at: usize) -> (i8, usize);

    /// What training adds to the scores at `at`, so that the gold action has to win by a margin.
    #[inline(always)]
    fn handicap(&self, _at: usize) -> Option<Handicap> {
        None
    }
}

/// Rows of `N` chunks.
pub trait Rows<'a, const N: usize>: Copy {
    fn row(self, index: usize) -> &'a [Chunk; N];
}

impl<'a, const N: usize> Rows<'a, N> for &'a [[Chunk; N]] {
    /// Zeros for an index that only a crafted model file gives.
    #[inline(always)]
    fn row(self, index: usize) -> &'a [Chunk; N] {
        self.get(index).unwrap_or(const { &[[0; 16]; N] })
    }
}

impl<'a, const N: usize> Rows<'a, N> for &'a [[Chunk; N]; 1 << 16] {
    #[inline(always)]
    fn row(self, index: usize) -> &'a [Chunk; N] {
        &self[usize::from(index as u16)]
    }
}

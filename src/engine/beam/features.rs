//! What the search needs from a feature set.
//!
//! A feature set lists its features to a [`Sink`]. One sink sums their weights and another updates them, so tagging
//! and training share one definition of each feature.

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::hypothesis::Hypothesis;
use super::score::Score;
use crate::model::TagId;
use crate::simd::{LANES, Width};
use crate::text::{Gap, TagHint};

/// How many steps [`Features::local_set_fires`] speaks of at once.
pub const BLOCK: usize = 64;

/// Takes features. Each has a row of weights, with a lane for each tag.
pub trait Sink<Feature> {
    /// A feature conjoined with the tag being chosen. Its whole row counts.
    fn row(&mut self, feature: Feature);
    /// A feature conjoined with a tag that is already chosen. One lane of its row counts.
    fn cell(&mut self, feature: Feature, tag: TagId);
    /// A feature with no tag. It has a single weight.
    fn single(&mut self, feature: Feature);
}

/// A feature set, applied to one piece.
///
/// The search takes the piece in *steps*, and `at` counts those. A step is an atom, or a whole word that is settled.
/// The features of separating are split by how much of the hypothesis they see, so that the search can sum each kind as
/// seldom as possible. None may see further back than w-2 and t-2, or pruning by signature would lose the best.
pub trait Features: Copy {
    /// It converts to the key that training and listings know it by.
    type Feature: Copy + Into<u64>;
    /// How many sets the [`Self::local`] features come in.
    const LOCAL_SETS: usize;
    /// Whether the beam often holds one last word with many tags, so that it pays to score that word once for them all.
    const SHARES_LAST_WORDS: bool;
    /// Whether a row or a cell also learns a weight that holds for every tag.
    #[cfg(feature = "cli")]
    const TAG_FREE_WEIGHTS: bool;

    /// How many steps there are. The last has one tag, and its word is no part of the result.
    fn steps(&self) -> usize;
    /// The index of the step's first atom.
    fn first_atom(&self, at: usize) -> usize;
    /// The index of the atom after its last.
    #[cfg(feature = "cli")]
    fn end_atom(&self, at: usize) -> usize {
        self.first_atom(at) + 1
    }
    fn given(&self, at: usize) -> Given;
    /// What each tag's score starts from, at a step where the tag is free: its lanes, and padding after them.
    #[inline(always)]
    fn tag_prior(&self, _at: usize) -> Option<&[[i16; LANES]]> {
        None
    }
    /// What completing the last word of `from` scores before any feature.
    #[inline(always)]
    fn word_evidence<S: Simd, const N: usize>(&self, _: Width<S, N>, _at: usize, _from: &Hypothesis) -> Score {
        Score::ZERO
    }
    /// The id of the word that ends with the step `at`. It goes on from the last word of `rest`, or starts here.
    fn word(&self, at: usize, rest: Option<&Hypothesis>) -> u32;

    /// The features of appending. They see only the last word of `from`, and its tag in cells.
    fn append(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<Self::Feature>);

    /// A bit for each of the [`BLOCK`] steps from `first` on at which a set of local features fires. Set 0 fires at
    /// every step where a word may start, unless it is settled.
    fn local_set_fires(&self, set: usize, first: usize) -> u64;
    /// The same for one step.
    fn fires(&self, set: usize, at: usize) -> bool;
    /// The features of separating that see no hypothesis at all.
    fn local(&self, at: usize, set: usize, sink: &mut impl Sink<Self::Feature>);
    /// Those that see only the word that is completed, the last of `from`, and its tag in cells. They are summed once
    /// for each signature, so that must hold this word and tag.
    #[inline(always)]
    fn complete_word(&self, _at: usize, _from: &Hypothesis, _sink: &mut impl Sink<Self::Feature>) {}
    /// Those that see only that word and its tag, under the same condition.
    #[inline(always)]
    fn complete_tag(&self, _at: usize, _from: &Hypothesis, _sink: &mut impl Sink<Self::Feature>) {}
    /// The other features of separating. They may see all of `from`, whose earlier words are in `history`.
    fn separate(&self, at: usize, from: &Hypothesis, history: &[Hypothesis], sink: &mut impl Sink<Self::Feature>);

    /// Where a local set fires, the features that the hypotheses will probably have. They are only prefetched.
    #[inline(always)]
    fn expected(&self, _at: usize, _set: usize, _sink: &mut impl Sink<Self::Feature>) {}
}

/// What is known of a step before the search.
#[derive(Clone, Copy)]
pub struct Given {
    pub gap: Gap,
    pub choice: TagChoice,
    /// Added to every separate action.
    pub evidence: Score,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Zeroable)]
#[repr(u8)]
pub enum Freedom {
    Any = 0,
    /// A word starts here with this tag, so what it scores whatever the hypothesis does not matter.
    Settled,
    /// Any, but this one has a head start.
    Likely,
    Only,
}

/// Which tags a word that starts at a step may take. A flat pair, so that it can be chosen without a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Zeroable)]
#[repr(C, align(2))]
pub struct TagChoice {
    pub freedom: Freedom,
    pub tag: TagId,
}

impl TagChoice {
    #[inline(always)]
    pub fn is_settled(self) -> bool {
        self.freedom == Freedom::Settled
    }

    #[inline(always)]
    pub fn is_one_tag(self) -> bool {
        matches!(self.freedom, Freedom::Settled | Freedom::Only)
    }
}

impl From<TagHint> for TagChoice {
    #[inline(always)]
    fn from(hint: TagHint) -> Self {
        match hint {
            TagHint::Any => Self { freedom: Freedom::Any, tag: TagId::default() },
            TagHint::Likely(tag) => Self { freedom: Freedom::Likely, tag: TagId(tag) },
            TagHint::Fixed(tag) => Self { freedom: Freedom::Only, tag: TagId(tag) },
        }
    }
}

//! Engines turn the atoms of one piece into tagged words. Everything above them is shared.
//!
//! `beam` is the decoder of Zhang and Clark. `paper` runs it with their features, and `fast`, the default, with
//! classifiers in front. `published` has three other systems.

#[cfg(feature = "cli")]
mod ablation;
pub mod beam;
#[cfg(feature = "cli")]
mod example;
pub mod fast;
#[cfg(feature = "cli")]
mod names;
mod open;
pub mod paper;
pub mod published;

#[cfg(feature = "cli")]
pub use self::{
    ablation::Ablation,
    example::Example,
    names::ListedWeight,
    open::{BeamEngine, FeatureSet},
};
pub use open::open;

use crate::model::TagId;
use crate::text::Atom;
use published::{cascade, crf_svm, stacked};

/// One word of an analysis: the index of the atom after its last, and its tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    pub end: u16,
    pub tag: TagId,
}

/// One thread's buffers. They fit any model, so a thread can move between models without allocating.
#[derive(Default)]
pub struct Scratch {
    pub beam: beam::Scratch,
    pub fast: fast::FastScratch,
    cascade: cascade::Scratch,
    stacked: stacked::Scratch,
    crf_svm: crf_svm::Scratch,
}

pub trait Engine: Send + Sync {
    /// Replaces `words` with the best analysis of `atoms`, which are at most a piece, not empty, and start with a cut.
    /// It obeys their gaps and hints.
    fn decode(&self, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>);

    /// How good the cuts of the `words` that were just decoded are, beside those of the same atoms under other marks.
    fn cut_score(&self, scratch: &Scratch, words: &[Word]) -> i32;

    /// Every weight that is not zero.
    #[cfg(feature = "cli")]
    fn weights(&self, model: &crate::model::Model) -> Vec<ListedWeight>;

    /// Whether several lines may come as one piece, with two default atoms between each and the next. Those become a
    /// word each, and every line gets the words that it would get alone.
    fn takes_lines(&self) -> bool {
        false
    }

    fn uncertainty(&self) -> Option<&dyn Uncertainty> {
        None
    }
}

/// An engine that can say how sure it is of `words`, an analysis of `atoms`. A word's tag may be none of the model's.
pub trait Uncertainty {
    /// Appends the probability that each word is right, in its cuts and its tag.
    fn confidence(&self, atoms: &[Atom], words: &[Word], scratch: &mut Scratch, out: &mut Vec<f32>);

    /// Appends the changes that the marks allow, or at least the likelier of them.
    fn other_readings(&self, atoms: &[Atom], words: &[Word], scratch: &mut Scratch, out: &mut Vec<OtherReading>);
}

/// Another way to read the gap before an atom, or the tag of the word that starts there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    Cut,
    Join,
    Tag(TagId),
}

/// A place where an analysis could be otherwise.
#[derive(Clone, Copy, Debug)]
pub struct OtherReading {
    pub atom: u16,
    pub reading: Reading,
    /// The log odds against that reading.
    pub cost: f32,
}

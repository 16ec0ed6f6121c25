//! Engines turn the atoms of one piece into tagged words. Everything above them is shared.
//!
//! `beam` is the decoder of Zhang and Clark. `paper` runs it with their features, and `fast`, the default, with
//! classifiers in front. `published` has three other systems.

#[cfg(feature = "cli")]
mod ablation;
pub mod beam;
#[cfg(feature = "cli")]
mod example;
#[cfg(feature = "cli")]
pub mod explanation;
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
    names::{ListedWeight, Names},
    open::{BeamEngine, FeatureSet},
};
pub use open::open;

use crate::model::TagId;
use crate::text::Atom;
use beam::Action;
use published::{cascade, crf_svm, stacked};

/// One word of an analysis: the index of the atom after its last, and its tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(4))]
pub struct Word {
    pub end: u16,
    pub tag: TagId,
    /// With it, vector code can read and write words.
    padding: u8,
}

impl Word {
    #[inline(always)]
    pub fn new(end: u16, tag: TagId) -> Self {
        Self { end, tag, padding: 0 }
    }
}

/// One thread's buffers. They fit any model, so a thread can move between models without allocating.
#[derive(Default)]
pub struct Scratch {
    /// Whether no tag will be read. An engine may then skip what cannot change a cut, and give any of its tags.
    pub cuts_only: bool,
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

    /// What it knew of the atoms that were last decoded with `scratch`.
    fn cut_evidence<'a>(&self, _scratch: &'a Scratch) -> Option<fast::CutEvidence<'a>> {
        None
    }

    /// It reads all the weights, so keep it for the next piece.
    #[cfg(feature = "cli")]
    fn explainer<'a>(&'a self, _names: &'a Names) -> Option<Box<dyn explanation::Explain + 'a>> {
        None
    }
}

/// An engine that can say how sure it is of `words`, an analysis of `atoms`. A word's tag may be none of the model's.
pub trait Uncertainty {
    /// Appends the probability that each word is right, in its cuts and its tag. `atoms` were the last to be decoded
    /// with `scratch`.
    fn confidence(&self, atoms: &[Atom], words: &[Word], scratch: &mut Scratch, out: &mut Vec<f32>);

    /// The `wanted` likeliest changes that the marks allow, or all if there are fewer.
    fn other_readings(&self, atoms: &[Atom], words: &[Word], wanted: usize, scratch: &mut Scratch)
    -> Vec<OtherReading>;
}

/// A place where an analysis could take another action.
pub struct OtherReading {
    pub atom: u16,
    pub action: Action,
    /// The log odds against it.
    pub cost: f32,
    /// What the words around it then become, unless the search did not follow it so far.
    pub detour: Option<Detour>,
}

/// Words in place of some of an analysis.
pub struct Detour {
    /// The index of the first word that they replace. They end where one of the analysis does.
    pub first: usize,
    pub words: Vec<Word>,
}

impl Detour {
    /// Replaces `out` with `analysis`, changed by this.
    pub fn apply(&self, analysis: &[Word], out: &mut Vec<Word>) {
        out.clear();
        out.extend(analysis[..self.first].iter().chain(&self.words));
        let end = out.last().map_or(0, |word| word.end);
        out.extend(analysis[self.first..].iter().skip_while(|word| word.end <= end));
    }
}

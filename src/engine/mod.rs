//! Engines turn the atoms of one piece into tagged words. Everything above them is shared.

mod ablation;
pub mod beam;
mod names;
pub mod published;

use std::borrow::Cow;

pub use ablation::Ablation;
use published::{cascade, crf_svm, stacked};

use crate::error::Result;
use crate::model::{Model, TagId};
use crate::text::Atom;

/// One word of an analysis: the index of the atom after its last, and its tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    pub end: u16,
    pub tag: TagId,
}

/// An annotated piece.
#[derive(Clone, Debug, Default)]
pub struct Example {
    pub atoms: Vec<Atom>,
    pub words: Vec<Word>,
    /// In a paragraph, the end of each sentence.
    pub sentences: Vec<u16>,
}

impl Example {
    /// For each atom, the tag of the word that starts there.
    pub fn tags_by_atom(&self) -> Vec<Option<TagId>> {
        let mut tags = Vec::with_capacity(self.atoms.len() + 1);
        for word in &self.words {
            tags.push(Some(word.tag));
            tags.resize(word.end.into(), None);
        }
        tags
    }

    /// Each word's atoms, with its tag.
    pub fn tokens(&self) -> impl Iterator<Item = (&[Atom], TagId)> {
        let starts = [0].into_iter().chain(self.words.iter().map(|word| word.end));
        starts.zip(&self.words).map(|(start, word)| (&self.atoms[start.into()..word.end.into()], word.tag))
    }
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
pub struct Doubt {
    pub atom: u16,
    pub reading: Reading,
    /// The log odds against that reading.
    pub cost: f32,
}

/// One thread's buffers. They fit any model, so a thread can move between models without allocating.
#[derive(Default)]
pub struct Scratch {
    beam: beam::Scratch,
    cascade: cascade::Scratch,
    stacked: stacked::Scratch,
    crf_svm: crf_svm::Scratch,
}

/// A weight with its feature, spelled out for people.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct ListedWeight {
    pub template: Cow<'static, str>,
    pub values: String,
    /// `None` for a weight that holds whatever the tag.
    pub tag: Option<String>,
    pub value: i32,
}

impl ListedWeight {
    fn new(template: impl Into<Cow<'static, str>>, values: String, tag: Option<String>, value: impl Into<i32>) -> Self {
        Self { template: template.into(), values, tag, value: value.into() }
    }
}

pub trait Engine: Send + Sync {
    /// Replaces `words` with the best analysis of `atoms`, which are at most a piece, not empty, and start with a cut.
    /// It obeys their gaps and hints.
    fn decode(&self, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>);

    /// How good the cuts of the `words` that were just decoded are, beside those of the same atoms under other marks.
    fn merit(&self, scratch: &Scratch, words: &[Word]) -> i32;

    /// Every weight that is not zero.
    #[cfg(feature = "cli")]
    fn weights(&self, model: &Model) -> Vec<ListedWeight>;

    /// Whether several lines may come as one piece, with two default atoms between each and the next. Those become a
    /// word each, and every line gets the words that it would get alone.
    fn takes_lines(&self) -> bool {
        false
    }

    fn judge(&self) -> Option<&dyn Judge> {
        None
    }
}

/// An engine that can say how sure it is of `words`, an analysis of `atoms`. A word's tag may be none of the model's.
pub trait Judge {
    /// Appends the probability that each word is right, in its cuts and its tag.
    fn confidence(&self, atoms: &[Atom], words: &[Word], scratch: &mut Scratch, out: &mut Vec<f32>);

    /// Appends the readings that the marks allow and the analysis lacks, or at least the likelier of them.
    fn doubts(&self, atoms: &[Atom], words: &[Word], scratch: &mut Scratch, out: &mut Vec<Doubt>);
}

/// The engine that `model` names. `beam` overrides the model's own width, and means nothing to an exact search.
pub fn open(model: &Model, beam: Option<usize>) -> Result<Box<dyn Engine>> {
    let engine = match (model.metadata.engine.as_str(), model.metadata.engine_version) {
        (beam::NAME, beam::VERSION) => beam::BeamEngine::open(model, beam).map(|engine| Box::new(engine) as _),
        (cascade::NAME, cascade::VERSION) => cascade::Cascade::open(model, beam).map(|engine| Box::new(engine) as _),
        (stacked::NAME, stacked::VERSION) => stacked::Stacked::open(model).map(|engine| Box::new(engine) as _),
        (crf_svm::NAME, crf_svm::VERSION) => crf_svm::CrfSvm::open(model).map(|engine| Box::new(engine) as _),
        (name, version) => Err(format!("this release has no engine {name:?}, version {version}; upgrade hanbeam")),
    };
    engine.map_err(|cause| model.error(cause))
}

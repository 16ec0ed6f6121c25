//! Runs the stages that come before the search. Training runs them too, each fold with weights of its own.

use bytemuck::Zeroable;

use super::boundaries::Boundaries;
use super::boundary_classifier::ShapeWeights;
use super::buffers::Array;
use super::draft::Draft;
use super::lattice::Lattice;
use super::scores::GapScore;
use super::search_features::SearchFeatures;
use super::spans::{Spans, Thresholds};
use super::tag_classifier::{ClassifyTags, TagWeights};
use super::trie::Trie;
use super::word_class::WordClasses;
use super::words::Words;
use super::{boundary_reranker, reranker, tag_reranker};
use crate::engine::beam::dictionaries::Dictionaries;
use crate::simd::{Vectors, vectorized};
use crate::text::Atom;

/// What the stages write.
#[derive(Zeroable)]
pub struct StageScratch {
    pub lattice: Lattice,
    pub boundaries: Boundaries,
    reranked: Array<GapScore>,
    pub words: Words,
    pub spans: Spans,
}

impl StageScratch {
    pub fn new() -> Box<Self> {
        bytemuck::zeroed_box()
    }

    /// After [`Stages::tag`].
    pub fn draft<'a>(&'a self, atoms: &'a [Atom], classes: &'a WordClasses, tags: usize) -> Draft<'a> {
        Draft { atoms, lattice: &self.lattice, boundaries: &self.boundaries, words: &self.words, classes, tags }
    }

    /// After [`Stages::find_spans`].
    pub fn search_features(&self) -> SearchFeatures<'_> {
        SearchFeatures { lattice: &self.lattice, spans: &self.spans }
    }
}

/// The stages' weights, for a model with so many `tags`.
#[derive(Clone, Copy)]
pub struct Stages<'a> {
    pub tags: usize,
    pub vectors: Vectors,
    pub classes: &'a WordClasses,
    pub trie: Trie<'a>,
    pub shape_weights: &'a ShapeWeights,
    pub boundary_reranker: &'a reranker::Table,
    pub tag_classifier: TagWeights<'a>,
    pub tag_reranker: &'a reranker::Table,
}

impl Stages<'_> {
    /// The first stage.
    pub fn classify_boundaries(&self, atoms: &[Atom], scratch: &mut StageScratch) {
        let StageScratch { lattice, boundaries, .. } = scratch;
        vectorized!(self.vectors, _simd => lattice.fill(atoms, self.trie, self.shape_weights));
        vectorized!(self.vectors, simd => boundaries.fill(simd, lattice, atoms.len()));
    }

    /// The first two.
    pub fn segment(&self, atoms: &[Atom], scratch: &mut StageScratch) {
        self.classify_boundaries(atoms, scratch);
        let StageScratch { lattice, boundaries, reranked, .. } = scratch;
        vectorized!(self.vectors, simd => {
            boundary_reranker::rerank(simd, lattice, self.classes, self.boundary_reranker, boundaries, reranked)
        });
    }

    /// The third, after [`Self::segment`].
    pub fn classify_tags(&self, atoms: &[Atom], scratch: &mut StageScratch) {
        let Self { tags, classes, tag_classifier: weights, .. } = *self;
        let StageScratch { lattice, boundaries, words, .. } = scratch;
        vectorized!(self.vectors, simd => words.fill(simd, atoms, lattice, boundaries, classes));
        self.vectors.run_tuned(tags, ClassifyTags { weights, tags, classes, lattice, atoms, words });
    }

    /// The third and the fourth, after [`Self::segment`].
    pub fn tag(&self, atoms: &[Atom], scratch: &mut StageScratch) {
        self.classify_tags(atoms, scratch);
        let StageScratch { lattice, words, .. } = scratch;
        vectorized!(self.vectors, simd => tag_reranker::rerank(simd, lattice, self.classes, self.tag_reranker, words));
    }

    /// After [`Self::tag`].
    pub fn find_spans(
        &self,
        atoms: &[Atom],
        thresholds: Thresholds,
        dictionaries: Option<Dictionaries>,
        scratch: &mut StageScratch,
    ) {
        let StageScratch { lattice, boundaries, words, spans, .. } = scratch;
        let draft = Draft { atoms, lattice, boundaries, words, classes: self.classes, tags: self.tags };
        vectorized!(self.vectors, _simd => spans.find(draft, thresholds, dictionaries));
    }
}

//! Runs the stages that come before the search. Training runs them too, each fold with weights of its own.

use bytemuck::Zeroable;

use super::boundaries::Boundaries;
use super::boundary_classifier::ShapeWeights;
use super::buffers::{Array, List};
use super::draft::Draft;
use super::gates::Gates;
use super::lattice::{Lattice, position_of};
use super::pruning::Pruning;
use super::scores::GapScore;
use super::search_features::SearchFeatures;
use super::spans::words_that_bear_on_cuts;
use super::steps::Steps;
use super::tag_classifier::{ClassifyTags, FoundRows, TagFeatures, TagWeights};
use super::tag_evidence::{FindPriors, Priors, TagEvidence, Trust};
use super::trie::Trie;
use super::word_class::WordClasses;
use super::word_set::WordSet;
use super::words::{FIRST_WORD, Words};
use super::{boundary_reranker, reranker, tag_reranker};
use crate::engine::beam::dictionaries::Dictionaries;
use crate::simd::{Vectors, vectorized};
use crate::text::Atom;

/// What the stages write.
#[derive(Zeroable)]
pub struct StageScratch {
    pub lattice: Lattice,
    pub boundaries: Boundaries,
    reranked: Array<i16>,
    found_rows: FoundRows,
    pub words: Words,
    pub steps: Steps,
    priors: Priors,
    trust: Trust,
}

impl StageScratch {
    pub fn new() -> Box<Self> {
        bytemuck::zeroed_box()
    }
}

/// What the stages are to leave for the search.
#[derive(Clone, Copy)]
pub struct Plan<'a> {
    pub pruning: Pruning,
    pub trust: Trust,
    pub dictionaries: Option<Dictionaries<'a>>,
    /// As in `engine::Scratch`.
    pub cuts_only: bool,
}

/// The stages' weights, for a model with so many `tags`.
#[derive(Clone, Copy)]
pub struct Stages<'a> {
    pub tags: usize,
    pub vectors: Vectors,
    pub gates: Gates,
    pub classes: &'a WordClasses,
    pub trie: Trie<'a>,
    pub shape_weights: &'a ShapeWeights,
    pub boundary_reranker: &'a reranker::Table,
    pub tag_classifier: TagWeights<'a>,
    pub tag_reranker: &'a reranker::Table,
}

impl<'a> Stages<'a> {
    /// The first stage.
    pub fn classify_boundaries(&self, atoms: &[Atom], scratch: &mut StageScratch) {
        let StageScratch { lattice, boundaries, .. } = scratch;
        vectorized!(self.vectors, simd => lattice.fill(simd, atoms, self.trie, self.shape_weights));
        vectorized!(self.vectors, simd => boundaries.fill(simd, lattice, atoms.len(), self.gates.gap));
    }

    /// The first two.
    pub fn segment(&self, atoms: &[Atom], scratch: &mut StageScratch) {
        self.classify_boundaries(atoms, scratch);
        self.rerank_boundaries(scratch);
    }

    fn rerank_boundaries(&self, StageScratch { lattice, boundaries, reranked, .. }: &mut StageScratch) {
        vectorized!(self.vectors, simd => {
            boundary_reranker::rerank(simd, lattice, self.classes, self.boundary_reranker, boundaries, reranked)
        });
    }

    /// The third, after [`Self::segment`].
    #[cfg(feature = "cli")]
    pub fn classify_tags(&self, atoms: &[Atom], scratch: &mut StageScratch) {
        self.classify_some_tags(atoms, None, scratch);
    }

    /// With `cuts_within`, only the tags that can bear on the gaps closer than that.
    fn classify_some_tags(&self, atoms: &[Atom], cuts_within: Option<GapScore>, scratch: &mut StageScratch) {
        let Self { tags, classes, tag_classifier: weights, .. } = *self;
        let StageScratch { lattice, boundaries, words, found_rows: found, .. } = scratch;
        vectorized!(self.vectors, simd => {
            words.find_starts(simd, boundaries, atoms.len());
            let mut wanted = None;
            if let Some(gap) = cuts_within {
                wanted = Some(words_that_bear_on_cuts(simd, words, boundaries, gap));
            }
            words.look_up(simd, wanted.as_ref(), atoms, lattice, classes);
        });
        vectorized!(self.vectors, simd => TagFeatures { lattice, words, classes }.find_rows(simd, weights, found));
        let gate = self.gates.tag;
        self.vectors.run_tuned(tags, ClassifyTags { weights, found, tags, gate, classes, lattice, atoms, words });
    }

    /// The third and the fourth, after [`Self::segment`].
    fn tag(&self, atoms: &[Atom], cuts_within: Option<GapScore>, scratch: &mut StageScratch) {
        self.classify_some_tags(atoms, cuts_within, scratch);
        self.rerank_tags(scratch);
    }

    fn rerank_tags(&self, StageScratch { lattice, words, reranked, .. }: &mut StageScratch) {
        vectorized!(self.vectors, simd => {
            tag_reranker::rerank(simd, lattice, self.classes, self.tag_reranker, words, reranked)
        });
    }

    /// All four, and then what the pruning leaves for the search.
    pub fn prepare(
        &self,
        atoms: &[Atom],
        Plan { pruning, trust, dictionaries, cuts_only }: Plan,
        scratch: &mut StageScratch,
    ) {
        self.segment(atoms, scratch);
        let cuts_within = match pruning {
            Pruning::AllBut { gap, .. } if cuts_only && dictionaries.is_none() => Some(gap),
            _ => None,
        };
        self.tag(atoms, cuts_within, scratch);
        let StageScratch { lattice, boundaries, words, steps, priors, .. } = scratch;
        let draft = Draft { atoms, lattice, boundaries, words, classes: self.classes, tags: self.tags };
        vectorized!(self.vectors, simd => steps.fill(simd, draft, pruning, dictionaries));
        let evidence = TagEvidence { draft, weights: self.tag_classifier, steps, trust };
        scratch.trust = trust;
        self.vectors.run_tuned(self.tags, FindPriors { evidence, priors });
    }

    /// Once the search is done: reranks the calls inside the wide gates that were not reranked before. It comes too late
    /// to change the words, but says better how sure they are.
    pub fn rerank_the_rest(&self, atoms: &[Atom], scratch: &mut StageScratch) {
        let StageScratch { boundaries, words, .. } = scratch;
        let positions = (0..atoms.len() as u16).map(position_of);
        let scores = &boundaries.scores;
        replace_with_others(&mut boundaries.uncertain, positions, |position| scores[position].abs() < Gates::WIDE.gap);
        let states = &words.states;
        replace_with_others(&mut words.close, FIRST_WORD..words.end, |word| states[word].margin < Gates::WIDE.tag);
        self.rerank_boundaries(scratch);
        self.rerank_tags(scratch);
    }

    /// After [`Self::prepare`].
    pub fn draft(&self, atoms: &'a [Atom], scratch: &'a StageScratch) -> Draft<'a> {
        let StageScratch { lattice, boundaries, words, .. } = scratch;
        Draft { atoms, lattice, boundaries, words, classes: self.classes, tags: self.tags }
    }

    /// After [`Self::prepare`].
    pub fn search_features(&self, atoms: &'a [Atom], scratch: &'a StageScratch) -> SearchFeatures<'a> {
        let draft = self.draft(atoms, scratch);
        let evidence = TagEvidence { draft, weights: self.tag_classifier, steps: &scratch.steps, trust: scratch.trust };
        SearchFeatures { evidence, priors: &scratch.priors, is_thorough: true }
    }
}

/// Replaces the items of `list` with those of `all` that it lacks and that are `wanted`.
fn replace_with_others(list: &mut List, all: impl Iterator<Item = u16>, wanted: impl Fn(u16) -> bool) {
    let mut listed = WordSet::zeroed();
    for &item in list.all() {
        listed.insert_if(item, true);
    }
    list.len = 0;
    for item in all {
        list.items.push_if(&mut list.len, item, wanted(item) && !listed.contains(item));
    }
}

//! The default model. Most of a text leaves nothing to choose, so four linear classifiers settle it, and the beam search
//! gets only the close calls. `stages` runs them in this order:
//!
//! | Stage | Runs on | Its features are in |
//! | --- | --- | --- |
//! | boundary classifier | every gap, while `lattice` finds the lexicon's words | `boundary_features` |
//! | boundary reranker | the gaps that the classifier is unsure of | `boundary_reranker` |
//! | tag classifier | the `words` that have more than one likely tag | `tag_classifier` |
//! | tag reranker | the words whose two best tags are close | `tag_reranker` |
//! | beam search | the uncertain `spans` that remain | `search_features` |

mod alternatives;
pub mod boundaries;
pub mod boundary_classifier;
#[cfg(feature = "cli")]
pub mod boundary_features;
pub mod boundary_reranker;
pub mod buffers;
pub mod confidence;
#[cfg(feature = "cli")]
pub mod descriptions;
pub mod draft;
pub mod indexed;
pub mod lattice;
#[cfg(feature = "cli")]
pub mod listing;
pub mod reranker;
pub mod scores;
pub mod search_features;
pub mod spans;
pub mod stages;
pub mod tables;
pub mod tag_classifier;
pub mod tag_reranker;
pub mod trie;
pub mod word_class;
pub mod words;

use super::beam::dictionaries::StoredDictionaries;
use super::beam::{Decode, Decoder, Problem};
use super::{Engine, OtherReading, Scratch, Uncertainty, Word};
use crate::model::Container;
use crate::text::Atom;
use search_features::{SearchFeatures, SearchWeights};
use spans::Thresholds;
use stages::{StageScratch, Stages};
use tables::Tables;

pub struct FastEngine {
    pub decoder: Decoder,
    pub tables: Tables,
}

/// One thread's buffers.
#[derive(Default)]
pub struct FastScratch {
    /// It is large, so only a thread that uses it gets it.
    stages: Option<Box<StageScratch>>,
    /// The words that the search made of the uncertain spans. Their ends count steps.
    pub searched: Vec<Word>,
}

impl FastEngine {
    pub fn open(container: &Container, decoder: Decoder) -> Result<Self, String> {
        let tables = Tables::read(container, decoder.limits.tags)?;
        Ok(Self { decoder, tables })
    }

    fn stages(&self) -> Stages<'_> {
        self.tables.stages(self.decoder.vectors)
    }

    /// Runs every stage before the search.
    pub fn prepare(&self, atoms: &[Atom], scratch: &mut StageScratch) {
        let stages = self.stages();
        let dictionaries = self.decoder.dictionaries.as_ref().map(StoredDictionaries::view);
        stages.segment(atoms, scratch);
        stages.tag(atoms, scratch);
        stages.find_spans(atoms, Thresholds::for_beam(self.decoder.limits.beam), dictionaries, scratch);
    }

    /// What is left to search after [`Self::prepare`].
    pub fn problem<'a>(
        &'a self,
        atoms: &'a [Atom],
        scratch: &'a StageScratch,
    ) -> Problem<'a, SearchFeatures<'a>, SearchWeights<'a>> {
        self.decoder.problem(atoms, scratch.search_features(), self.tables.search_weights())
    }
}

impl Engine for FastEngine {
    fn decode(&self, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>) {
        let FastScratch { stages, searched } = &mut scratch.fast;
        let stages = stages.get_or_insert_with(StageScratch::new);
        self.prepare(atoms, stages);
        searched.clear();
        if !stages.spans.is_empty() {
            let search = Decode { problem: self.problem(atoms, stages), scratch: &mut scratch.beam, words: searched };
            self.decoder.vectors.run_tuned(self.decoder.limits.tags, search);
        }
        stages.spans.splice(self.tables.draft(atoms, stages), searched, words);
    }

    /// The boundary classifier's score for the cuts of `words`. The search's own leaves out all that was settled.
    fn cut_score(&self, scratch: &Scratch, words: &[Word]) -> i32 {
        let Some(stages) = &scratch.fast.stages else { return 0 };
        let inner_cuts = words.iter().rev().skip(1).map(|word| lattice::position_of(word.end));
        inner_cuts.map(|position| i32::from(stages.lattice.scores()[usize::from(position)].0)).sum()
    }

    fn takes_lines(&self) -> bool {
        true
    }

    fn uncertainty(&self) -> Option<&dyn Uncertainty> {
        Some(self)
    }

    #[cfg(feature = "cli")]
    fn weights(&self, model: &crate::model::Model) -> Vec<super::ListedWeight> {
        self.list_weights(&super::names::Names::new(model))
    }
}

impl FastEngine {
    /// Runs the classifiers again, since a dictionary may have had the engine decode other marks last.
    fn redraft<'a>(&'a self, atoms: &'a [Atom], scratch: &'a mut Scratch) -> draft::Draft<'a> {
        let scratch = scratch.fast.stages.get_or_insert_with(StageScratch::new);
        let stages = self.stages();
        stages.segment(atoms, scratch);
        stages.tag(atoms, scratch);
        self.tables.draft(atoms, scratch)
    }
}

impl Uncertainty for FastEngine {
    fn confidence(&self, atoms: &[Atom], words: &[Word], scratch: &mut Scratch, out: &mut Vec<f32>) {
        confidence::append(self.redraft(atoms, scratch), &self.tables.confidence, words, out);
    }

    fn other_readings(&self, atoms: &[Atom], words: &[Word], scratch: &mut Scratch, out: &mut Vec<OtherReading>) {
        alternatives::append(self.redraft(atoms, scratch), self.tables.tag_weights(), words, out);
    }
}

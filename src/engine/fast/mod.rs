//! The default model: the beam search, with four linear classifiers as its evidence and its `pruning`. Most of a text
//! leaves nothing to choose, so at a narrow beam they settle it. `analyser` runs them in this order:
//!
//! | Stage | Runs on | Its features are in |
//! | --- | --- | --- |
//! | boundary classifier | every gap, while `lattice` finds the lexicon's words | `boundary_features` |
//! | boundary reranker | the gaps that the classifier is unsure of | `boundary_reranker` |
//! | tag classifier | the `words` that have more than one likely tag | `tag_classifier` |
//! | tag reranker | the words whose two best tags are close | `tag_reranker` |
//! | beam search | the `steps` of the `spans` that are not settled | `search_features` |

mod alternatives;
pub mod analyser;
pub mod boundaries;
pub mod boundary_classifier;
#[cfg(feature = "cli")]
pub mod boundary_features;
pub mod boundary_reranker;
pub mod buffers;
pub mod confidence;
pub mod conjunctions;
mod cut_evidence;
#[cfg(feature = "cli")]
pub mod descriptions;
pub mod draft;
#[cfg(feature = "cli")]
mod explain;
pub mod gates;
pub mod indexed;
pub mod lattice;
#[cfg(feature = "cli")]
pub mod listing;
pub mod pruning;
pub mod reranker;
pub mod scores;
pub mod search_features;
pub mod search_weights;
mod spans;
pub mod stages;
mod steps;
pub mod tables;
pub mod tag_classifier;
pub mod tag_evidence;
pub mod tag_reranker;
pub mod trie;
mod warm_tables;
pub mod word_class;
mod word_set;
pub mod words;

pub use analyser::FastScratch;
pub use cut_evidence::CutEvidence;

use super::beam::Decoder;
use super::beam::dictionaries::StoredDictionaries;
use super::{Engine, OtherReading, Scratch, Uncertainty, Word};
use crate::model::Container;
use crate::text::Atom;
use analyser::Analyser;
use tables::Tables;
use tag_evidence::Trust;
use warm_tables::WarmTables;

pub struct FastEngine {
    pub decoder: Decoder,
    pub tables: Tables,
    warm_tables: WarmTables,
}

impl FastEngine {
    pub fn open(container: &Container, decoder: Decoder) -> Result<Self, String> {
        let tables = Tables::read(container, decoder.limits.tags)?;
        Ok(Self { decoder, tables, warm_tables: WarmTables::new(container) })
    }

    fn tables_for_tagging(&self) -> &Tables {
        self.warm_tables.get().unwrap_or(&self.tables)
    }

    pub fn analyser(&self) -> Analyser<'_> {
        let tables = self.tables_for_tagging();
        Analyser {
            stages: tables.stages(self.decoder.vectors),
            weights: tables.search_weights(),
            dictionaries: self.decoder.dictionaries.as_ref().map(StoredDictionaries::view),
            limits: self.decoder.limits,
            every_atom: self.decoder.every_atom,
            trust: Trust::for_model(self.decoder.every_atom),
        }
    }
}

impl Engine for FastEngine {
    fn decode(&self, atoms: &[Atom], scratch: &mut Scratch, words: &mut Vec<Word>) {
        self.warm_tables.count(atoms.len(), self.tables.tags);
        self.analyser().decode(atoms, scratch, words);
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

    fn cut_evidence<'a>(&self, scratch: &'a Scratch) -> Option<CutEvidence<'a>> {
        let stages = scratch.fast.stages.as_ref()?;
        Some(CutEvidence { lattice: &stages.lattice, boundaries: &stages.boundaries })
    }

    #[cfg(feature = "cli")]
    fn weights(&self, model: &crate::model::Model) -> Vec<super::ListedWeight> {
        self.list_weights(&super::names::Names::new(model))
    }

    #[cfg(feature = "cli")]
    fn explainer<'a>(&'a self, names: &'a super::Names) -> Option<Box<dyn super::explanation::Explain + 'a>> {
        Some(Box::new(explain::Explainer::new(self, names)))
    }
}

impl Uncertainty for FastEngine {
    fn confidence(&self, atoms: &[Atom], words: &[Word], scratch: &mut Scratch, out: &mut Vec<f32>) {
        let instances = confidence::instances(&self.analyser(), atoms, words, scratch);
        out.extend(instances.map(|instance| instance.probability(&self.tables_for_tagging().confidence)));
    }

    fn other_readings(
        &self,
        atoms: &[Atom],
        words: &[Word],
        wanted: usize,
        scratch: &mut Scratch,
    ) -> Vec<OtherReading> {
        alternatives::find(self.analyser(), atoms, words, wanted, scratch)
    }
}

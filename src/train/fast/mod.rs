//! Trains a `fast` model, in this order:
//!
//! 1. `counts` counts the words. `lexicon` gives them their classes, or `adapt` reads those of a model and adds to them.
//! 2. `cross_validation` trains the four classifiers, with `boundary_classifier`, `reranker` and `tag_classifier`.
//! 3. `train::beam` trains the search, on every atom of the examples that [`FastTrainer`] prepares. Its trial run also
//!    serves to calibrate the `confidence`.
//! 4. `sections` writes the model.

mod adapt;
mod boundary_classifier;
mod confidence;
mod counts;
mod cross_validation;
mod double_array;
mod folds;
mod hyperparameters;
mod indexed;
mod instances;
mod lexicon;
mod long_words;
mod material;
mod profile;
mod reranker;
mod search_weights;
mod sections;
mod tag_classifier;
mod trie;

pub use material::Material;
pub use search_weights::{SEARCH_WEIGHT_LIMIT, is_conjunction};

use crate::engine::Example;
use crate::engine::beam::Limits;
use crate::engine::beam::dictionaries::Dictionaries;
use crate::engine::beam::early_update::Trainable;
use crate::engine::fast::analyser::Analyser;
use crate::engine::fast::gates::Gates;
use crate::engine::fast::indexed::Feature;
use crate::engine::fast::lattice::atom_at;
use crate::engine::fast::pruning::Pruning;
use crate::engine::fast::scores::GapScore;
use crate::engine::fast::search_features::{SearchFeatures, is_for_own_tag};
use crate::engine::fast::stages::{Plan, StageScratch, Stages};
use crate::engine::fast::tables::Tables;
use crate::engine::fast::tag_evidence::Trust;
use crate::engine::fast::word_class::Profile;
use crate::learn::Weight;
use crate::model::{TrainingInfo, Writer};
use crate::text::Atom;
use cross_validation::{CrossValidation, InitialModel};
use folds::{Fold, FoldExample};
use hyperparameters::Hyperparameters;
use lexicon::Lexicon;
use reranker::Reranker;
use search_weights::PackedSearchWeights;
use sections::Sections;

/// With fewer examples than this the folds know next to nothing, and no stage would learn to trust what the model does
/// know. So each example is then also shown as the finished model will see it.
pub const FEW_EXAMPLES: usize = 200;
/// How far an update moves a weight of the search: one that chooses the next tag, and one that scores a word.
const NEXT_TAG_RATE: f32 = 1.2;
const WORD_RATE: f32 = 2.4;
/// Where the classifiers are this sure of a gap, and right, no update would come of it. Training leaves those out.
const BEYOND_DOUBT: GapScore = GapScore(7 * GapScore::SCALE);
/// What a mistake in silver text counts for in the search.
const SILVER_IMPORTANCE: f32 = 0.35;

/// A search as a model would have it.
pub struct Search<'a> {
    /// Sorted.
    pub weights: &'a [Weight],
    pub dictionaries: Option<Dictionaries<'a>>,
    pub limits: Limits,
    pub every_atom: bool,
}

/// The trained classifiers, which prepare each example for training the search.
pub struct FastTrainer {
    symbols: usize,
    tags: usize,
    profiles: Vec<Profile>,
    /// As in [`Lexicon`].
    crowded_out: usize,
    hyperparameters: Hyperparameters,
    classifiers: CrossValidation,
    confidence: Reranker,
    /// How many examples there are.
    gold: usize,
    silver: usize,
    /// In even epochs of the search and in odd ones, whether it sees the examples as the finished model will.
    sees_finished: [bool; 2],
    /// How many gold examples have been prepared, over all epochs.
    prepared: usize,
    /// Of the example that was prepared last.
    fold: Fold,
    importance: f32,
    scratch: Box<StageScratch>,
}

impl FastTrainer {
    pub fn new(material: Material) -> Self {
        let hyperparameters = Hyperparameters::fresh(material.atoms(), material.seed);
        let lexicon = Lexicon::count(material, hyperparameters);
        Self::train(material, hyperparameters, InitialModel::untrained(lexicon))
    }

    /// Goes on from `model`, whose symbols and tags are the first of the material's.
    pub fn adapting(model: &Tables, material: Material) -> Result<Self, String> {
        let hyperparameters = Hyperparameters::adapting(material.atoms(), material.seed);
        Ok(Self::train(material, hyperparameters, adapt::initial_model(model, material, hyperparameters)?))
    }

    fn train(material: Material, hyperparameters: Hyperparameters, initial: InitialModel) -> Self {
        let count = material.examples.len();
        let mut examples = Vec::from_iter(FoldExample::all(material.examples));
        examples.extend(FoldExample::all(material.silver).map(FoldExample::into_silver));
        if count < FEW_EXAMPLES {
            examples.extend(material.examples.iter().map(|example| FoldExample::new(example, Fold::FINISHED)));
        }
        let classifiers = CrossValidation::train(material, hyperparameters, &initial, &examples);
        // A few new words, shown as unknown, would teach an adapted model's search to join whatever it does not know.
        let sees_finished = [count < FEW_EXAMPLES && initial.is_trained(), count < FEW_EXAMPLES];
        Self {
            symbols: material.symbols,
            tags: material.tags,
            profiles: initial.lexicon.profiles,
            crowded_out: initial.lexicon.crowded_out,
            hyperparameters,
            confidence: initial.confidence,
            classifiers,
            gold: count,
            silver: material.silver.len(),
            sees_finished,
            prepared: 0,
            fold: Fold::FINISHED,
            importance: 1.0,
            scratch: StageScratch::new(),
        }
    }

    /// Runs the classifiers on the example with this index, for the search to learn from next. The indices of silver
    /// examples come after those of the gold. `every_atom` is as in the model's metadata.
    pub fn prepare(&mut self, index: usize, example: &Example, every_atom: bool) {
        (self.fold, self.importance) = match index.checked_sub(self.gold) {
            Some(index) => (Fold::of(index, self.silver), SILVER_IMPORTANCE),
            None if self.sees_finished[self.prepared / self.gold % 2] => (Fold::FINISHED, 1.0),
            None => (Fold::of(index, self.gold), 1.0),
        };
        self.prepared += usize::from(index < self.gold);
        let trust = if every_atom { Trust::Single } else { Trust::Draft };
        let plan = Plan { pruning: Pruning::None, trust, dictionaries: None, cuts_only: false };
        self.classifiers.stages(self.fold).prepare(&example.atoms, plan, &mut self.scratch);
        let starts = example.tags_by_atom();
        self.scratch.steps.settle(|position, score| {
            score.abs() >= BEYOND_DOUBT && score.is_cut() == starts[atom_at(position)].is_some()
        });
    }

    /// Trains the confidence, beside a search that never saw the `gold` from the index `first_held_out` on.
    pub fn calibrate(&mut self, gold: &[Example], first_held_out: usize, search: Search) {
        if !self.classifiers.has_fold_models() {
            return;
        }
        let Search { weights, dictionaries, limits, every_atom } = search;
        let packed = PackedSearchWeights::new(weights, self.tags);
        let analyser = |fold| Analyser {
            stages: Stages { gates: Gates::NARROW, ..self.classifiers.stages(fold) },
            weights: packed.view(),
            dictionaries,
            limits,
            every_atom,
            trust: Trust::for_model(every_atom),
        };
        self.confidence = confidence::train(&self.confidence, gold, first_held_out, analyser, self.hyperparameters);
    }

    /// Writes a model's sections, with these sorted weights for the search.
    pub fn write(&self, search_weights: &[Weight], writer: &mut Writer) {
        self.sections(search_weights).write(writer);
    }

    /// Records the sizes of that model's tables.
    pub fn describe(&self, search_weights: &[Weight], info: &mut TrainingInfo) {
        info.band_limits = self.hyperparameters.band_limits.into();
        info.tables = self.sections(search_weights).usage(self.crowded_out);
    }

    fn sections(&self, search_weights: &[Weight]) -> Sections<'_> {
        Sections {
            symbols: self.symbols,
            profiles: &self.profiles,
            trie: self.classifiers.trie(Fold::FINISHED),
            classifiers: self.classifiers.model(Fold::FINISHED),
            search: PackedSearchWeights::new(search_weights, self.tags),
            confidence: &self.confidence,
        }
    }
}

impl Trainable for FastTrainer {
    type Features<'a> = SearchFeatures<'a>;

    fn features<'a>(&'a self, atoms: &'a [Atom]) -> SearchFeatures<'a> {
        self.classifiers.stages(self.fold).search_features(atoms, &self.scratch)
    }

    fn rate(&self, key: u64) -> f32 {
        let scores_a_word = is_conjunction(key) || is_for_own_tag(Feature::from_key(key));
        self.importance * if scores_a_word { WORD_RATE } else { NEXT_TAG_RATE }
    }
}

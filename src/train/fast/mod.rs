//! Trains a `fast` model, in this order:
//!
//! 1. `counts` counts the words. `lexicon` gives them their classes, or `adapt` reads those of a model and adds to them.
//! 2. `cross_validation` trains the four classifiers and then the confidence, with `boundary_classifier`, `reranker`
//!    and `tag_classifier`.
//! 3. The epochs in `train::beam` train the search, on the uncertain spans that [`FastTrainer`] finds in each example.
//! 4. `sections` writes the model.

mod adapt;
mod boundary_classifier;
mod counts;
mod cross_validation;
mod double_array;
mod folds;
mod hyperparameters;
mod indexed;
mod lexicon;
mod long_words;
mod material;
mod profile;
mod reranker;
mod sections;
mod tag_classifier;
mod trie;

pub use material::Material;
pub use sections::SEARCH_WEIGHT_LIMIT;

use crate::engine::Example;
use crate::engine::beam::dictionaries::Dictionaries;
use crate::engine::beam::early_update::Trainable;
use crate::engine::fast::lattice::position_of;
use crate::engine::fast::search_features::SearchFeatures;
use crate::engine::fast::spans::Thresholds;
use crate::engine::fast::stages::StageScratch;
use crate::engine::fast::tables::Tables;
use crate::engine::fast::word_class::Profile;
use crate::learn::Weight;
use crate::model::{TrainingInfo, Writer};
use crate::text::Atom;
use cross_validation::{CrossValidation, InitialModel};
use folds::{Fold, FoldExample};
use hyperparameters::Hyperparameters;
use lexicon::Lexicon;
use reranker::Reranker;
use sections::Sections;

/// With fewer examples than this the folds know next to nothing, and no stage would learn to trust what the model does
/// know. So each example is then also shown as the finished model will see it.
const FEW_EXAMPLES: usize = 200;

/// The trained classifiers, which prepare each example for training the search.
pub struct FastTrainer {
    symbols: usize,
    tags: usize,
    profiles: Vec<Profile>,
    /// As in [`Lexicon`].
    crowded_out: usize,
    band_limits: [u32; 3],
    classifiers: CrossValidation,
    confidence: Reranker,
    examples: usize,
    /// In even epochs of the search and in odd ones, whether it sees the examples as the finished model will.
    sees_finished: [bool; 2],
    /// How many examples have been prepared, over all epochs.
    prepared: usize,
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
            band_limits: hyperparameters.band_limits,
            confidence: classifiers.train_confidence(initial.confidence, &examples),
            classifiers,
            examples: count,
            sees_finished,
            prepared: 0,
            scratch: StageScratch::new(),
        }
    }

    /// Finds the uncertain spans of the example with this index, for the search to learn from next.
    pub fn prepare(&mut self, index: usize, example: &Example, dictionaries: Option<Dictionaries>) {
        let epoch = self.prepared / self.examples;
        self.prepared += 1;
        let fold = if self.sees_finished[epoch % 2] { Fold::FINISHED } else { Fold::of(index, self.examples) };
        let stages = self.classifiers.stages(fold);

        stages.segment(&example.atoms, &mut self.scratch);
        // Where the classifiers are sure of a gap and wrong, the search could do nothing, so it is not asked to.
        for (tag, atom) in example.tags_by_atom().into_iter().zip(0..) {
            let score = &mut self.scratch.boundaries.scores[position_of(atom)];
            if score.abs() >= Thresholds::WIDEST.gap && score.is_cut() != tag.is_some() {
                *score = -*score;
            }
        }
        stages.tag(&example.atoms, &mut self.scratch);
        stages.find_spans(&example.atoms, Thresholds::WIDEST, dictionaries, &mut self.scratch);
    }

    /// Writes a model's sections, with these sorted weights for the search.
    pub fn write(&self, search_weights: &[Weight], writer: &mut Writer) {
        self.sections(search_weights).write(writer);
    }

    /// Records the sizes of that model's tables.
    pub fn describe(&self, search_weights: &[Weight], info: &mut TrainingInfo) {
        info.band_limits = self.band_limits.into();
        info.tables = self.sections(search_weights).usage(self.crowded_out);
    }

    fn sections<'a>(&'a self, search_weights: &'a [Weight]) -> Sections<'a> {
        Sections {
            symbols: self.symbols,
            tags: self.tags,
            profiles: &self.profiles,
            trie: self.classifiers.trie(Fold::FINISHED),
            classifiers: self.classifiers.model(Fold::FINISHED),
            search_weights,
            confidence: &self.confidence,
        }
    }
}

impl Trainable for FastTrainer {
    type Features<'a> = SearchFeatures<'a>;

    fn features<'a>(&'a self, _atoms: &'a [Atom]) -> SearchFeatures<'a> {
        self.scratch.search_features()
    }
}

//! Holds the state of one training run of the search, with either feature set.

use super::dictionaries::OwnedDictionaries;
use super::order;
use super::recipe::Recipe;
use crate::engine::beam::early_update::{Learner, Method};
use crate::engine::beam::{Limits, boundary};
use crate::engine::fast::FastEngine;
use crate::engine::paper::PaperEngine;
use crate::engine::{Ablation, BeamEngine, FeatureSet};
use crate::learn::{Perceptron, Random, Weight};
use crate::model::{TagId, TrainingInfo, Writer};
use crate::simd::chunks_for;
use crate::train::fast::{FEW_EXAMPLES, FastTrainer, Material, Search, is_conjunction};
use crate::train::paper::PaperTrainer;

const TRIAL_EPOCHS: usize = 2;
/// The least average weight of a feature that is kept after the trial run. A row takes far more room.
const STRONG_CONJUNCTION: f32 = 0.6;
const STRONG_ROW: f32 = 1.2;

enum FeatureTrainer {
    Fast(Box<FastTrainer>),
    Paper(PaperTrainer),
}

pub struct Trainer<'a> {
    material: Material<'a>,
    features: FeatureTrainer,
    dictionaries: Option<OwnedDictionaries>,
    learner: Learner,
    /// As in the model's metadata.
    every_atom: bool,
}

impl<'a> Trainer<'a> {
    /// For `fast`, this trains all the stages before the search.
    pub fn new(material: Material<'a>, recipe: &Recipe) -> Self {
        let Material { examples, symbols, tags, .. } = material;
        let features = match recipe.features {
            FeatureSet::Fast => FeatureTrainer::Fast(FastTrainer::new(material).into()),
            FeatureSet::Paper => FeatureTrainer::Paper(PaperTrainer::new(examples, symbols, tags)),
        };
        let closed = recipe.closed_tags.as_deref();
        let prunes = recipe.features == FeatureSet::Paper || closed.is_some();
        let dictionaries = prunes.then(|| OwnedDictionaries::count(examples, tags, closed, &recipe.without));
        Self { material, features, dictionaries, learner: learner(recipe, tags), every_atom: recipe.search.every_atom }
    }

    /// Goes on from `parent`, whose symbols and tags are the first of the material's.
    pub fn adapting(parent: &BeamEngine, material: Material<'a>, recipe: &Recipe) -> Result<Self, String> {
        let Material { examples, symbols, tags, .. } = material;
        let features = match parent {
            BeamEngine::Fast(engine) => FeatureTrainer::Fast(FastTrainer::adapting(&engine.tables, material)?.into()),
            BeamEngine::Paper(engine) => FeatureTrainer::Paper(PaperTrainer::adapting(&engine.tables, symbols, tags)),
        };
        let inherited = parent.decoder().dictionaries.as_ref();
        let dictionaries = inherited.map(|old| OwnedDictionaries::widened(old.view(), examples, tags));
        let mut learner = learner(recipe, tags);
        learner.perceptron.start_from(&inherited_weights(parent, tags));
        Ok(Self { material, features, dictionaries, learner, every_atom: recipe.search.every_atom })
    }

    /// Prepares the search of `fast` for its epochs. A trial run learns from all but the last tenth of the gold. That
    /// tenth then calibrates the confidence, and training starts afresh, with only the strong features.
    pub fn run_trial(&mut self, recipe: &Recipe, random: &mut Random) {
        if recipe.features != FeatureSet::Fast {
            return;
        }
        let examples = self.material.examples;
        let has_trial = recipe.has_trial && examples.len() >= FEW_EXAMPLES;
        let first_held_out = if has_trial { examples.len() - examples.len() / 10 } else { 0 };
        if has_trial {
            for _ in 0..TRIAL_EPOCHS {
                for index in order::for_trial(self.material, first_held_out, random) {
                    self.learn(index, random.draw());
                }
            }
        }

        let weights = &self.weights();
        let dictionaries = self.dictionaries.as_ref().map(OwnedDictionaries::view);
        let limits = Limits { margin: recipe.search.margin, ..self.learner.limits };
        if let FeatureTrainer::Fast(fast) = &mut self.features {
            let every_atom = self.every_atom;
            fast.calibrate(examples, first_held_out, Search { weights, dictionaries, limits, every_atom });
        }

        if has_trial {
            let least = |key| if is_conjunction(key) { STRONG_CONJUNCTION } else { STRONG_ROW };
            self.learner.perceptron = self.learner.perceptron.with_only(|key, average| average.abs() >= least(key));
        }
    }

    /// The indices of the examples of one epoch.
    pub fn order(&self, random: &mut Random) -> Vec<usize> {
        order::for_epoch(self.material, random)
    }

    /// Learns from the example with this index, and returns the number of updates. `salt` seeds the dropout.
    pub fn learn(&mut self, index: usize, salt: u64) -> usize {
        let example = order::example(self.material, index);
        let dictionaries = self.dictionaries.as_ref().map(OwnedDictionaries::view);
        match &mut self.features {
            FeatureTrainer::Fast(fast) => {
                fast.prepare(index, example, self.every_atom);
                self.learner.learn(&mut **fast, dictionaries, example, salt)
            }
            FeatureTrainer::Paper(paper) => self.learner.learn(paper, dictionaries, example, salt),
        }
    }

    /// The averaged weights as a model holds them, sorted.
    pub fn weights(&self) -> Vec<Weight> {
        self.learner.perceptron.averaged_weights()
    }

    pub fn closed_tags(&self) -> Vec<TagId> {
        self.dictionaries.as_ref().map(OwnedDictionaries::closed_tags).unwrap_or_default()
    }

    /// Records the sizes of the tables that [`Self::write`] writes.
    pub fn describe(&self, weights: &[Weight], info: &mut TrainingInfo) {
        if let FeatureTrainer::Fast(fast) = &self.features {
            fast.describe(weights, info);
        }
    }

    /// Writes the engine's sections, with these sorted weights.
    pub fn write(&self, weights: &[Weight], writer: &mut Writer) {
        match &self.features {
            FeatureTrainer::Fast(fast) => fast.write(weights, writer),
            FeatureTrainer::Paper(paper) => paper.write(weights, writer),
        }
        if let Some(dictionaries) = &self.dictionaries {
            dictionaries.write(writer);
        }
    }
}

fn learner(recipe: &Recipe, tags: usize) -> Learner {
    let limits = Limits {
        tags,
        beam: recipe.search.beam.max(recipe.training_beam),
        margin: recipe.training_margin,
        scale: recipe.rate.step,
        signature: !recipe.without.contains(&Ablation::Signature),
    };
    let method = Method { search_to_end: recipe.without.contains(&Ablation::EarlyUpdate), ..recipe.method };
    Learner::new(Perceptron::new(chunks_for(tags), recipe.rate), limits, method)
}

/// The weights of `parent` for a model with so many tags. The boundary comes after the last tag, so new tags move it.
fn inherited_weights(parent: &BeamEngine, tags: usize) -> Vec<Weight> {
    let old = boundary(parent.decoder().limits.tags);
    let new = boundary(tags);
    let mut weights = parent.stored_weights();
    for weight in &mut weights {
        weight.key = match parent {
            BeamEngine::Fast(_) => FastEngine::retag(weight.key, old, new),
            BeamEngine::Paper(_) => PaperEngine::retag(weight.key, old, new),
        };
        if weight.lane == old.0 {
            weight.lane = new.0;
        }
    }
    weights
}

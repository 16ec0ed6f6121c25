//! Holds the state of one training run of the search, with either feature set.

use super::dictionaries::OwnedDictionaries;
use super::recipe::Recipe;
use crate::engine::beam::early_update::{Learner, Method};
use crate::engine::beam::{Limits, boundary};
use crate::engine::fast::FastEngine;
use crate::engine::paper::PaperEngine;
use crate::engine::{Ablation, BeamEngine, Example, FeatureSet};
use crate::learn::{Perceptron, Weight};
use crate::model::{TagId, TrainingInfo, Writer};
use crate::simd::chunks_for;
use crate::train::fast::{FastTrainer, Material};
use crate::train::paper::PaperTrainer;

enum FeatureTrainer {
    Fast(Box<FastTrainer>),
    Paper(PaperTrainer),
}

pub struct Trainer<'a> {
    examples: &'a [Example],
    features: FeatureTrainer,
    dictionaries: Option<OwnedDictionaries>,
    learner: Learner,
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
        Self { examples, features, dictionaries, learner: learner(recipe, tags) }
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
        Ok(Self { examples, features, dictionaries, learner })
    }

    /// Learns from the example with this index, and returns the number of updates. `salt` seeds the dropout.
    pub fn learn(&mut self, index: usize, salt: u64) -> usize {
        let example = &self.examples[index];
        let dictionaries = self.dictionaries.as_ref().map(OwnedDictionaries::view);
        match &mut self.features {
            FeatureTrainer::Fast(fast) => {
                fast.prepare(index, example, dictionaries);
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
        beam: recipe.search.beam,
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

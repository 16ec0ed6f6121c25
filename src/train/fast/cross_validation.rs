//! Trains the four classifiers, one after another.
//!
//! Each must learn how far to trust those before it on text that they have not seen. So a *fold model* is trained for
//! each fifth of the corpus on the other four, and analyses that fifth for the next stage. One more, trained on all
//! five, goes into the model file.

use super::boundary_classifier::{BoundaryTrainer, BoundaryWeights};
use super::folds::{Fold, FoldExample, FoldPair};
use super::hyperparameters::{HANDFUL, Hyperparameters};
use super::instances;
use super::lexicon::Lexicon;
use super::material::Material;
use super::reranker::{Reranker, RerankerTrainer};
use super::tag_classifier::{self, PackedTagRows, TagRows, TagTrainer};
use super::trie::OwnedTrie;
use crate::engine::fast::gates::Gates;
use crate::engine::fast::indexed::Feature;
use crate::engine::fast::lattice::atom_at;
use crate::engine::fast::reranker::Instance;
use crate::engine::fast::scores::RerankerScore;
use crate::engine::fast::stages::{StageScratch, Stages};
use crate::engine::fast::tag_classifier::{TagFeatures, WORD};
use crate::engine::fast::tag_reranker::TagPair;
use crate::engine::fast::word_class::WordClasses;
use crate::learn::{AdaGrad, in_parallel};
use crate::simd::Vectors;

const TAG_CLASSIFIER_PRIOR: f32 = 0.3;

/// What training starts from: nothing, or the model that it adapts.
pub struct InitialModel {
    pub lexicon: Lexicon,
    pub boundary_classifier: BoundaryWeights,
    pub boundary_reranker: Reranker,
    pub tag_classifier: TagRows,
    pub tag_reranker: Reranker,
    pub confidence: Reranker,
    /// How many word classes the adapted model had.
    pub trained_classes: usize,
}

impl InitialModel {
    pub fn untrained(lexicon: Lexicon) -> Self {
        Self {
            boundary_classifier: BoundaryWeights::untrained(lexicon.profiles.len()),
            boundary_reranker: Reranker::untrained(),
            tag_classifier: tag_classifier::untrained_rows(&lexicon.profiles),
            tag_reranker: Reranker::untrained(),
            confidence: Reranker::untrained(),
            trained_classes: 0,
            lexicon,
        }
    }

    pub fn is_trained(&self) -> bool {
        self.trained_classes > 0
    }
}

pub struct FoldModel {
    pub boundary_classifier: BoundaryWeights,
    pub boundary_reranker: Reranker,
    pub tag_classifier: PackedTagRows,
    pub tag_reranker: Reranker,
}

/// The classifiers as each fold sees them.
pub struct CrossValidation {
    tags: usize,
    threads: usize,
    hyperparameters: Hyperparameters,
    vectors: Vectors,
    classes: Box<WordClasses>,
    /// By fold.
    tries: Vec<OwnedTrie>,
    /// By the pair of folds that it never saw, and last the finished one. Adapting on a few examples makes only
    /// the last.
    models: Vec<FoldModel>,
}

impl CrossValidation {
    /// The `examples` of [`Fold::FINISHED`] come last.
    pub fn train(
        material: Material,
        hyperparameters: Hyperparameters,
        initial: &InitialModel,
        examples: &[FoldExample],
    ) -> Self {
        let initial_model = || FoldModel {
            boundary_classifier: initial.boundary_classifier.clone(),
            boundary_reranker: initial.boundary_reranker.clone(),
            tag_classifier: tag_classifier::pack([], material.tags),
            tag_reranker: initial.tag_reranker.clone(),
        };
        let mut all = Self {
            tags: material.tags,
            threads: material.threads,
            hyperparameters,
            vectors: Vectors::detect(),
            classes: WordClasses::new(&initial.lexicon.profiles),
            tries: Vec::new(),
            models: vec![initial_model()],
        };
        // The models are still all the same, so one serves to build the first tries.
        all.build_tries(material.symbols, &initial.lexicon);
        let mut for_rerankers = examples;
        if initial.is_trained() {
            // Where every word is known, a reranker would unlearn what the model knows of unknown ones.
            for_rerankers = &examples[..examples.partition_point(|example| example.fold != Fold::FINISHED)];
        }
        if !initial.is_trained() || material.examples.len() >= HANDFUL {
            all.models.resize_with(FoldPair::COUNT + 1, initial_model);
        }

        let scratch = &mut StageScratch::new();
        all.train_boundary_classifier(initial, examples, scratch);
        all.build_tries(material.symbols, &initial.lexicon);
        all.train_boundary_reranker(initial, for_rerankers, scratch);
        log::info!("trained the stages that cut");
        all.train_tag_classifier(initial, examples, scratch);
        all.train_tag_reranker(initial, for_rerankers, scratch);
        log::info!("trained the stages that tag");
        all
    }

    fn train_boundary_classifier(
        &mut self,
        initial: &InitialModel,
        examples: &[FoldExample],
        scratch: &mut StageScratch,
    ) {
        let mut trainer = BoundaryTrainer::new(&initial.lexicon.profiles);
        for example in examples {
            self.stages(example.fold).classify_boundaries(example.atoms, scratch);
            trainer.add(example, &scratch.lattice);
        }
        // They are large, and are built anew with the weights.
        self.tries.clear();
        self.train_each_model(
            |model| &mut model.boundary_classifier,
            |held_out, settings| trainer.compile(&trainer.train(held_out, settings), &initial.boundary_classifier),
        );
    }

    fn train_boundary_reranker(
        &mut self,
        initial: &InitialModel,
        examples: &[FoldExample],
        scratch: &mut StageScratch,
    ) {
        let mut trainer = RerankerTrainer::default();
        for example in examples {
            let stages = self.stages(example.fold);
            stages.classify_boundaries(example.atoms, scratch);
            for (position, instance) in instances::of_gaps(&stages, scratch) {
                let start = RerankerScore::after_gap_score(scratch.boundaries.scores[position]);
                let start = start + instance.score(stages.boundary_reranker);
                trainer.add(&instance, start, example.is_cut(atom_at(position)), example.origin());
            }
        }
        let adagrad = self.for_reranker(self.hyperparameters.priors.boundary_reranker);
        self.train_each_model(
            |model| &mut model.boundary_reranker,
            |held_out, settings| trainer.train(&initial.boundary_reranker, held_out, adagrad, settings),
        );
    }

    fn train_tag_classifier(&mut self, initial: &InitialModel, examples: &[FoldExample], scratch: &mut StageScratch) {
        let mut trainer = TagTrainer::default();
        for example in examples {
            let stages = self.stages(example.fold);
            stages.segment(example.atoms, scratch);
            stages.classify_tags(example.atoms, scratch);
            let StageScratch { lattice, words, .. } = &*scratch;
            let features = TagFeatures { lattice, words, classes: stages.classes };
            for &word in words.common.all().iter().chain(words.rare.all()) {
                if let Some(tag) = example.tag(words.positions(word)) {
                    trainer.add(features.all(word), tag, example.origin());
                }
            }
        }
        let tags = self.tags;
        let priors = self.hyperparameters.priors;
        let added_prior = |feature: Feature| {
            let class = usize::from(feature.key);
            if feature != WORD.feature(feature.key) {
                priors.shared_rows
            } else if class >= initial.trained_classes {
                0.0
            } else if initial.lexicon.profiles[class].is_own() {
                priors.own_rows
            } else {
                priors.shared_rows
            }
        };
        let prior = |feature| TAG_CLASSIFIER_PRIOR + added_prior(feature);
        self.train_each_model(
            |model| &mut model.tag_classifier,
            |held_out, settings| trainer.train(&initial.tag_classifier, tags, held_out, prior, settings),
        );
    }

    fn train_tag_reranker(&mut self, initial: &InitialModel, examples: &[FoldExample], scratch: &mut StageScratch) {
        let mut trainer = RerankerTrainer::default();
        for example in examples {
            let stages = self.stages(example.fold);
            stages.segment(example.atoms, scratch);
            stages.classify_tags(example.atoms, scratch);
            let words = &scratch.words;
            for (word, instance) in instances::of_words(&stages, scratch) {
                let TagPair { lower, higher, score } = TagPair::of(&words.states[word]);
                let gold = example.tag(words.positions(word));
                if gold == Some(lower) || gold == Some(higher) {
                    let start = RerankerScore::after_tag_score(score) + instance.score(stages.tag_reranker);
                    trainer.add(&instance, start, gold == Some(lower), example.origin());
                }
            }
        }
        let adagrad = self.for_reranker(self.hyperparameters.priors.tag_reranker);
        self.train_each_model(
            |model| &mut model.tag_reranker,
            |held_out, settings| trainer.train(&initial.tag_reranker, held_out, adagrad, settings),
        );
    }

    /// Whether each fold has classifiers that never saw it.
    pub fn has_fold_models(&self) -> bool {
        self.models.len() > 1
    }

    fn for_reranker(&self, added_prior: f32) -> AdaGrad {
        AdaGrad { rate: self.hyperparameters.rates.rerankers, prior: 1.0 + added_prior, dropout: 1 }
    }

    /// Replaces one `stage` of every model with what `train` makes, given the folds that it must hold out.
    fn train_each_model<T: Send>(
        &mut self,
        stage: impl Fn(&mut FoldModel) -> &mut T,
        train: impl Fn(Option<FoldPair>, Hyperparameters) -> T + Sync,
    ) {
        let pairs = (0..self.models.len() - 1).map(|pair| Some(FoldPair(pair as u8)));
        let held_out = Vec::from_iter(pairs.chain([None]));
        let trained = in_parallel(&held_out, self.threads, |&held_out| train(held_out, self.hyperparameters));
        for (model, trained) in self.models.iter_mut().zip(trained) {
            *stage(model) = trained;
        }
    }

    fn build_tries(&mut self, symbols: usize, lexicon: &Lexicon) {
        let layout = |models: &&[FoldModel]| {
            BoundaryWeights::layout(models.iter().map(|model| &model.boundary_classifier), symbols, lexicon)
        };
        // The folds share a layout. The finished model has its own, with no node to spare.
        let (for_folds, finished) = self.models.split_at(self.models.len() - 1);
        let groups = if for_folds.is_empty() { &[finished][..] } else { &[for_folds, finished] };
        let layouts = in_parallel(groups, self.threads, layout);
        self.tries = in_parallel(&Fold::each(|fold| fold), self.threads, |&fold| {
            let layout = &layouts[if fold == Fold::FINISHED { layouts.len() - 1 } else { 0 }];
            self.model(fold).boundary_classifier.trie(layout, lexicon, fold)
        });
    }

    fn model_index(&self, fold: Fold) -> usize {
        usize::from(FoldPair::of(fold).0).min(self.models.len() - 1)
    }

    pub fn model(&self, fold: Fold) -> &FoldModel {
        &self.models[self.model_index(fold)]
    }

    pub fn trie(&self, fold: Fold) -> &OwnedTrie {
        &self.tries[fold.0]
    }

    pub fn stages(&self, fold: Fold) -> Stages<'_> {
        let model = self.model(fold);
        Stages {
            tags: self.tags,
            vectors: self.vectors,
            gates: Gates::WIDE,
            classes: &self.classes,
            trie: self.trie(fold).view(),
            shape_weights: &model.boundary_classifier.shapes,
            boundary_reranker: &model.boundary_reranker.table,
            tag_classifier: model.tag_classifier.view(),
            tag_reranker: &model.tag_reranker.table,
        }
    }
}

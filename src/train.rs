//! The epoch loop: learn, compile, score on the development set, and keep the best.

mod data;

use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

pub use data::TrainingData;

use crate::corpus::Corpus;
use crate::engine::beam::{self, Recipe, Trainer};
use crate::error::Result;
use crate::eval;
use crate::learn::{Average, Random, Weight};
use crate::model::{CorpusInfo, DevScores, Metadata, Model, StoredAlphabet, TrainingInfo, Writer};
use crate::tagger::Tagger;

pub struct Options {
    pub recipe: Recipe,
    pub seed: u64,
    pub threads: usize,
    pub corpus_name: Option<String>,
    pub licence: Option<String>,
}

/// The weights after one epoch.
struct Snapshot {
    epoch: usize,
    averages: Vec<Average>,
    scores: Option<DevScores>,
}

impl Snapshot {
    fn weights(&self) -> Vec<Weight> {
        self.averages.iter().filter_map(Average::quantised).collect()
    }

    /// Joint F1 decides, or segmentation F1 where there are no tags.
    fn merit(&self) -> f64 {
        self.scores.map_or(0.0, |scores| scores.joint.unwrap_or(scores.segmentation))
    }
}

/// Trains a model and returns its file. The same data and options give the same bytes.
pub fn train(data: &TrainingData, dev: Option<&Corpus>, options: &Options) -> Result<Vec<u8>> {
    let trainer = Trainer::new(
        &data.examples,
        data.alphabet.names.len(),
        data.tags.len(),
        &options.recipe,
        options.seed,
        options.threads,
    );
    let mut run = Run { data, dev, options, trainer, random: Random::new(options.seed), epoch: 0 };
    let mut best = run.stage()?;
    if let Some(budget) = options.recipe.weight_budget.filter(|&budget| best.weights().len() > budget) {
        log::info!("keeping the strongest {budget} weights of epoch {}, and training them again", best.epoch);
        run.trainer.restrict_to(&strongest(best.averages, budget));
        best = run.stage()?;
    }
    log::info!("kept epoch {}", best.epoch);
    let mut writer = run.compile(&best);
    data.lexicon.write(&mut writer);
    Ok(writer.finish())
}

fn strongest(mut averages: Vec<Average>, count: usize) -> Vec<Average> {
    averages.sort_by(|a, b| b.value.abs().total_cmp(&a.value.abs()));
    averages.truncate(count);
    averages
}

struct Run<'a> {
    data: &'a TrainingData,
    dev: Option<&'a Corpus>,
    options: &'a Options,
    trainer: Trainer<'a>,
    random: Random,
    epoch: usize,
}

impl Run<'_> {
    /// Runs the epochs and returns the best: the last, if there is no development set or they tie.
    fn stage(&mut self) -> Result<Snapshot> {
        let mut best = self.epoch(self.options.recipe.epochs == 1)?;
        for epoch in 2..=self.options.recipe.epochs {
            let next = self.epoch(epoch == self.options.recipe.epochs)?;
            if next.merit() >= best.merit() {
                best = next;
            }
        }
        Ok(best)
    }

    fn epoch(&mut self, last: bool) -> Result<Snapshot> {
        self.epoch += 1;
        let started = Instant::now();
        let mut order: Vec<usize> = (0..self.data.examples.len()).collect();
        self.random.shuffle(&mut order);

        // It draws only on a terminal.
        let style =
            ProgressStyle::with_template("epoch {msg} {wide_bar} {pos}/{len}, {eta} left").expect("it is valid");
        let bar = ProgressBar::new(order.len() as u64).with_style(style).with_message(self.epoch.to_string());
        let updates: usize =
            bar.wrap_iter(order.into_iter()).map(|index| self.trainer.learn(index, self.random.draw())).sum();
        bar.finish_and_clear();

        let averages = if last || self.dev.is_some() { self.trainer.averages() } else { Vec::new() };
        let mut snapshot = Snapshot { epoch: self.epoch, averages, scores: None };
        if let Some(dev) = self.dev {
            // The compiled model is scored, so these are the figures that `eval` will give.
            let tagger =
                Tagger::builder().build_with(Model::from_bytes("new model", &self.compile(&snapshot).finish())?)?;
            let report = eval::score_tagger(&tagger, dev, None, self.options.threads);
            let joint = report.joint.map(|joint| joint.f1);
            snapshot.scores = Some(DevScores { segmentation: report.segmentation.f1, joint });
        }
        let scores = snapshot.scores.map(|scores| format!(", dev F1 {scores}")).unwrap_or_default();
        log::info!("epoch {}: {updates} updates{scores}, {:.1} s", self.epoch, started.elapsed().as_secs_f64());
        Ok(snapshot)
    }

    /// Every section that tagging needs.
    fn compile(&self, snapshot: &Snapshot) -> Writer {
        let (data, options, recipe, weights) = (self.data, self.options, &self.options.recipe, snapshot.weights());
        let closed_tags = self.trainer.closed_tags().iter().map(|tag| data.tags[tag.index()].name.clone()).collect();
        let metadata = Metadata {
            engine: beam::NAME.into(),
            engine_version: beam::VERSION,
            features: recipe.features.name().into(),
            scale: recipe.rate.step,
            search: recipe.search,
            corpus: CorpusInfo { name: options.corpus_name.clone(), sentences: data.sentences, words: data.words },
            licence: options.licence.clone(),
            training: TrainingInfo {
                seed: options.seed,
                epochs: recipe.epochs,
                kept_epoch: snapshot.epoch,
                weights: weights.len(),
                closed_tags,
            },
            dev: snapshot.scores,
            tags: data.tags.clone(),
            usual_tags: data.usual_tags(),
        };
        let mut writer = Writer::default();
        metadata.write(&mut writer);
        StoredAlphabet::write(&data.alphabet, &mut writer);
        self.trainer.compile(&weights, &mut writer);
        writer
    }
}

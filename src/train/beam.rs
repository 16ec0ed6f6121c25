//! The beam engine's epoch loop: learn, compile, score on the development set, and keep the best.

use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use super::{Job, Parent};
use crate::engine::beam::{self, Material, Recipe, Trainer};
use crate::error::Result;
use crate::learn::{Average, Random, Weight};
use crate::model::{DevScores, Metadata, TrainingInfo, Writer};

/// The weights after one epoch.
struct Snapshot {
    epoch: usize,
    weights: Vec<Weight>,
    scores: Option<DevScores>,
}

impl Snapshot {
    /// Joint F1 decides, or segmentation F1 where there are no tags.
    fn merit(&self) -> f64 {
        self.scores.map_or(0.0, |scores| scores.joint.unwrap_or(scores.segmentation))
    }
}

/// Trains a model, from nothing or from `parent`, and returns its file. The same data and options give the same bytes.
pub fn train(job: &Job, recipe: &Recipe, parent: Option<&Parent>) -> Result<Vec<u8>> {
    let &Job { data, seed, threads, .. } = job;
    let (symbols, tags) = (data.alphabet.names.len(), data.tags.len());
    let material = Material { examples: &data.examples, lists: &data.lists, symbols, tags, seed, threads };
    let (mut metadata, listed) =
        (job.metadata(beam::NAME, beam::VERSION, &recipe.without), data.lists.iter().map(Vec::len));
    metadata.training.listed_words = listed.sum();
    let trainer = match parent {
        Some(parent) => {
            metadata.inherit(&parent.model().metadata);
            Trainer::adapting(&parent.engine, material, recipe).map_err(|cause| parent.model().error(cause))?
        }
        None => Trainer::new(material, recipe),
    };
    let mut run = Run { job, recipe, metadata, trainer, random: Random::new(seed), epoch: 0 };
    let best = run.epochs()?;
    log::info!("kept epoch {}", best.epoch);
    Ok(job.finish(run.compile(&best)))
}

struct Run<'a> {
    job: &'a Job<'a>,
    recipe: &'a Recipe,
    /// As much of it as is known before training.
    metadata: Metadata,
    trainer: Trainer<'a>,
    random: Random,
    epoch: usize,
}

impl Run<'_> {
    /// Runs the epochs and returns the best: the last, if there is no development set or they tie.
    fn epochs(&mut self) -> Result<Snapshot> {
        let mut best = self.epoch(self.recipe.epochs == 1)?;
        for epoch in 2..=self.recipe.epochs {
            let next = self.epoch(epoch == self.recipe.epochs)?;
            if next.merit() >= best.merit() {
                best = next;
            }
        }
        Ok(best)
    }

    fn epoch(&mut self, last: bool) -> Result<Snapshot> {
        self.epoch += 1;
        let started = Instant::now();
        let mut order: Vec<usize> = (0..self.job.data.examples.len()).collect();
        self.random.shuffle(&mut order);

        // It draws only on a terminal.
        let style =
            ProgressStyle::with_template("epoch {msg} {wide_bar} {pos}/{len}, {eta} left").expect("it is valid");
        let bar = ProgressBar::new(order.len() as u64).with_style(style).with_message(self.epoch.to_string());
        let updates: usize =
            bar.wrap_iter(order.into_iter()).map(|index| self.trainer.learn(index, self.random.draw())).sum();
        bar.finish_and_clear();

        let averages = if last || self.job.dev.is_some() { self.trainer.averages() } else { Vec::new() };
        let weights = averages.iter().filter_map(Average::quantised).collect();
        let mut snapshot = Snapshot { epoch: self.epoch, weights, scores: None };
        if let Some(dev) = self.job.dev {
            snapshot.scores = Some(self.job.score(self.compile(&snapshot), dev)?);
        }
        let scores = snapshot.scores.map(|scores| format!(", dev F1 {scores}")).unwrap_or_default();
        log::info!("epoch {}: {updates} updates{scores}, {:.1} s", self.epoch, started.elapsed().as_secs_f64());
        Ok(snapshot)
    }

    /// Every section that tagging needs.
    fn compile(&self, snapshot: &Snapshot) -> Writer {
        let (job, recipe, weights) = (self.job, self.recipe, &snapshot.weights);
        let closed_tags =
            self.trainer.closed_tags().iter().map(|tag| job.data.tags[tag.index()].name.clone()).collect();
        let shared = self.metadata.clone();
        let mut writer = job.begin(&Metadata {
            features: recipe.features.name().into(),
            scale: recipe.rate.step,
            search: recipe.search,
            training: TrainingInfo {
                epochs: recipe.epochs,
                kept_epoch: snapshot.epoch,
                weights: weights.len(),
                closed_tags,
                ..shared.training
            },
            dev: snapshot.scores,
            ..shared
        });
        self.trainer.compile(weights, &mut writer);
        writer
    }
}

//! The beam engine's epoch loop: learn, compile, score on the development set, and keep the best.

use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use super::Job;
use crate::engine::beam::{self, Recipe, Trainer};
use crate::error::Result;
use crate::learn::{Average, Random, Weight};
use crate::model::{DevScores, Metadata, TrainingInfo, Writer};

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
pub fn train(job: &Job, recipe: &Recipe) -> Result<Vec<u8>> {
    let data = job.data;
    let trainer =
        Trainer::new(&data.examples, data.alphabet.names.len(), data.tags.len(), recipe, job.seed, job.threads);
    let mut run = Run { job, recipe, trainer, random: Random::new(job.seed), epoch: 0 };
    let mut best = run.stage()?;
    if let Some(budget) = recipe.weight_budget.filter(|&budget| best.weights().len() > budget) {
        log::info!("keeping the strongest {budget} weights of epoch {}, and training them again", best.epoch);
        run.trainer.restrict_to(&strongest(best.averages, budget));
        best = run.stage()?;
    }
    log::info!("kept epoch {}", best.epoch);
    Ok(job.finish(run.compile(&best)))
}

fn strongest(mut averages: Vec<Average>, count: usize) -> Vec<Average> {
    averages.sort_by(|a, b| b.value.abs().total_cmp(&a.value.abs()));
    averages.truncate(count);
    averages
}

struct Run<'a> {
    job: &'a Job<'a>,
    recipe: &'a Recipe,
    trainer: Trainer<'a>,
    random: Random,
    epoch: usize,
}

impl Run<'_> {
    /// Runs the epochs and returns the best: the last, if there is no development set or they tie.
    fn stage(&mut self) -> Result<Snapshot> {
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
        let mut snapshot = Snapshot { epoch: self.epoch, averages, scores: None };
        if let Some(dev) = self.job.dev {
            snapshot.scores = Some(self.job.score(self.compile(&snapshot), dev)?);
        }
        let scores = snapshot.scores.map(|scores| format!(", dev F1 {scores}")).unwrap_or_default();
        log::info!("epoch {}: {updates} updates{scores}, {:.1} s", self.epoch, started.elapsed().as_secs_f64());
        Ok(snapshot)
    }

    /// Every section that tagging needs.
    fn compile(&self, snapshot: &Snapshot) -> Writer {
        let (job, recipe, weights) = (self.job, self.recipe, snapshot.weights());
        let closed_tags =
            self.trainer.closed_tags().iter().map(|tag| job.data.tags[tag.index()].name.clone()).collect();
        let shared = job.metadata(beam::NAME, beam::VERSION, &recipe.without);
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
        self.trainer.compile(&weights, &mut writer);
        writer
    }
}

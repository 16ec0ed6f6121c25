//! Trains the beam engine. Each epoch learns from every example by early update, and is then scored on the development
//! set. The best epoch's weights make the model.

mod dictionaries;
mod order;
mod recipe;
#[cfg(test)]
mod tests;
mod trainer;

use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

pub use recipe::Recipe;

use super::fast::Material;
use super::job::Job;
use super::parent::Parent;
use crate::engine::beam;
use crate::engine::fast::pruning::FULL_BEAM;
use crate::error::Result;
use crate::learn::{Random, Weight};
use crate::model::{DevScores, Metadata, TableUse, Writer};
use trainer::Trainer;

/// Trains a model, from nothing or from `parent`, and returns its file. The same data and options give the same bytes.
pub fn train(job: &Job, recipe: &Recipe, parent: Option<&Parent>) -> Result<Vec<u8>> {
    let data = job.data;
    let material = Material {
        examples: &data.examples,
        silver: &data.silver,
        lists: &data.lists,
        symbols: data.alphabet.names.len(),
        tags: data.tags.len(),
        seed: job.seed,
        threads: job.threads,
    };
    let mut metadata = job.metadata(beam::NAME, beam::VERSION, &recipe.without);
    metadata.training.listed_words = data.lists.iter().map(Vec::len).sum();
    let trainer = match parent {
        Some(parent) => {
            metadata.inherit(&parent.model().metadata);
            Trainer::adapting(&parent.engine, material, recipe).map_err(|cause| parent.model().error(cause))?
        }
        None => Trainer::new(material, recipe),
    };
    let mut run = Run { job, recipe, metadata, trainer, random: Random::new(job.seed) };
    run.trainer.run_trial(recipe, &mut run.random);
    let best = run.best_epoch()?;
    log::info!("kept epoch {}", best.epoch);
    for TableUse { name, size, left_out, .. } in run.metadata(&best).training.tables {
        if left_out > 0 {
            log::warn!("the table of the {name} is full at {size} entries; the {left_out} least useful are left out");
        }
    }
    Ok(job.finish(run.sections(&best)))
}

/// The weights after one epoch.
struct Snapshot {
    epoch: usize,
    weights: Vec<Weight>,
    scores: Option<DevScores>,
    /// The same with a beam at which the search runs over every atom, unless the model's own is one.
    full_scores: Option<DevScores>,
}

impl Snapshot {
    /// Joint F1, or segmentation F1 where there are no tags. A narrow beam shows little of what the search has learned.
    fn f1(&self) -> f64 {
        self.full_scores.or(self.scores).map_or(0.0, |scores| scores.joint.unwrap_or(scores.segmentation))
    }
}

struct Run<'a> {
    job: &'a Job<'a>,
    recipe: &'a Recipe,
    /// As much of it as is known before training.
    metadata: Metadata,
    trainer: Trainer<'a>,
    random: Random,
}

impl Run<'_> {
    /// Runs the epochs and returns the best: the last, if there is no development set or they tie.
    fn best_epoch(&mut self) -> Result<Snapshot> {
        let mut best = self.epoch(1)?;
        for epoch in 2..=self.recipe.epochs {
            let next = self.epoch(epoch)?;
            if next.f1() >= best.f1() {
                best = next;
            }
        }
        Ok(best)
    }

    fn epoch(&mut self, epoch: usize) -> Result<Snapshot> {
        let started = Instant::now();
        let updates = self.learn_from_every_example(epoch);

        let mut snapshot = Snapshot { epoch, weights: Vec::new(), scores: None, full_scores: None };
        // Averaging takes time, and with nothing to score by only the last epoch can be kept.
        if epoch == self.recipe.epochs || self.job.dev.is_some() {
            snapshot.weights = self.trainer.weights();
        }
        if let Some(dev) = self.job.dev {
            snapshot.scores = Some(self.job.score(self.sections(&snapshot), dev)?);
            let search = self.recipe.search;
            if search.every_atom && search.beam < FULL_BEAM {
                let mut metadata = self.metadata(&snapshot);
                metadata.search.beam = FULL_BEAM;
                snapshot.full_scores = Some(self.job.score(self.sections_with(&metadata, &snapshot), dev)?);
            }
        }
        let mut scores = snapshot.scores.map(|scores| format!(", dev F1 {scores}")).unwrap_or_default();
        if snapshot.full_scores.is_some() {
            scores += &format!(", {:.2} at beam {FULL_BEAM}", snapshot.f1());
        }
        log::info!("epoch {epoch}: {updates} updates{scores}, {:.1} s", started.elapsed().as_secs_f64());
        Ok(snapshot)
    }

    /// Returns the number of updates.
    fn learn_from_every_example(&mut self, epoch: usize) -> usize {
        let order = self.trainer.order(&mut self.random);

        // It draws only on a terminal.
        let style = ProgressStyle::with_template("epoch {msg} {wide_bar} {pos}/{len}, {eta} left");
        let bar = ProgressBar::new(order.len() as u64).with_style(style.expect("the template is valid"));
        bar.set_message(epoch.to_string());
        let mut updates = 0;
        for index in order {
            updates += self.trainer.learn(index, self.random.draw());
            bar.inc(1);
        }
        bar.finish_and_clear();
        updates
    }

    /// Every section but the lexicon.
    fn sections(&self, snapshot: &Snapshot) -> Writer {
        self.sections_with(&self.metadata(snapshot), snapshot)
    }

    fn sections_with(&self, metadata: &Metadata, snapshot: &Snapshot) -> Writer {
        let mut writer = self.job.begin(metadata);
        self.trainer.write(&snapshot.weights, &mut writer);
        writer
    }

    fn metadata(&self, snapshot: &Snapshot) -> Metadata {
        let tag_names = &self.job.data.tags;
        let closed_tags = self.trainer.closed_tags();
        let mut metadata = self.metadata.clone();
        metadata.features = self.recipe.features.name().into();
        metadata.scale = self.recipe.rate.step;
        metadata.search = self.recipe.search;
        metadata.dev = snapshot.scores;
        metadata.training.epochs = self.recipe.epochs;
        metadata.training.kept_epoch = snapshot.epoch;
        metadata.training.weights = snapshot.weights.len();
        metadata.training.closed_tags = closed_tags.iter().map(|tag| tag_names[tag.index()].name.clone()).collect();
        self.trainer.describe(&snapshot.weights, &mut metadata.training);
        metadata
    }
}

//! Trains the cascade, stacked and CRF-SVM engines. Each runs its own learners, and the development set only scores
//! the result and its stages.

pub mod idioms;
mod stages;

use std::collections::BTreeMap;

use stages::Stages;

use super::Job;
use crate::engine::Ablation;
use crate::engine::published::parts::{Course, SCALE};
use crate::engine::published::{cascade, crf_svm, stacked};
use crate::error::Result;
use crate::learn::Schedule;
use crate::model::{Model, SearchDefaults, Writer};

/// An engine, with the options that only it has.
pub enum System {
    Cascade { beam: Option<usize> },
    Stacked(stacked::Options),
    CrfSvm,
}

/// Trains a model and returns its file. The same data and options give the same bytes.
pub fn train(job: &Job, system: &System, epochs: Option<usize>, without: &[Ablation]) -> Result<Vec<u8>> {
    let (name, version, usual_epochs) = match system {
        System::Cascade { .. } => (cascade::NAME, cascade::VERSION, cascade::EPOCHS),
        System::Stacked(_) => (stacked::NAME, stacked::VERSION, stacked::EPOCHS),
        System::CrfSvm => (crf_svm::NAME, crf_svm::VERSION, crf_svm::EPOCHS),
    };
    let (epochs, examples, tags) = (epochs.unwrap_or(usual_epochs), &job.data.examples, job.data.tags.len());
    let course =
        Course { examples, tags, schedule: Schedule { epochs, seed: job.seed }, threads: job.threads, without };
    let (mut metadata, mut sections) = (job.metadata(name, version, without), Writer::default());
    (metadata.features, metadata.scale) = ("paper".into(), SCALE);
    (metadata.training.epochs, metadata.training.kept_epoch) = (epochs, epochs);
    metadata.training.weights = match system {
        System::Cascade { beam } => {
            metadata.search = SearchDefaults { beam: beam.unwrap_or(cascade::SEARCH.beam), ..cascade::SEARCH };
            cascade::train(&course, &mut sections)
        }
        System::Stacked(options) => {
            metadata.training.options = describe(options, &course);
            stacked::train(&course, options, &mut sections)
        }
        System::CrfSvm => crf_svm::train(&course, &mut sections),
    };
    let assemble = |metadata: &_, sections| {
        let mut writer = job.begin(metadata);
        writer.append(sections);
        writer
    };

    if let Some(dev) = job.dev {
        let whole = assemble(&metadata, sections.clone());
        let model = Model::from_bytes("new model", &whole.clone().finish())?;
        let mut stages = Stages { data: job.data, dev, scores: BTreeMap::new() };
        match system {
            System::Cascade { .. } if course.has(Ablation::Perceptron) => stages.of_cascade(&model)?,
            System::Stacked(_) => stages.of_stacked(&model)?,
            _ => {}
        }
        let scores = job.score(whole, dev)?;
        log::info!("dev F1 {scores}");
        (metadata.dev, metadata.training.stages) = (Some(scores), stages.scores);
    }
    Ok(job.finish(assemble(&metadata, sections)))
}

fn describe(
    stacked::Options { folds, window, idioms }: &stacked::Options,
    course: &Course,
) -> BTreeMap<String, String> {
    let options = [("window", format!("{},{}", window.words, window.tags)), ("idioms", idioms.len().to_string())];
    let folds = course.has(Ablation::Stacking).then(|| ("folds", folds.to_string()));
    options.into_iter().chain(folds).map(|(name, value)| (name.into(), value)).collect()
}

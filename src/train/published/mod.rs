//! Trains the cascade, stacked and CRF-SVM engines. Each runs its own learners, and the development set only scores
//! the result and its stages.

mod cascade;
mod crf_svm;
pub mod stacked;

mod segmenter;
mod stages;
mod task;
#[cfg(test)]
mod testing;
mod vocabulary;
mod weights;

use super::Job;
use crate::corpus::Corpus;
use crate::engine::Ablation;
use crate::engine::published::{self as engines, scale::SCALE};
use crate::error::Result;
use crate::learn::Schedule;
use crate::model::{Metadata, Model, SearchDefaults, Writer};
use stages::Stages;
use task::Task;

/// An engine, with the options that only it has.
pub enum System {
    Cascade { beam: Option<usize> },
    Stacked(stacked::Options),
    CrfSvm,
}

impl System {
    fn default_epochs(&self) -> usize {
        match self {
            Self::Cascade { .. } => cascade::EPOCHS,
            Self::Stacked(_) => stacked::EPOCHS,
            Self::CrfSvm => crf_svm::EPOCHS,
        }
    }
}

/// Trains a model and returns its file. The same data and options give the same bytes.
pub fn train(job: &Job, system: &System, epochs: Option<usize>, without: &[Ablation]) -> Result<Vec<u8>> {
    let task = Task {
        examples: &job.data.examples,
        tags: job.data.tags.len(),
        schedule: Schedule { epochs: epochs.unwrap_or(system.default_epochs()), seed: job.seed },
        threads: job.threads,
        without,
    };
    let mut metadata = describe(job, system, &task);
    let mut sections = Writer::default();
    metadata.training.weights = match system {
        System::Cascade { .. } => cascade::train(&task, &mut sections),
        System::Stacked(options) => stacked::train(&task, options, &mut sections),
        System::CrfSvm => crf_svm::train(&task, &mut sections),
    };
    if let Some(dev) = job.dev {
        add_dev_scores(job, system, &task, dev, sections.clone(), &mut metadata)?;
    }
    Ok(job.finish(assemble(job, &metadata, sections)))
}

/// As much of the metadata as is known before training.
fn describe(job: &Job, system: &System, task: &Task) -> Metadata {
    let mut metadata = match system {
        System::Cascade { beam } => Metadata {
            search: SearchDefaults { beam: beam.unwrap_or(cascade::SEARCH.beam), ..cascade::SEARCH },
            ..job.metadata(engines::cascade::NAME, engines::cascade::VERSION, task.without)
        },
        System::Stacked(options) => {
            let mut metadata = job.metadata(engines::stacked::NAME, engines::stacked::VERSION, task.without);
            metadata.training.options = options.describe(task);
            metadata
        }
        System::CrfSvm => job.metadata(engines::crf_svm::NAME, engines::crf_svm::VERSION, task.without),
    };
    metadata.features = "paper".into();
    metadata.scale = SCALE;
    metadata.training.epochs = task.schedule.epochs;
    metadata.training.kept_epoch = task.schedule.epochs;
    metadata
}

/// The sections of every model, followed by the engine's own.
fn assemble(job: &Job, metadata: &Metadata, sections: Writer) -> Writer {
    let mut writer = job.begin(metadata);
    writer.append(sections);
    writer
}

/// Scores the engine's stages and then the whole of it.
fn add_dev_scores(
    job: &Job,
    system: &System,
    task: &Task,
    dev: &Corpus,
    sections: Writer,
    metadata: &mut Metadata,
) -> Result<()> {
    let whole = assemble(job, metadata, sections);
    let model = Model::from_bytes("new model", &whole.clone().finish())?;
    let mut stages = Stages::new(job.data, dev);
    match system {
        System::Cascade { .. } if task.uses(Ablation::Perceptron) => stages.score_cascade(&model)?,
        System::Stacked(_) => stages.score_stacked(&model)?,
        _ => {}
    }
    let scores = job.score(whole, dev)?;
    log::info!("dev F1 {scores}");
    metadata.dev = Some(scores);
    metadata.training.stages = stages.scores;
    Ok(())
}

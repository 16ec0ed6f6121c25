//! The flags of `hanbeam train` that choose an engine, and which flags fit which.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;

use super::Usage;
use crate::engine::FeatureSet;
use crate::engine::published::{cascade, crf_svm, stacked};
use crate::engine::{Ablation, beam};
use crate::error::{Error, Result};
use crate::io::Encoding;
use crate::train::Job;
use crate::train::published::stacked::{Options as StackedOptions, Window, read_idioms};
use crate::train::published::{self, System};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum EngineName {
    /// The beam search of Zhang and Clark (2010); --features says what runs before it
    #[default]
    Beam,
    /// A character perceptron inside a model of words and tags (Jiang and others, 2008); 7 epochs, beam 8
    Cascade,
    /// Three segmenters under a tagger of their sub-words (Sun, 2011); 6 epochs
    Stacked,
    /// A CRF that cuts, then an SVM that tags (Wu and others, 2008); 8 epochs
    CrfSvm,
}

impl EngineName {
    fn as_str(self) -> &'static str {
        match self {
            Self::Beam => beam::NAME,
            Self::Cascade => cascade::NAME,
            Self::Stacked => stacked::NAME,
            Self::CrfSvm => crf_svm::NAME,
        }
    }
}

#[derive(clap::Args)]
pub struct EngineFlags {
    /// The kind of model
    #[arg(long = "engine", value_name = "ENGINE", value_enum, default_value_t)]
    pub name: EngineName,

    /// Leave out a part of the engine, to measure what it is worth; repeat it for more
    #[arg(long, value_name = "PART", value_delimiter = ',')]
    pub without: Vec<Ablation>,

    /// For stacked: idioms that its segmenters keep whole, one on each line
    #[arg(long, value_name = "FILE")]
    pub idioms: Option<PathBuf>,

    /// For stacked: the folds of its cross-validation [default: 5]
    #[arg(long, value_name = "K", value_parser = RangedU64ValueParser::<usize>::new().range(2..=100))]
    folds: Option<usize>,

    /// For stacked: how many sub-words its tagger sees on each side, and how many of their tags [default: 3,1]
    #[arg(long, value_name = "WORDS,TAGS", value_parser = parse_window)]
    window: Option<Window>,
}

fn parse_window(text: &str) -> Result<Window, String> {
    let widest = Window::WIDEST;
    let size = |text: &str, limit| text.trim().parse().ok().filter(|&size| size <= limit);
    if let Some((words, tags)) = text.split_once(',')
        && let Some(words) = size(words, widest.words)
        && let Some(tags) = size(tags, widest.tags)
    {
        return Ok(Window { words, tags });
    }
    Err(format!("expected two numbers, from 0,0 to {},{}", widest.words, widest.tags))
}

impl EngineFlags {
    /// Refuses a flag that the engine would ignore. `beam_only` says of each flag of the beam engine if it was given.
    pub(super) fn check(
        &self,
        features: Option<FeatureSet>,
        beam: Option<usize>,
        beam_only: &[(&str, bool)],
    ) -> Result<(), Usage> {
        use EngineName::{Beam, Cascade, Stacked};
        let refuse = |flag: &str, to: &str| Err(Usage(Error::Invalid(format!("{flag} does not apply to {to}"))));
        let engine = format!("--engine {}", self.name.as_str());
        let mut flags = Vec::from_iter(beam_only.iter().map(|&(flag, is_given)| (flag, is_given, &[Beam][..])));
        flags.extend([
            ("--beam", beam.is_some(), &[Beam, Cascade][..]),
            ("--idioms", self.idioms.is_some(), &[Stacked]),
            ("--folds", self.folds.is_some(), &[Stacked]),
            ("--window", self.window.is_some(), &[Stacked]),
        ]);
        for (flag, is_given, engines) in flags {
            if is_given && !engines.contains(&self.name) {
                return refuse(flag, &engine);
            }
        }
        for ablation in &self.without {
            let flag = format!("--without {}", ablation.name());
            if ablation.engine() != self.name.as_str() {
                return refuse(&flag, &format!("{engine}; it is for --engine {}", ablation.engine()));
            }
            if self.name == Beam && features != Some(FeatureSet::Paper) {
                return refuse(&flag, "--features fast; it is for --features paper");
            }
        }
        if self.folds.is_some() && self.without.contains(&Ablation::Stacking) {
            return refuse("--folds", "--without stacking");
        }
        Ok(())
    }

    /// Trains any engine but the beam engine, and returns the model's file.
    pub fn train_published(
        &self,
        job: &Job,
        epochs: Option<usize>,
        beam: Option<usize>,
        encoding: Option<Encoding>,
    ) -> Result<Vec<u8>> {
        let system = match self.name {
            EngineName::Cascade => System::Cascade { beam },
            EngineName::Stacked => {
                let idioms = match &self.idioms {
                    Some(path) => read_idioms(path, encoding, &job.data.alphabet.view())?,
                    None => Vec::new(),
                };
                System::Stacked(StackedOptions {
                    folds: self.folds.unwrap_or(StackedOptions::DEFAULT_FOLDS),
                    window: self.window.unwrap_or(Window::BEST),
                    idioms,
                })
            }
            EngineName::CrfSvm => System::CrfSvm,
            EngineName::Beam => unreachable!("it has flags of its own"),
        };
        published::train(job, &system, epochs, &self.without)
    }
}

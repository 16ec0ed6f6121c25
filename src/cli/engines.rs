//! The flags of `hanbeam train` that choose an engine, and which flags fit which.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;

use super::Usage;
use crate::engine::beam::FeatureSet;
use crate::engine::published::stacked::Window;
use crate::engine::published::{cascade, crf_svm, stacked};
use crate::engine::{Ablation, beam};
use crate::error::{Error, Result};
use crate::io::Encoding;
use crate::train::Job;
use crate::train::published::idioms::read_idioms;
use crate::train::published::{self, System};

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum EngineName {
    /// One beam search over cuts and tags (Zhang and Clark, 2010)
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
    #[arg(long, value_name = "WORDS,TAGS", value_parser = window)]
    window: Option<Window>,
}

fn window(text: &str) -> Result<Window, String> {
    let size = |text: &str, most| text.trim().parse().ok().filter(|&size| size <= most);
    let Window { words, tags } = Window::WIDEST;
    let parse = |(left, right)| Some(Window { words: size(left, words)?, tags: size(right, tags)? });
    text.split_once(',').and_then(parse).ok_or(format!("expected two numbers, from 0,0 to {words},{tags}"))
}

impl EngineFlags {
    /// Refuses a flag that the engine would ignore. `beam_only` says of each flag of the beam engine if it was given.
    pub(super) fn check(
        &self,
        features: Option<FeatureSet>,
        beam: Option<usize>,
        beam_only: &[(&str, bool)],
    ) -> Result<(), Usage> {
        use EngineName::*;
        let refuse = |flag: &str, to: &str| Err(Usage(Error::Invalid(format!("{flag} does not apply to {to}"))));
        let engine = format!("--engine {}", self.name.as_str());
        let of_beam = beam_only.iter().map(|&(flag, given)| (flag, given, &[Beam][..]));
        let others = [
            ("--beam", beam.is_some(), &[Beam, Cascade][..]),
            ("--idioms", self.idioms.is_some(), &[Stacked]),
            ("--folds", self.folds.is_some(), &[Stacked]),
            ("--window", self.window.is_some(), &[Stacked]),
        ];
        if let Some((flag, ..)) = of_beam.chain(others).find(|(_, given, fits)| *given && !fits.contains(&self.name)) {
            return refuse(flag, &engine);
        }
        for part in &self.without {
            let flag = format!("--without {}", part.name());
            if part.engine() != self.name.as_str() {
                return refuse(&flag, &format!("{engine}; it is for --engine {}", part.engine()));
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
                let idioms = self.idioms.as_ref().map(|path| read_idioms(path, encoding, &job.data.alphabet.view()));
                System::Stacked(stacked::Options {
                    folds: self.folds.unwrap_or(stacked::Options::FOLDS),
                    window: self.window.unwrap_or(Window::BEST),
                    idioms: idioms.transpose()?.unwrap_or_default(),
                })
            }
            EngineName::CrfSvm => System::CrfSvm,
            EngineName::Beam => unreachable!("it has flags of its own"),
        };
        published::train(job, &system, epochs, &self.without)
    }
}

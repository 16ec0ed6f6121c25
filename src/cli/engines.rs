//! The flags of `hanbeam train` that choose an engine, and which flags fit which.

use super::Usage;
use crate::engine::beam::FeatureSet;
use crate::engine::{Ablation, beam};
use crate::error::Error;

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum EngineName {
    /// One beam search over cuts and tags (Zhang and Clark, 2010)
    #[default]
    Beam,
}

impl EngineName {
    fn as_str(self) -> &'static str {
        match self {
            Self::Beam => beam::NAME,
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
        let others = [("--beam", beam.is_some(), &[Beam][..])];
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
        Ok(())
    }
}

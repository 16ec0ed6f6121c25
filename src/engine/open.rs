//! Opens the engine that a model file names.

use strum::VariantArray;

use super::Engine;
use super::beam::{self, Decoder, dictionaries};
use super::fast::{self, FastEngine};
use super::paper::{self, PaperEngine};
use super::published::{cascade, crf_svm, stacked};
use crate::error::Result;
use crate::model::Model;

/// `beam` overrides the model's own width, and means nothing to an exact search.
pub fn open(model: &Model, beam: Option<usize>) -> Result<Box<dyn Engine>> {
    open_by_name(model, beam).map_err(|cause| model.error(cause))
}

fn open_by_name(model: &Model, beam: Option<usize>) -> Result<Box<dyn Engine>, String> {
    Ok(match (model.metadata.engine.as_str(), model.metadata.engine_version) {
        (beam::NAME, 1..=beam::VERSION) => BeamEngine::open(model, beam)?.into_engine(),
        (cascade::NAME, cascade::VERSION) => Box::new(cascade::Cascade::open(model, beam)?),
        (stacked::NAME, stacked::VERSION) => Box::new(stacked::Stacked::open(model)?),
        (crf_svm::NAME, crf_svm::VERSION) => Box::new(crf_svm::CrfSvm::open(model)?),
        (name, version) => {
            return Err(format!("this release has no engine {name:?}, version {version}; upgrade hanbeam"));
        }
    })
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum FeatureSet {
    /// Four linear classifiers, and the search for the close calls: more accurate, and far faster
    #[default]
    Fast,
    /// The 31 templates of Zhang and Clark (2010)
    Paper,
}

impl FeatureSet {
    /// As the command line and a model's metadata spell it.
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::VARIANTS.iter().copied().find(|set| set.name() == name)
    }
}

/// To a model file, both feature sets are one engine.
pub enum BeamEngine {
    Fast(Box<FastEngine>),
    Paper(Box<PaperEngine>),
}

impl BeamEngine {
    pub fn open(model: &Model, beam: Option<usize>) -> Result<Self, String> {
        let mut known_sections = vec![beam::ROWS, dictionaries::RULES, dictionaries::SEEN];
        known_sections.extend(fast::tables::sections());
        known_sections.extend(paper::tables::SECTIONS);
        model.check_sections(&known_sections)?;

        let decoder = Decoder::open(model, beam)?;
        let features = &model.metadata.features;
        match FeatureSet::named(features) {
            Some(FeatureSet::Fast) => Ok(Self::Fast(FastEngine::open(&model.container, decoder)?.into())),
            Some(FeatureSet::Paper) => Ok(Self::Paper(PaperEngine::open(&model.container, decoder)?.into())),
            None => Err(format!("this release has no feature set {features:?}; upgrade hanbeam")),
        }
    }

    pub fn into_engine(self) -> Box<dyn Engine> {
        match self {
            Self::Fast(engine) => engine,
            Self::Paper(engine) => engine,
        }
    }
}

/// What adapting a model reads.
#[cfg(feature = "cli")]
impl BeamEngine {
    pub fn decoder(&self) -> &Decoder {
        match self {
            Self::Fast(engine) => &engine.decoder,
            Self::Paper(engine) => &engine.decoder,
        }
    }

    /// The weights of the search.
    pub fn stored_weights(&self) -> Vec<crate::learn::Weight> {
        match self {
            Self::Fast(engine) => engine.stored_weights(),
            Self::Paper(engine) => engine.stored_weights(),
        }
    }
}

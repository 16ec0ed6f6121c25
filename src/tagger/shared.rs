//! The [`Tagger`]: a model, its dictionaries and its options, loaded once and shared by every thread.

use std::fmt;
use std::sync::Arc;

use super::names::Names;
use super::options::Options;
use crate::dict::{Dictionary, Source};
use crate::engine::Engine;
use crate::model::{Model, TagInfo};

/// A loaded model with its dictionaries. It never changes, so any number of threads can share it.
///
/// A clone is cheap: it shares all that was loaded.
#[derive(Clone)]
pub struct Tagger {
    pub(super) shared: Arc<Shared>,
}

pub(super) struct Shared {
    pub model: Model,
    pub engine: Box<dyn Engine>,
    pub dictionary: Option<Dictionary>,
    /// Present if names are to be joined, and the model has a tag for them.
    pub names: Option<Names>,
    pub tags: Arc<[TagInfo]>,
    pub options: Options,
    pub identity: String,
}

impl Tagger {
    pub(crate) fn model(&self) -> &Model {
        &self.shared.model
    }

    pub(crate) fn engine(&self) -> &dyn Engine {
        &*self.shared.engine
    }

    /// The model's tags, then those that only the dictionaries have.
    pub(crate) fn tags(&self) -> &[TagInfo] {
        &self.shared.tags
    }

    pub(crate) fn dictionaries(&self) -> &[Source] {
        self.shared.dictionary.as_ref().map_or(&[], |dictionary| &dictionary.sources)
    }

    /// Whether a word can hold whitespace.
    pub(crate) fn has_spaced_entries(&self) -> bool {
        self.shared.dictionary.as_ref().is_some_and(|dictionary| dictionary.has_spaces)
    }

    /// Equal for two taggers only if they give the same results.
    pub(crate) fn identity(&self) -> String {
        self.shared.identity.clone()
    }
}

impl fmt::Debug for Tagger {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Tagger").field("model", &self.model().name).finish_non_exhaustive()
    }
}

//! The [`Tagger`]: a model, its dictionaries and its options, loaded once and shared by every thread.

use std::fmt;
use std::sync::Arc;

use super::names::Names;
use super::options::Options;
use super::rules::Rules;
use crate::dict::Dictionary;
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
    pub rules: Rules,
    pub dictionary: Option<Dictionary>,
    /// Present if names are to be joined, and the model has a tag for them.
    pub names: Option<Names>,
    pub tags: Arc<[TagInfo]>,
    pub options: Options,
}

impl Tagger {
    /// Every tag that a token can have: the model's, then those that only the dictionaries have.
    /// [`Token::tag_index`](crate::Token::tag_index) counts in this list.
    pub fn tag_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.tags().iter().map(|tag| &*tag.name)
    }

    /// The contents of the model's file, for [`build_from_bytes`](crate::TaggerBuilder::build_from_bytes), or `None`
    /// for a built-in model.
    pub fn model_bytes(&self) -> Option<&[u8]> {
        self.model().container.file()
    }

    /// The model's CRC-32. An index can store it, to notice that another model would cut its queries.
    pub fn model_checksum(&self) -> u32 {
        self.model().container.checksum()
    }

    #[inline]
    pub(crate) fn model(&self) -> &Model {
        &self.shared.model
    }

    #[inline]
    pub(crate) fn engine(&self) -> &dyn Engine {
        &*self.shared.engine
    }

    /// The model's tags, then those that only the dictionaries have.
    #[inline]
    pub(crate) fn tags(&self) -> &[TagInfo] {
        &self.shared.tags
    }
}

#[cfg(feature = "cli")]
impl Tagger {
    pub(crate) fn dictionaries(&self) -> &[crate::dict::Source] {
        self.shared.dictionary.as_ref().map_or(&[], |dictionary| &dictionary.sources)
    }

    /// Whether a word can hold whitespace.
    pub(crate) fn has_spaced_entries(&self) -> bool {
        self.shared.dictionary.as_ref().is_some_and(|dictionary| dictionary.has_spaces())
    }

    /// Equal for two taggers of the command only if they give the same results. Checkpoints hold it.
    pub(crate) fn identity(&self) -> String {
        let dictionaries: Vec<u32> = self.dictionaries().iter().map(|source| source.checksum).collect();
        let options = self.shared.options.identity();
        format!("model {:08x}, dictionaries {dictionaries:08x?} as {options}", self.model_checksum())
    }
}

impl fmt::Debug for Tagger {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Tagger").field("model", &self.model().name).finish_non_exhaustive()
    }
}

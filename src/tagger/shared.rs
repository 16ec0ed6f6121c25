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

/// A tagger with more entries has a clone, which shares all that is large.
#[derive(Clone)]
pub(super) struct Shared {
    pub model: Arc<Model>,
    pub engine: Arc<dyn Engine>,
    pub rules: Arc<Rules>,
    pub dictionary: Option<Arc<Dictionary>>,
    #[cfg(feature = "cli")]
    pub dictionary_files: Vec<DictionaryFile>,
    /// Present if names are to be joined, and the model has a tag for them.
    pub names: Option<Arc<Names>>,
    pub tags: Arc<[TagInfo]>,
    pub options: Options,
}

/// One that the builder read.
#[cfg(feature = "cli")]
#[derive(Clone)]
pub struct DictionaryFile {
    pub name: String,
    /// Of its decoded text.
    pub checksum: u32,
}

impl Tagger {
    /// Every tag that a token can have: the model's, then those that only the dictionaries have.
    /// [`Token::tag_index`](crate::Token::tag_index) counts in this list.
    pub fn tag_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.tags().iter().map(|tag| &*tag.name)
    }

    /// The Universal Dependencies tag of each of the [`tag_names`](Self::tag_names), as [`Token::upos`](crate::Token::upos)
    /// gives it.
    pub fn upos_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.tags().iter().map(TagInfo::upos_or_other)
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
    pub(crate) fn dictionaries(&self) -> &[DictionaryFile] {
        &self.shared.dictionary_files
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

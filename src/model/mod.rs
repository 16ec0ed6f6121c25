//! The model file: a checked container of named sections that are used in place. See docs/model-format.md.

mod alphabet;
mod builtin;
mod bytes;
mod container;
mod lexicon;
mod metadata;

use std::path::Path;

pub use alphabet::StoredAlphabet;
pub use container::{Container, FORMAT_VERSION, Section, Window, Writer};
pub use lexicon::{Lexicon, TagId};
pub use metadata::{CorpusInfo, DevScores, Metadata, SearchDefaults, TagInfo, TrainingInfo, UsualTags};

use crate::error::{Error, Result};
use bytes::Bytes;

#[cfg(target_endian = "big")]
compile_error!("model files are little-endian and used in place");

/// The most tags in a model: a tag's id is a byte, and two values are reserved.
pub const MAX_TAGS: usize = 254;

/// An opened model file. Engines take their own sections from the container.
pub struct Model {
    /// The path or built-in name, for messages.
    pub name: String,
    pub container: Container,
    pub metadata: Metadata,
    pub alphabet: StoredAlphabet,
}

impl Model {
    /// Opens a built-in model by its name, or else a file. With `mmap` the file is mapped instead of copied.
    pub fn open(source: &Path, mmap: bool) -> Result<Self> {
        let name = source.display().to_string();
        let container = match builtin::find(&name) {
            // These are checked when they are tested; summing them here would page in the whole model.
            Some(embedded) => embedded.and_then(|bytes| Container::parse(Bytes::Embedded(bytes))),
            None => {
                let bytes = Bytes::load(source, mmap, container::declared_len);
                let bytes = bytes.map_err(|cause| builtin::explain_missing(&name, cause))?;
                Container::parse(bytes).and_then(Container::verified)
            }
        };
        Self::new(name, container)
    }

    /// Opens a model that was just written to memory.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        let bytes = Bytes::copy(bytes).map_err(|cause| Error::io(name, cause))?;
        Self::new(name.into(), Container::parse(bytes).and_then(Container::verified))
    }

    fn new(name: String, container: Result<Container, String>) -> Result<Self> {
        let parts = container.and_then(|container| {
            let metadata = Metadata::read(&container)?;
            let alphabet = StoredAlphabet::read(&container)?;
            Ok((container, metadata, alphabet))
        });
        match parts {
            Ok((container, metadata, alphabet)) => Ok(Self { name, container, metadata, alphabet }),
            Err(cause) => Err(Error::Model { name, cause }),
        }
    }

    /// Refuses a model with a required section that neither this module nor the engine (`theirs`) knows.
    pub fn check_sections(&self, theirs: &[&str]) -> Result<(), String> {
        let ours = [&alphabet::SECTIONS[..], &[metadata::SECTION, lexicon::SECTION]].concat();
        match self.container.required().find(|name| !ours.contains(name) && !theirs.contains(name)) {
            Some(name) => Err(format!("the model needs section {name:?}, unknown to this release; upgrade hanbeam")),
            None => Ok(()),
        }
    }

    /// The words of the training corpus. Tagging does not need them, so they are parsed on demand.
    pub fn lexicon(&self) -> Result<Lexicon> {
        Lexicon::read(&self.container).map_err(|cause| self.error(cause))
    }

    pub fn error(&self, cause: String) -> Error {
        Error::Model { name: self.name.clone(), cause }
    }
}

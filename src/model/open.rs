//! Opens a model, with the parts that every engine shares.

use std::path::Path;

use super::alphabet::StoredAlphabet;
use super::builtin;
use super::bytes::Bytes;
use super::container::Container;
use super::layout::common;
use super::metadata::Metadata;
use crate::error::{Error, Result};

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
        match builtin::find(&name) {
            // These are checked when they are tested; summing them here would page in the whole model.
            Some(Ok(embedded)) => Self::new(name, Container::parse(Bytes::Embedded(embedded))),
            Some(Err(cause)) => Err(Error::Model { name, cause }),
            None => {
                let bytes = Bytes::load(source, mmap).map_err(|cause| builtin::explain_missing(&name, cause))?;
                Self::new(name, Container::parse_and_verify(bytes))
            }
        }
    }

    /// Opens a copy of the bytes of a model file. `name` stands for it in messages.
    pub fn from_bytes(name: &str, bytes: &[u8]) -> Result<Self> {
        let bytes = Bytes::copy(bytes).map_err(|cause| Error::io(name, cause))?;
        Self::new(name.into(), Container::parse_and_verify(bytes))
    }

    fn new(name: String, container: Result<Container, String>) -> Result<Self> {
        let error = |cause| Error::Model { name: name.clone(), cause };
        let container = container.map_err(error)?;
        let metadata = Metadata::read(&container).map_err(error)?;
        let alphabet = StoredAlphabet::read(&container).map_err(error)?;
        Ok(Self { name, container, metadata, alphabet })
    }

    /// Refuses a model with a required section that neither this module nor the engine knows.
    pub fn check_sections(&self, engine_sections: &[&str]) -> Result<(), String> {
        let is_known = |name: &&str| common::ALL.contains(name) || engine_sections.contains(name);
        match self.container.required().find(|name| !is_known(name)) {
            Some(name) => Err(format!("the model needs section {name:?}, unknown to this release; upgrade hanbeam")),
            None => Ok(()),
        }
    }

    /// The error that names this model, and says what is wrong with it.
    pub fn error(&self, cause: String) -> Error {
        Error::Model { name: self.name.clone(), cause }
    }
}

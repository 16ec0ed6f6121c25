//! The model file: a checked container of named sections that are used in place. See docs/model-format.md.

mod alphabet;
mod builtin;
mod bytes;
mod container;
mod known_words;
mod layout;
#[cfg(feature = "cli")]
mod lexicon;
mod metadata;
mod open;
mod section;
mod tag;
#[cfg(feature = "cli")]
mod writer;

pub use container::Container;
pub use known_words::{KnownWord, KnownWords};
pub use metadata::TagInfo;
pub use open::Model;
pub use section::{Section, Window};
pub use tag::TagId;
#[cfg(feature = "cli")]
pub use {
    alphabet::StoredAlphabet,
    layout::FORMAT_VERSION,
    lexicon::Lexicon,
    metadata::{CorpusInfo, DevScores, Metadata, SearchDefaults, TableUse, TrainingInfo, UsualTags},
    tag::MAX_TAGS,
    writer::Writer,
};

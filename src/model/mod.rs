//! The model file: a checked container of named sections that are used in place. See docs/model-format.md.

mod alphabet;
mod builtin;
mod bytes;
mod container;
mod layout;
mod lexicon;
mod metadata;
mod open;
mod section;
mod tag;
mod writer;

pub use alphabet::StoredAlphabet;
pub use container::Container;
pub use layout::FORMAT_VERSION;
pub use lexicon::Lexicon;
pub use metadata::{CorpusInfo, DevScores, Metadata, SearchDefaults, TagInfo, TrainingInfo, UsualTags};
pub use open::Model;
pub use section::{Section, Window};
pub use tag::{MAX_TAGS, TagId};
pub use writer::Writer;

//! User dictionaries: reading the files of five other taggers, and finding their entries in a piece.

mod build;
mod detect;
mod dictionary;
mod entry;
mod keys;
mod line;
mod options;
mod trie;

pub use build::Builder;
pub use dictionary::{Dictionary, Label, Match, Matches, Part};
pub use entry::DictEntry;
pub use options::{DictFormat, DictMode};
#[cfg(feature = "cli")]
pub use {detect::entries, dictionary::Source};

//! User dictionaries: reading the word lists that people have, and finding their entries in a piece.

mod build;
mod dictionary;
mod entry;
mod keys;
mod layer;
mod options;
mod pairs;
mod read;
mod rule;
mod trie;

pub use build::Builder;
pub use dictionary::{Dictionary, Matches};
pub use entry::DictEntry;
pub use options::{DictFormat, DictMode};
#[cfg(feature = "cli")]
pub use read::{Doubt, Warnings, Word, read};
pub use rule::{Label, Part};
pub use trie::Match;

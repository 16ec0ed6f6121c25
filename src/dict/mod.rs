//! User dictionaries: reading the word lists that people have, and finding their entries in a piece.

mod build;
mod dictionary;
mod entry;
mod keys;
mod options;
mod pairs;
mod read;
mod trie;

pub use build::Builder;
pub use dictionary::{Dictionary, Label, Matches, Part};
pub use entry::DictEntry;
pub use options::{DictFormat, DictMode};
pub use trie::Match;
#[cfg(feature = "cli")]
pub use {
    dictionary::Source,
    read::{Doubt, Warnings, Word, read},
};

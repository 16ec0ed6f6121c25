//! A dictionary entry that a program gives, in place of a line of a file.

/// An entry for [`TaggerBuilder::dict_entries`](crate::TaggerBuilder::dict_entries).
///
/// Its word has from 1 to 256 characters, not counting whitespace around it. Whitespace inside it matches any
/// whitespace within a line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DictEntry {
    pub(super) word: String,
    pub(super) tag: Option<String>,
    pub(super) split: bool,
}

impl DictEntry {
    /// A word, whose tag the model chooses.
    pub fn word(word: impl Into<String>) -> Self {
        Self { word: word.into(), tag: None, split: false }
    }

    /// A word with its tag, which need not be one of the model's, but holds no whitespace. One of the model's
    /// matches in any letter case.
    pub fn tagged(word: impl Into<String>, tag: impl Into<String>) -> Self {
        Self { word: word.into(), tag: Some(tag.into()), split: false }
    }

    /// Text that is never one word, like an entry with frequency 0. The model chooses where to cut it.
    pub fn split(text: impl Into<String>) -> Self {
        Self { word: text.into(), tag: None, split: true }
    }
}

//! Keywords: the words and noun phrases of a text, ranked by TF-IDF or TextRank.
//!
//! `candidates` gathers them. Each word has a value, from `idf` or `textrank`, and `ranking` scores a phrase by its words.

mod candidates;
mod idf;
mod ranking;
mod textrank;

pub use candidates::Candidates;
pub use idf::Idf;
#[cfg(feature = "cli")]
pub use idf::{corpus_words, read_values as read_idf_values};
pub use ranking::Ranked;

/// The most keywords of one text that the command and the daemon give.
#[cfg(feature = "cli")]
pub const MAX_KEYWORDS: usize = 1000;

/// How keywords are ranked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "lowercase")]
#[derive(serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum KeywordMethod {
    /// Words that are common in the text, and rare in others
    #[default]
    TfIdf,
    /// Words that occur near many of the text's other words
    TextRank,
}

/// One of a text's keywords, from [`Extractor::keywords`](crate::Extractor::keywords).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Keyword {
    /// As the text first spells it.
    pub word: String,
    /// Above zero. It compares the keywords of one text.
    pub weight: f32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeywordOptions {
    pub top: usize,
    pub method: KeywordMethod,
}

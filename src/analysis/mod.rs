//! What is made from tokens: filters, search terms, keywords, counts and new words.
//!
//! An [`Extractor`] does the first three for one text. `counts` and `new_words` sum up a whole corpus.

#[cfg(feature = "cli")]
pub mod counts;
mod extractor;
mod filter;
mod folding;
mod keywords;
mod large_map;
#[cfg(feature = "cli")]
pub mod new_words;
mod stopwords;
mod table;
#[cfg(feature = "tantivy")]
mod tantivy;
mod terms;
mod word_kind;
mod word_map;

#[cfg(feature = "tantivy")]
pub use self::tantivy::{TantivyStream, TantivyTokenizer};
pub use extractor::Extractor;
#[cfg(all(unix, feature = "daemon"))]
pub(crate) use filter::Filter;
#[cfg(all(unix, feature = "daemon"))]
pub(crate) use filter::UNIVERSAL_TAGS;
pub use keywords::{Keyword, KeywordMethod};
pub use terms::Term;
#[cfg(feature = "cli")]
pub(crate) use {
    extractor::Scratch,
    folding::fold_word,
    keywords::{Idf, KeywordOptions, MAX_KEYWORDS, Ranked, corpus_words, read_idf_values},
    large_map::Lookup,
    stopwords::read as read_stopwords,
    table::is_formula,
    terms::PieceTerms,
    word_map::Spelling,
};

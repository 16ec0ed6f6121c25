//! Annotated corpora: `word/TAG` and its like, plain segmented text, columns, CoNLL-U and bracketed trees.

mod columns;
mod conllu;
mod data;
mod detect;
mod inline;
mod markup;
mod options;
mod peoples_daily;
mod read;
mod tags;
#[cfg(test)]
mod tests;
mod token;
mod trees;

pub use data::{Annotation, Corpus, Sentence, UNTAGGED};
pub use options::{CorpusFormat, ReadOptions, TagColumn};
pub use tags::{is_upos, modern_upos, read_tag_table, upos_info};

//! Annotated corpora: `word/TAG`, `word_TAG`, plain segmented text, CoNLL-U and bracketed trees.

mod conllu;
mod data;
mod detect;
mod inline;
mod options;
mod read;
mod tags;
#[cfg(test)]
mod tests;
mod trees;

pub use data::{Annotation, Corpus, Sentence, UNTAGGED};
pub use options::{CorpusFormat, ReadOptions, TagColumn};
pub use tags::{is_upos, modern_upos, read_tag_table, upos_info};

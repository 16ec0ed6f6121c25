//! Scores a tagger, or another tool's output, against a gold corpus.

mod align;
mod bootstrap;
mod comparison;
mod page;
mod prediction;
mod report;
mod tally;
mod vocabulary;

pub use comparison::{Comparison, tag_mismatch};
pub use page::Page;
pub use prediction::{Prediction, are_alike, can_map, needs_mapping, score_tagger, tag_set};
pub use report::Report;
pub use vocabulary::Vocabulary;

//! Scores a tagger, or another tool's output, against a gold corpus.

mod align;
mod bootstrap;
mod comparison;
mod page;
mod prediction;
mod report;
mod tally;
mod vocabulary;

pub use comparison::Comparison;
pub use page::Page;
pub use prediction::{Prediction, score_tagger};
pub use report::Report;
pub use vocabulary::Vocabulary;

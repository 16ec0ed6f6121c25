//! Tags with three published systems, and holds what they share. `train::published` trains them, and docs/engines.md
//! describes them.

pub mod cascade;
pub mod crf_svm;
pub mod stacked;

pub mod classifier;
pub mod fields;
#[cfg(feature = "cli")]
mod listing;
pub mod marks;
pub mod scale;
pub mod segmenter;
pub mod spans;
pub mod templates;
pub mod vocabulary;
pub mod weights;

//! Three published systems beside the beam search. See docs/engines.md.

pub mod cascade;
pub mod crf_svm;
pub mod parts;
pub mod stacked;

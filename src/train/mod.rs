//! All training, in the order that it runs:
//!
//! 1. `lists` reads word lists, and `parent` opens a model to adapt.
//! 2. `data` turns the corpora into examples, after `silver` has brought silver text into line with the gold. `job`
//!    holds what every engine needs beside them.
//! 3. `beam` trains the beam search, after `fast` or `paper` has prepared its features. `published` trains the other
//!    engines.

pub mod beam;
mod data;
mod fast;
mod job;
mod lists;
mod paper;
mod parent;
pub mod published;
mod silver;
#[cfg(test)]
mod testing;

pub use data::{Extras, TrainingData};
pub use job::Job;
pub use lists::read_lists;
pub use parent::Parent;

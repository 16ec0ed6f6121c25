//! Finds the words that a corpus has and a model lacks, with no labels.
//!
//! A word recurs, has many different neighbours on both sides (accessor variety: Feng, Chen, Deng and Zheng, 2004), and
//! its parts occur together far more often than chance would have it (cohesion). `occurrences` lists the short runs of a
//! text, and `statistics` measures them. `tagged` chooses among runs of tokens, for `discover`. `raw` chooses among runs
//! of characters, for `train --raw`, which has no model yet.

mod occurrences;
mod raw;
mod statistics;
mod tagged;

pub use occurrences::Occurrences;
pub use raw::words_of_raw_text;
pub use statistics::Statistics;
pub use tagged::{Discovery, NewWord};

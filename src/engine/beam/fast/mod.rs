//! The `fast` feature set.
//!
//! A cheap classifier scores every gap first, and settles those that it is sure of. The search then takes one step for
//! each stretch between the remaining cuts and doubts, and scores only the steps where there is something to choose.

mod array;
mod compile;
mod compiled;
mod course;
mod gap_course;
mod gaps;
mod key;
mod lattice;
mod lexicon;
mod listing;
mod templates;
mod trie;
mod unit;

pub use compile::WEIGHT_LIMIT;
pub use compiled::{Compiled, SECTIONS, merit};
pub use course::{FastCourse, Thrift};
pub use lattice::Lattice;

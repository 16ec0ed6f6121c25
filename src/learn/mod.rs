//! Learners, and the structures that hold what they learn. They know weights, not Chinese: a feature is a 64-bit key,
//! and a label is a small number.

// What tagging reads.
mod chain;
mod cost;
mod hash;
mod maths;
pub mod ngram;
mod ragged;
mod table;
mod weights;

pub use chain::{Chain, FORBIDDEN, Label, best_of, greater};
pub use cost::Cost;
pub use hash::{MixedMap, mix};
pub use maths::probability;
pub use ragged::*;
pub use table::{Slot, Table};
pub use weights::*;

// What the learners share.
#[cfg(feature = "cli")]
mod counts;
#[cfg(feature = "cli")]
mod difference;
#[cfg(feature = "cli")]
mod exp_ln;
#[cfg(feature = "cli")]
mod lbfgs;
#[cfg(feature = "cli")]
mod loss_augmented;
mod parallel;
mod random;
#[cfg(feature = "cli")]
mod samples;
#[cfg(feature = "cli")]
mod schedule;
#[cfg(feature = "cli")]
mod sparse;
mod table_builder;

#[cfg(feature = "cli")]
pub use self::{
    counts::{Count, tally},
    difference::Difference,
    samples::{Index, Samples},
    schedule::Schedule,
    sparse::{LearnedWeight, SparseWeights},
};
pub use parallel::in_parallel;
pub use random::Random;
pub use table_builder::TableBuilder;

// The learners.
#[cfg(feature = "cli")]
pub mod crf;
mod logistic;
#[cfg(feature = "cli")]
pub mod mert;
#[cfg(feature = "cli")]
pub mod passive_aggressive;
mod perceptron;
#[cfg(feature = "cli")]
pub mod smoothing;
mod softmax;
#[cfg(feature = "cli")]
pub mod svm;

pub use logistic::*;
pub use perceptron::*;
pub use softmax::*;

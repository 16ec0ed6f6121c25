//! Learners, and the structures that hold what they learn. They know weights, not Chinese: a feature is a 64-bit key,
//! and a label is a small number.

// What tagging reads.
mod chain;
mod cost;
mod hash;
mod key_hash;
mod maths;
pub mod ngram;
mod ragged;
mod table;
mod weights;

pub use chain::{Chain, FORBIDDEN, Label, best_of, greater};
pub use cost::Cost;
pub use hash::mix;
pub use key_hash::KeyHash;
pub use maths::probability;
pub use ragged::Ragged;
pub use table::{Slot, Table};
pub use weights::Handle;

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
#[cfg(feature = "cli")]
mod packing;
#[cfg(feature = "cli")]
mod parallel;
#[cfg(feature = "cli")]
mod pilots;
#[cfg(any(test, feature = "cli"))]
mod random;
#[cfg(feature = "cli")]
mod samples;
#[cfg(feature = "cli")]
mod schedule;
#[cfg(feature = "cli")]
mod sparse;
#[cfg(feature = "cli")]
mod table_builder;

#[cfg(feature = "cli")]
pub use self::{
    counts::{Count, tally},
    difference::Difference,
    hash::MixedMap,
    packing::{FREE_LANE, Weight, pack_rows},
    parallel::in_parallel,
    pilots::pilots_for,
    samples::{Index, Samples},
    schedule::Schedule,
    sparse::{LearnedWeight, SparseWeights},
    table_builder::TableBuilder,
};
#[cfg(any(test, feature = "cli"))]
pub use random::Random;

// The learners.
#[cfg(feature = "cli")]
pub mod crf;
#[cfg(feature = "cli")]
mod logistic;
#[cfg(feature = "cli")]
pub mod mert;
#[cfg(feature = "cli")]
pub mod passive_aggressive;
#[cfg(feature = "cli")]
mod perceptron;
#[cfg(feature = "cli")]
pub mod smoothing;
#[cfg(feature = "cli")]
mod softmax;
#[cfg(feature = "cli")]
pub mod svm;

#[cfg(feature = "cli")]
pub use self::{
    logistic::{AdaGrad, Logistic},
    perceptron::{Change, Perceptron, Rate},
    softmax::Softmax,
};

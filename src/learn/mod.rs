//! Learners. They know weights, not Chinese: a feature is a 64-bit key, and a label is a lane.

mod chain;
pub mod crf;
mod hash;
mod lbfgs;
mod logistic;
mod margin;
mod maths;
pub mod mert;
pub mod ngram;
mod parallel;
mod perceptron;
mod ragged;
mod random;
mod samples;
mod softmax;
mod sparse;
pub mod svm;
mod table;
mod weights;

pub use chain::{Chain, FORBIDDEN, Label, best_of, greater};
pub use hash::{MixedMap, mix};
pub use logistic::*;
pub use margin::{Difference, passive_aggressive};
pub use maths::probability;
pub use parallel::in_parallel;
pub use perceptron::*;
pub use ragged::*;
pub use random::Random;
pub use samples::{Index, Samples};
pub use softmax::*;
pub use sparse::{Learned, Schedule, Sparse};
pub use table::{Slot, Table, TableBuilder};
pub use weights::*;

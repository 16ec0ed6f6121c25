//! Learners. They know weights, not Chinese: a feature is a 64-bit key, and a label is a lane.

mod hash;
mod logistic;
mod parallel;
mod perceptron;
mod random;
mod table;
mod weights;

pub use hash::{MixedMap, mix};
pub use logistic::Logistic;
pub use parallel::in_parallel;
pub use perceptron::{Average, Change, Perceptron, Rate};
pub use random::Random;
pub use table::{Slot, Table, TableBuilder};
pub use weights::{Chunk, FREE_LANE, Handle, Weight, pack_rows};

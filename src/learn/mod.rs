//! Learners. They know weights, not Chinese: a feature is a 64-bit key, and a label is a lane.

mod hash;
mod perceptron;
mod random;
mod weights;

pub use hash::mix;
pub use perceptron::{Average, Change, Perceptron};
pub use random::Random;
pub use weights::{Chunk, FREE_LANE, Handle, Weight, pack_rows};

//! Tags a stream on many threads, in order and in bounded memory.
//!
//! A feeder cuts the inputs into numbered batches, the pool's workers tag them, and the writer puts them back in order
//! and returns them to the feeder. Only so many batches exist, which is what bounds the memory.

mod batch;
mod checkpoint;
mod feeder;
mod json;
mod listing;
mod long_line;
mod plan;
mod pool;
mod progress;
mod reader;
mod record;
mod records;
mod reorder;
mod run;
mod warnings;
mod writer;

pub use batch::BATCH_BYTES;
#[cfg(fuzzing)]
pub use checkpoint::Checkpoint;
pub use listing::Shard;
pub use plan::{Options, Plan};
pub use pool::{Pool, Task, spawn};
pub use reader::{LineReader, Lines, Next, decode, lines};
pub use record::Fields;
pub use run::run;
pub use warnings::{Fault, Warnings};

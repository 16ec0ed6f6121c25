//! Tags a stream on many threads, in order and in bounded memory.
//!
//! A reader cuts the input into numbered batches, the pool's workers tag them, and the writer puts them back in order
//! and returns them to the reader. Only so many batches exist, which is what bounds the memory.

mod batch;
mod pool;
mod reader;
mod reorder;
mod run;

pub use batch::{BATCH_BYTES, decode, lines};
pub use pool::{Pool, Task, spawn};
pub use reader::LineReader;
pub use run::run;

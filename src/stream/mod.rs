//! Tags a stream on many threads, in order and in bounded memory.
//!
//! A feeder cuts the inputs into numbered batches, the pool's workers send them through the [`Pipeline`], and the
//! writer puts them back in order and returns them to the feeder. Only so many batches exist, which is what bounds the
//! memory.

mod batch;
mod checkpoint;
mod event;
mod fault;
mod feeder;
mod listing;
mod long_line;
mod pipeline;
mod plan;
mod pool;
mod progress;
mod reader;
mod records;
mod reorder;
mod run;
mod summary;
mod task;
mod texts;
mod warnings;
mod writer;

pub use listing::Shard;
pub use pipeline::{Extras, Layout, Pipeline};
pub use plan::{Options, Plan};
pub use records::Fields;
pub use run::run;
pub use summary::{Subject, Summary};
pub use warnings::Warnings;

#[cfg(all(unix, feature = "daemon"))]
pub use self::{
    batch::BATCH_BYTES,
    fault::Fault,
    pipeline::{Reply, Variant},
    pool::{Pool, Task, spawn},
    reader::{LineReader, Lines, Next, decode, lines},
};
#[cfg(fuzzing)]
pub use self::{
    checkpoint::Checkpoint,
    pipeline::{Place, Scratch, Span},
};

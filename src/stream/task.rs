//! A worker's part in a job: tags one batch, and delivers the result to the writer.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crossbeam_channel::{Sender, bounded};

use super::batch::Batch;
use super::checkpoint::Position;
use super::event::{Delivery, Event};
use super::plan::Plan;
use super::pool::Task;
use crate::error::Error;
use crate::tagger::Buffers;

/// Output is delivered before its batch is done, in parts of about this size.
const PART_BYTES: usize = 512 << 10;

pub struct BatchTask {
    pub number: u64,
    pub batch: Box<Batch>,
    pub plan: Arc<Plan>,
    pub done: Sender<Delivery>,
    /// With this much output unwritten, the worker waits. Batches are taken in order, so the one that the writer needs
    /// is never left without a worker.
    pub most_waiting_bytes: usize,
}

impl Task for BatchTask {
    fn run(self, buffers: &mut Buffers) {
        let Self { number, mut batch, plan, done, most_waiting_bytes } = self;
        let Position { file, line, .. } = batch.start;
        let compression = batch.compression;
        let failed = |cause| Event::Fatal(Error::io(plan.target(file).display(), cause));

        let parts = OnceCell::new();
        let open_parts = || {
            let (sender, receiver) = bounded((most_waiting_bytes / PART_BYTES).saturating_sub(1));
            let _the_writer_may_have_failed = done.send((number, Event::InParts(receiver)));
            sender
        };
        let drain = |output: &mut Vec<u8>| {
            if output.len() < PART_BYTES {
                return;
            }
            let mut bytes = Vec::new();
            let packed = match compression {
                Some(compression) => compression.pack(output, &mut bytes).map(|()| bytes),
                None => Ok(output.clone()),
            };
            output.clear();
            let event = packed.map_or_else(failed, |bytes| Event::Output { file, bytes });
            let _the_writer_may_have_failed = parts.get_or_init(open_parts).send(event);
        };

        let event = match catch_unwind(AssertUnwindSafe(|| batch.work(&plan, buffers, &drain))) {
            Ok(Ok(())) => Event::Batch(batch),
            Ok(Err(error)) => Event::Fatal(error),
            Err(_) => {
                Event::Fatal(Error::line(&plan.name(file), line + 1, "internal error on this line or a later one"))
            }
        };
        let _the_writer_may_have_failed = match parts.get() {
            Some(parts) => parts.send(event).is_ok(),
            None => done.send((number, event)).is_ok(),
        };
    }
}

//! One run of `tag`: the reading thread, the pool, and the writing loop.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};

use super::batch::{BATCH_BYTES, Batch, lines};
use super::pool::{self, Pool, Task};
use super::reader::LineReader;
use super::reorder::Reorder;
use crate::error::{Error, Result};
use crate::format::Renderer;
use crate::io::{Input, Output};
use crate::tagger::Buffers;

/// Warnings past this many are only counted.
const WARNINGS: u64 = 10;

/// With many threads or a wordy format the batches shrink, so that together they stay near this size.
const MEMORY: usize = 16 << 20;

/// A batch, with the file and line that it starts at.
struct Located {
    batch: Batch,
    name: Arc<str>,
    line: u64,
}

/// A numbered result. `None` is the end, which proves that nothing before it was lost.
type Delivery = (u64, Result<Option<Located>>);

struct Job {
    number: u64,
    located: Located,
    renderer: Arc<Renderer>,
    done: Sender<Delivery>,
}

impl Task for Job {
    fn run(mut self, buffers: &mut Buffers) {
        let result = match catch_unwind(AssertUnwindSafe(|| self.located.batch.tag(&self.renderer, buffers))) {
            Ok(()) => Ok(Some(self.located)),
            Err(_) => {
                Err(Error::line(&self.located.name, self.located.line, "internal error on this line or a later one"))
            }
        };
        let _the_writer_may_have_failed = self.done.send((self.number, result));
    }
}

/// Tags `inputs`, one after another, into `output`.
pub fn run(inputs: Vec<PathBuf>, mut output: Output, renderer: Renderer, threads: usize) -> Result<()> {
    // One being tagged and one waiting for each worker, one being read, and one being written.
    let batches = 2 * threads + 2;
    let chunk = (MEMORY / batches / (1 + renderer.usual_expansion())).clamp(4 << 10, BATCH_BYTES);
    let (recycle, free) = bounded(batches);
    (0..batches).for_each(|_| drop(recycle.send(Batch::default())));
    let (done, deliveries) = unbounded();

    let mut feeder = Feeder { pool: Pool::start(threads)?, renderer: Arc::new(renderer), free, done, chunk, number: 0 };
    // Never joined: it may be waiting on an idle pipe when the writer fails.
    pool::spawn("reader", move || {
        let result = feeder.feed(&inputs).map(|()| None);
        let _the_writer_may_have_failed = feeder.done.send((feeder.number, result));
    })?;

    let (mut order, mut invalid) = (Reorder::default(), 0);
    for (number, result) in deliveries {
        order.insert(number, result);
        while let Some(result) = order.pop() {
            let Some(Located { mut batch, name, line }) = result? else {
                if invalid > WARNINGS {
                    log::warn!("{invalid} lines in all had invalid UTF-8");
                }
                return output.finish();
            };
            for index in batch.invalid.iter().take(WARNINGS.saturating_sub(invalid) as usize) {
                log::warn!("{name}:{}: invalid UTF-8 was replaced by U+FFFD", line + index);
            }
            invalid += batch.invalid.len() as u64;
            output.write(&batch.output)?;
            batch.recycle();
            let _the_reader_may_have_finished = recycle.send(batch);
        }
    }
    Err(Error::Invalid("internal error: the reader stopped before the end of the input".into()))
}

struct Feeder {
    pool: Pool<Job>,
    renderer: Arc<Renderer>,
    free: Receiver<Batch>,
    done: Sender<Delivery>,
    chunk: usize,
    /// Of the next batch.
    number: u64,
}

impl Feeder {
    fn feed(&mut self, inputs: &[PathBuf]) -> Result<()> {
        let (mut job_line, mut spare) = (1, None);
        for path in inputs {
            let input = Input::open(path, None)?;
            let (name, mut line) = (Arc::<str>::from(&*input.name), 1);
            let mut reader = LineReader::new(input, self.chunk);
            loop {
                let Some(mut batch) = spare.take().or_else(|| self.free.recv().ok()) else { return Ok(()) };
                reader.read(&mut batch.input)?;
                let count = lines(&batch.input).count() as u64;
                if count == 0 {
                    spare = Some(batch);
                    break;
                }
                batch.first_line = job_line;
                let (renderer, done) = (Arc::clone(&self.renderer), self.done.clone());
                let located = Located { batch, name: Arc::clone(&name), line };
                self.pool.submit(Job { number: self.number, located, renderer, done });
                (self.number, line, job_line) = (self.number + 1, line + count, job_line + count);
            }
        }
        Ok(())
    }
}

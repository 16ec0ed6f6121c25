//! Tags batches on threads that belong to one call, and gives the results back in order.

use std::collections::VecDeque;
use std::sync::Arc;
use std::{mem, thread};

use crossbeam_channel::RecvTimeoutError;
use hanbeam::Tagger;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::search::{Found, Signals};
use crate::text::Batch;
use crate::threads::ThreadPool;

const MAX_THREADS: isize = 1024;
/// Enough to keep the threads busy while the caller waits for a core.
const BATCHES_PER_THREAD: usize = 6;

pub struct Pipeline {
    tagger: Tagger,
    threads: usize,
    waiting: VecDeque<Arc<Batch>>,
    pool: Option<ThreadPool>,
}

impl Pipeline {
    pub fn new(tagger: Tagger, threads: Option<isize>) -> PyResult<Self> {
        let threads = match threads {
            None => thread::available_parallelism().map_or(1, usize::from),
            Some(count @ 1..=MAX_THREADS) => count as usize,
            Some(count) => {
                return Err(PyValueError::new_err(format!("threads must be from 1 to {MAX_THREADS}, not {count}")));
            }
        };
        Ok(Self { tagger, threads, waiting: VecDeque::new(), pool: None })
    }

    pub fn has_room(&self) -> bool {
        let room = if self.threads == 1 { 1 } else { BATCHES_PER_THREAD * self.threads };
        self.waiting.len() < room
    }

    pub fn push(&mut self, batch: Batch) {
        if !batch.is_empty() {
            self.waiting.push_back(Arc::new(batch));
        }
    }

    /// The oldest batch with its tokens. An interrupt loses nothing. Call it without the GIL.
    pub fn pop(&mut self, signals: &mut Signals) -> PyResult<Option<(Arc<Batch>, Found)>> {
        let found = loop {
            signals.check()?;
            self.forget_inherited_pool();
            let Some(batch) = self.waiting.front() else {
                self.pool = None;
                return Ok(None);
            };
            // A lone batch is not worth a thread.
            if self.pool.is_none() && self.waiting.len() > 1 {
                self.pool = ThreadPool::start(&self.tagger, self.threads.min(self.waiting.len()));
            }
            match self.pool.as_mut().map(|pool| pool.oldest_result(&self.waiting)) {
                Some(Ok(found)) => break found,
                Some(Err(RecvTimeoutError::Timeout)) => {}
                // With no threads, or if one has died, this one does the work.
                Some(Err(RecvTimeoutError::Disconnected)) | None => {
                    self.pool = None;
                    let mut found = Found::default();
                    found.search(&self.tagger, batch, || signals.check())?;
                    break found;
                }
            }
        };
        Ok(self.waiting.pop_front().map(|batch| (batch, found)))
    }

    /// A forked child has none of the threads, and their locks may be held for ever, so it must not even drop them.
    fn forget_inherited_pool(&mut self) {
        mem::forget(self.pool.take_if(|pool| pool.is_inherited()));
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        self.forget_inherited_pool();
    }
}

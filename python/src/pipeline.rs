//! Tags batches on threads that belong to one call, and gives the results back in order.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::{mem, process};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};
use hanbeam::Tagger;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::search::{Found, Signals};
use crate::text::Batch;

const MAX_THREADS: isize = 1024;
/// Enough to keep the threads busy while the caller waits for a core.
const BATCHES_PER_THREAD: usize = 6;

pub struct Pipeline {
    tagger: Arc<Tagger>,
    threads: usize,
    waiting: VecDeque<Arc<Batch>>,
    crew: Option<Crew>,
}

impl Pipeline {
    pub fn new(tagger: Arc<Tagger>, threads: Option<isize>) -> PyResult<Self> {
        let threads = match threads {
            None => thread::available_parallelism().map_or(1, usize::from),
            Some(count @ 1..=MAX_THREADS) => count as usize,
            Some(count) => {
                return Err(PyValueError::new_err(format!("threads must be from 1 to {MAX_THREADS}, not {count}")));
            }
        };
        Ok(Self { tagger, threads, waiting: VecDeque::new(), crew: None })
    }

    pub fn has_room(&self) -> bool {
        self.waiting.len() < if self.threads == 1 { 1 } else { BATCHES_PER_THREAD * self.threads }
    }

    pub fn push(&mut self, batch: Batch) {
        self.waiting.extend((!batch.is_empty()).then(|| Arc::new(batch)));
    }

    /// The oldest batch with its tokens. An interrupt loses nothing. Call it without the GIL.
    pub fn pop(&mut self, signals: &mut Signals) -> PyResult<Option<(Arc<Batch>, Found)>> {
        let found = loop {
            signals.check()?;
            self.forget_inherited_crew();
            let Some(batch) = self.waiting.front() else {
                self.crew = None;
                return Ok(None);
            };
            // A lone batch is not worth a thread.
            if self.crew.is_none() && self.waiting.len() > 1 {
                self.crew = Crew::start(&self.tagger, self.threads.min(self.waiting.len()));
            }
            match self.crew.as_mut().map(|crew| crew.oldest_result(&self.waiting)) {
                Some(Ok(found)) => break found,
                Some(Err(RecvTimeoutError::Timeout)) => {}
                Some(Err(RecvTimeoutError::Disconnected)) | None => {
                    self.crew = None;
                    let mut found = Found::default();
                    found.search(&self.tagger, batch, || signals.check())?;
                    break found;
                }
            }
        };
        Ok(self.waiting.pop_front().map(|batch| (batch, found)))
    }

    /// A forked child has none of the threads, and their locks may be held for ever, so it must not even drop them.
    fn forget_inherited_crew(&mut self) {
        mem::forget(self.crew.take_if(|crew| crew.process != process::id()));
    }
}

impl Drop for Pipeline {
    fn drop(&mut self) {
        self.forget_inherited_crew();
    }
}

type Job = (Arc<Batch>, Sender<Found>);

/// Threads that never touch Python, and end when this is dropped.
struct Crew {
    process: u32,
    jobs: Option<Sender<Job>>,
    /// One for each of the first waiting batches.
    replies: VecDeque<Receiver<Found>>,
    dismissed: Arc<AtomicBool>,
    threads: Vec<JoinHandle<()>>,
}

impl Crew {
    /// As many of `count` threads as the system allows, or `None` if it allows none.
    fn start(tagger: &Arc<Tagger>, count: usize) -> Option<Self> {
        let (jobs, queue) = unbounded::<Job>();
        let dismissed = Arc::new(AtomicBool::new(false));
        let spawn = |_| {
            let (tagger, queue, dismissed) = (Arc::clone(tagger), queue.clone(), Arc::clone(&dismissed));
            thread::Builder::new().name("hanbeam".into()).spawn(move || work(&tagger, &queue, &dismissed)).ok()
        };
        let threads: Vec<_> = (0..count).map_while(spawn).collect();
        let crew = Self { process: process::id(), jobs: Some(jobs), replies: VecDeque::new(), dismissed, threads };
        (!crew.threads.is_empty()).then_some(crew)
    }

    /// Hands out the batches that are new in `waiting`, and waits a short while for the first.
    fn oldest_result(&mut self, waiting: &VecDeque<Arc<Batch>>) -> Result<Found, RecvTimeoutError> {
        for batch in waiting.range(self.replies.len()..) {
            let (reply, receiver) = bounded(1);
            let _a_failure_closes_the_reply = self.jobs.as_ref().map(|jobs| jobs.send((Arc::clone(batch), reply)));
            self.replies.push_back(receiver);
        }
        let found = self.replies[0].recv_timeout(Signals::INTERVAL)?;
        self.replies.pop_front();
        Ok(found)
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.dismissed.store(true, Ordering::Relaxed);
        self.jobs = None;
        self.threads.drain(..).for_each(|thread| drop(thread.join()));
    }
}

fn work(tagger: &Tagger, queue: &Receiver<Job>, dismissed: &AtomicBool) {
    let proceed = || if dismissed.load(Ordering::Relaxed) { Err(()) } else { Ok(()) };
    for (batch, reply) in queue {
        let mut found = Found::default();
        if found.search(tagger, &batch, proceed).is_err() || reply.send(found).is_err() {
            return;
        }
    }
}

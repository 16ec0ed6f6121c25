//! The threads of one call. They tag batches, never touch Python, and end when the pool is dropped.

use std::collections::VecDeque;
use std::process;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};
use hanbeam::Tagger;

use crate::search::{Found, Signals};
use crate::text::Batch;

struct Job {
    batch: Arc<Batch>,
    reply: Sender<Found>,
}

pub struct ThreadPool {
    process: u32,
    /// `None` only while the pool is being dropped.
    jobs: Option<Sender<Job>>,
    /// One for each of the first waiting batches.
    replies: VecDeque<Receiver<Found>>,
    stopping: Arc<AtomicBool>,
    threads: Vec<JoinHandle<()>>,
}

impl ThreadPool {
    /// As many of `count` threads as the system allows, or `None` if it allows none.
    pub fn start(tagger: &Tagger, count: usize) -> Option<Self> {
        let (jobs, queue) = unbounded();
        let stopping = Arc::new(AtomicBool::new(false));
        let mut threads = Vec::new();
        for _ in 0..count {
            let tagger = tagger.clone();
            let queue = queue.clone();
            let stopping = Arc::clone(&stopping);
            match thread::Builder::new().name("hanbeam".into()).spawn(move || work(&tagger, &queue, &stopping)) {
                Ok(thread) => threads.push(thread),
                Err(_) => break,
            }
        }
        if threads.is_empty() {
            return None;
        }
        Some(Self { process: process::id(), jobs: Some(jobs), replies: VecDeque::new(), stopping, threads })
    }

    /// Whether this process is a fork of the one that started the threads.
    pub fn is_inherited(&self) -> bool {
        self.process != process::id()
    }

    /// Hands out the batches that are new in `waiting`, and waits a short while for the first.
    pub fn oldest_result(&mut self, waiting: &VecDeque<Arc<Batch>>) -> Result<Found, RecvTimeoutError> {
        for batch in waiting.range(self.replies.len()..) {
            let (reply, receiver) = bounded(1);
            if let Some(jobs) = &self.jobs {
                // A failure drops the job, which disconnects its reply.
                let _ = jobs.send(Job { batch: Arc::clone(batch), reply });
            }
            self.replies.push_back(receiver);
        }
        let found = self.replies[0].recv_timeout(Signals::INTERVAL)?;
        self.replies.pop_front();
        Ok(found)
    }
}

impl Drop for ThreadPool {
    fn drop(&mut self) {
        self.stopping.store(true, Ordering::Relaxed);
        self.jobs = None;
        for thread in self.threads.drain(..) {
            // If it panicked, the caller has done its batch again.
            let _ = thread.join();
        }
    }
}

fn work(tagger: &Tagger, queue: &Receiver<Job>, stopping: &AtomicBool) {
    let proceed = || if stopping.load(Ordering::Relaxed) { Err(()) } else { Ok(()) };
    for Job { batch, reply } in queue {
        let mut found = Found::default();
        if found.search(tagger, &batch, proceed).is_err() || reply.send(found).is_err() {
            return;
        }
    }
}

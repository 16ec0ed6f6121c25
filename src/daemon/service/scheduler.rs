//! Runs jobs: sends them to the worker pool and brings them back to the socket thread, or runs them on that thread.

use std::io;
use std::sync::{Arc, Weak};

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::budget::{Budget, OutputLimit};
use super::job::Job;
use super::run::Thread;
use super::state::Service;
use crate::error::Result;
use crate::stream::{Pool, Task};
use crate::tagger::Buffers;

/// Where a job belongs.
pub struct Origin {
    pub session: usize,
    pub slot: u64,
    /// Dead once the session is closed.
    pub alive: Weak<()>,
}

pub enum Priority {
    Normal,
    /// It does not wait behind the bulk clients' batches.
    Express,
}

/// A job that is back from a run in the pool.
pub struct Completion {
    session: usize,
    pub(super) slot: u64,
    pub(super) job: Job,
}

impl Completion {
    /// The id of the session to deliver it to.
    pub fn session(&self) -> usize {
        self.session
    }
}

/// What every task needs.
struct Shared {
    service: Arc<Service>,
    completions: Sender<Completion>,
    wake: Box<dyn Fn() -> io::Result<()> + Send + Sync>,
}

/// One run of a job.
struct JobTask {
    origin: Origin,
    job: Job,
    limit: OutputLimit,
    shared: Arc<Shared>,
}

impl Task for JobTask {
    fn run(self, buffers: &mut Buffers) {
        let Self { origin, mut job, limit, shared } = self;
        if origin.alive.strong_count() == 0 {
            return;
        }
        job.run(&shared.service, buffers, Thread::Worker, limit);
        let completion = Completion { session: origin.session, slot: origin.slot, job };
        let _the_daemon_may_have_stopped = shared.completions.send(completion);
        let _the_daemon_may_have_stopped = (shared.wake)();
        // The socket thread has not taken an earlier job, so it lacks a core, and short requests wait with it.
        if shared.completions.len() > 1 {
            std::thread::yield_now();
        }
    }
}

/// The threads and the memory that the sessions share. It belongs to the socket thread.
pub struct Scheduler {
    shared: Arc<Shared>,
    pool: Pool<JobTask>,
    completions: Receiver<Completion>,
    /// For the jobs that the socket thread runs itself.
    buffers: Buffers,
    pub(super) budget: Budget,
}

impl Scheduler {
    /// Starts the workers, which call `wake` whenever they add to [`Self::completions`].
    pub fn start(service: Arc<Service>, wake: impl Fn() -> io::Result<()> + Send + Sync + 'static) -> Result<Self> {
        let (sender, completions) = unbounded();
        let pool = Pool::start(service.limits().threads)?;
        let budget = Budget::new(service.limits());
        let shared = Arc::new(Shared { service, completions: sender, wake: Box::new(wake) });
        Ok(Self { shared, pool, completions, buffers: Buffers::default(), budget })
    }

    pub fn service(&self) -> &Service {
        &self.shared.service
    }

    /// Those that are waiting; it does not block.
    pub fn completions(&self) -> impl Iterator<Item = Completion> {
        self.completions.try_iter()
    }

    /// The bytes that are charged against `--max-buffered`.
    pub fn buffered(&self) -> usize {
        self.budget.used()
    }

    /// Brings the status up to date.
    pub fn record_load(&self, open_connections: usize) {
        let stats = &self.service().stats;
        stats.open_connections.set(open_connections as u64);
        stats.bytes_buffered.set(self.buffered() as u64);
    }

    pub(super) fn run_inline(&mut self, job: &mut Job, limit: OutputLimit) {
        job.run(&self.shared.service, &mut self.buffers, Thread::Socket, limit);
    }

    pub(super) fn submit(&self, origin: Origin, job: Job, limit: OutputLimit, priority: Priority) {
        let task = JobTask { origin, job, limit, shared: Arc::clone(&self.shared) };
        match priority {
            Priority::Normal => self.pool.submit(task),
            Priority::Express => self.pool.submit_express(task),
        }
    }
}

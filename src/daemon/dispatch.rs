//! Sends jobs to the worker pool, and brings them back to the socket thread.

use std::sync::{Arc, Weak};

use crossbeam_channel::{Receiver, Sender, unbounded};
use mio::Waker;

use super::Shared;
use super::job::{Job, Room, Thread};
use crate::error::Result;
use crate::stream::{Pool, Task};
use crate::tagger::Buffers;

/// Where a job belongs.
pub struct Ticket {
    pub connection: usize,
    pub slot: u64,
    pub alive: Weak<()>,
}

struct Return {
    done: Sender<(Ticket, Job)>,
    waker: Waker,
}

struct Errand {
    ticket: Ticket,
    job: Job,
    room: Room,
    shared: Arc<Shared>,
    back: Arc<Return>,
}

impl Task for Errand {
    fn run(mut self, buffers: &mut Buffers) {
        if self.ticket.alive.strong_count() > 0 {
            self.job.run(&self.shared, buffers, Thread::Worker, self.room);
            let _the_server_may_have_stopped = (self.back.done.send((self.ticket, self.job)), self.back.waker.wake());
        }
    }
}

pub struct Dispatcher {
    pub shared: Arc<Shared>,
    /// For the jobs that the socket thread runs itself.
    pub buffers: Buffers,
    pub done: Receiver<(Ticket, Job)>,
    pool: Pool<Errand>,
    back: Arc<Return>,
}

impl Dispatcher {
    pub fn start(shared: Arc<Shared>, waker: Waker) -> Result<Self> {
        let (sender, done) = unbounded();
        let (pool, back) = (Pool::start(shared.limits.threads)?, Arc::new(Return { done: sender, waker }));
        Ok(Self { shared, buffers: Buffers::default(), done, pool, back })
    }

    /// An `express` job does not wait behind the bulk clients' batches.
    pub fn submit(&self, ticket: Ticket, job: Job, room: Room, express: bool) {
        let errand = Errand { ticket, job, room, shared: Arc::clone(&self.shared), back: Arc::clone(&self.back) };
        if express { self.pool.submit_express(errand) } else { self.pool.submit(errand) }
    }
}

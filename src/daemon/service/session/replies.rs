//! Hands out a session's replies in order, and starts each job's next run once there is room for its output.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::Instant;

use super::{Session, max_jobs};
use crate::daemon::service::budget::{Need, request_cost};
use crate::daemon::service::job::Job;
use crate::daemon::service::paused::PART_BYTES;
use crate::daemon::service::scheduler::{Completion, Priority, Scheduler};

/// A place in the order of replies.
pub struct Slot {
    /// Its job comes back from the pool with this.
    pub id: u64,
    /// `None` while the pool has it.
    pub job: Option<Job>,
    /// The memory that the job holds, or may come to hold in the run that it is on.
    pub cost: usize,
    /// How much of the job's output has been sent.
    sent: usize,
}

impl Slot {
    pub fn hold(&mut self, job: Job) {
        self.cost = request_cost(job.unanswered()) + job.output().len();
        self.job = Some(job);
        self.sent = 0;
    }
}

impl Session {
    /// Takes back a job that the pool has run.
    pub fn deliver(&mut self, completion: Completion) {
        let slot = self.slots.iter_mut().find(|slot| slot.id == completion.slot);
        slot.expect("a slot stays until its job is back").hold(completion.job);
    }

    /// The next bytes to send, if any are ready. After an error the session cannot go on.
    pub fn next_output(&mut self, scheduler: &Scheduler) -> io::Result<Option<&[u8]>> {
        self.start_parts(scheduler);
        while let Some(Slot { job: Some(job), sent, .. }) = self.slots.front() {
            if job.is_broken() {
                return Err(ErrorKind::Other.into());
            }
            if *sent < job.output().len() {
                break;
            }
            self.advance(scheduler);
            self.start_parts(scheduler);
        }
        match self.slots.front() {
            Some(Slot { job: Some(job), sent, .. }) => Ok(Some(&job.output()[*sent..])),
            _ => Ok(None),
        }
    }

    /// Notes that `len` bytes of [`Self::next_output`] have gone out.
    pub fn mark_sent(&mut self, len: usize, scheduler: &Scheduler) {
        self.slots[0].sent += len;
        scheduler.service().stats.bytes_sent.add(len as u64);
    }

    /// Once the first job's output has all been sent: drops the job if it is finished, and else starts its next run.
    fn advance(&mut self, scheduler: &Scheduler) {
        let Some(mut job) = self.slots[0].job.take() else { return };
        if job.is_finished() {
            job.count_latency(&scheduler.service().stats);
            self.slots.pop_front();
            self.waiting_since = Instant::now();
        } else {
            job.clear_output();
            self.submit(0, job, scheduler);
        }
    }

    /// Gives the workers the next parts of a large batch, as far as the budget allows. Without that, its job writes them
    /// itself, one after another.
    fn start_parts(&mut self, scheduler: &Scheduler) {
        let has_parts = |slot: &Slot| slot.job.as_ref().is_some_and(Job::has_parts);
        while let Some(index) = self.slots.iter().take(max_jobs(scheduler)).position(has_parts)
            && self.can_read(PART_BYTES, Need::Speed, &scheduler.budget)
            && let Some(mut job) = self.slots[index].job.take()
        {
            if !job.output().is_empty() {
                let sent = self.slots[index].sent;
                self.insert_slot(index).hold(job.split_off_output());
                self.slots[index].sent = sent;
            } else if let Some(part) = job.split_off_part() {
                self.insert_slot(index);
                self.submit(index, part, scheduler);
            } else {
                self.submit(index, job, scheduler);
                continue;
            }
            self.slots[index + 1].hold(job);
        }
    }

    fn submit(&mut self, index: usize, job: Job, scheduler: &Scheduler) {
        let limit = self.reserve_run(index, &job, &scheduler.budget);
        scheduler.submit(self.origin(index), job, limit, Priority::Normal);
    }

    pub(super) fn insert_slot(&mut self, index: usize) -> &mut Slot {
        self.slots.insert(index, Slot { id: self.next_slot_id, job: None, cost: 0, sent: 0 });
        self.next_slot_id += 1;
        &mut self.slots[index]
    }

    /// Sends `reply` after all the others.
    pub(super) fn queue_reply(&mut self, reply: Vec<u8>) {
        let job = Job::answered(Arc::clone(&self.protocol), reply);
        self.insert_slot(self.slots.len()).hold(job);
    }
}

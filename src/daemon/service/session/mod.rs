//! One client's requests: makes jobs of them as far as the budget and its limits of time allow.

mod replies;

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::budget::{Budget, Need, OutputLimit, request_cost};
use super::job::Job;
use super::scheduler::{Origin, Priority, Scheduler};
use super::state::Service;
use crate::daemon::protocol::{Code, Framer, InputEnd, Protocol, Refusal};
use crate::stream::BATCH_BYTES;
use replies::Slot;

/// Requests this short take less time to answer than to hand to a worker.
const INLINE_BYTES: usize = 512;
/// Up to one part in this many of a full read, a job counts as short enough for the express queue.
const EXPRESS_PART: usize = 4;
/// The most that [`Session::read_allowance`] gives.
pub const MAX_READ: usize = BATCH_BYTES;
/// A read while memory is short.
const SHORT_READ: usize = 4 << 10;
/// What a session with nothing pending may always read.
const MIN_READ: usize = 64;

pub struct Session {
    id: usize,
    protocol: Arc<dyn Protocol>,
    framer: Box<dyn Framer>,
    /// The most bytes of reply for a token of one byte.
    token_bytes: usize,
    /// How much to read at once while memory is plentiful.
    full_read: usize,
    /// Dropped with the session, which cancels its jobs.
    alive: Arc<()>,
    slots: VecDeque<Slot>,
    next_slot_id: u64,
    /// What the budget takes the session to hold.
    charged: usize,
    /// When the client last began a request, or had a reply to wait for.
    waiting_since: Instant,
}

impl Session {
    /// Its completions will carry `id`.
    pub fn open(id: usize, protocol: Arc<dyn Protocol>, service: &Service) -> Self {
        service.stats.connections.add(1);
        let sizing = protocol.sizing();
        Self {
            id,
            framer: protocol.framer(),
            protocol,
            token_bytes: sizing.token_overhead + service.models.longest_tag(),
            full_read: sizing.batch_bytes.min(MAX_READ),
            alive: Arc::default(),
            slots: VecDeque::new(),
            next_slot_id: 0,
            charged: 0,
            waiting_since: Instant::now(),
        }
    }

    pub fn close(self, scheduler: &mut Scheduler) {
        scheduler.budget.recharge(self.charged, 0);
    }

    pub fn protocol(&self) -> &dyn Protocol {
        self.protocol.as_ref()
    }

    /// Whether any whole request's reply is still to be sent.
    pub fn has_pending(&self) -> bool {
        !self.slots.is_empty()
    }

    /// Whether the pool has the job whose output comes next.
    pub fn is_waiting_for_worker(&self) -> bool {
        self.slots.front().is_some_and(|slot| slot.job.is_none())
    }

    /// Whether every request that will ever come has been answered.
    pub fn is_finished(&self) -> bool {
        self.framer.has_ended() && !self.has_pending()
    }

    /// Tells the budget what the session holds, after it has received or sent.
    pub fn update_charge(&mut self, scheduler: &mut Scheduler) {
        let cost = self.cost();
        scheduler.budget.recharge(self.charged, cost);
        self.charged = cost;
    }

    /// How much may be read. Zero pauses the client until some of its own replies have gone out.
    pub fn read_allowance(&self, scheduler: &Scheduler) -> usize {
        if self.framer.has_ended() || self.slots.len() >= max_jobs(scheduler) {
            return 0;
        }
        // Doubling is enough for a long request, and keeps a client that sends short ones from reading ahead.
        let needed = if self.has_pending() { 0 } else { self.framer.partial_len().max(SHORT_READ) };
        let budget = &scheduler.budget;
        let mut len = self.full_read;
        while len >= MIN_READ {
            if self.can_read(len, Need::Speed, budget) || (len <= needed && self.can_read(len, Need::Progress, budget))
            {
                return len;
            }
            len /= 2;
        }
        if self.has_pending() { 0 } else { MIN_READ }
    }

    /// Takes the client's next bytes, and starts on the requests that they complete.
    pub fn receive(&mut self, bytes: &[u8], scheduler: &mut Scheduler) {
        scheduler.service().stats.bytes_received.add(bytes.len() as u64);
        if self.framer.extra_time().is_none() {
            self.waiting_since = Instant::now();
        }
        let requests = self.framer.push(bytes);
        self.take_requests(requests, scheduler);
    }

    pub fn end_input(&mut self, end: InputEnd, scheduler: &mut Scheduler) {
        let requests = self.framer.end(end);
        self.take_requests(requests, scheduler);
    }

    /// Refuses the request that the client owes, if it has had `limit` for it and any time that it has earned.
    pub fn refuse_if_overdue(&mut self, limit: Duration, scheduler: &Scheduler) -> bool {
        let is_overdue = self.framer.extra_time().is_some_and(|extra| self.waiting_since.elapsed() > limit + extra);
        if !is_overdue || self.has_pending() {
            return false;
        }
        // Browsers open connections that they may never use.
        if self.framer.partial_len() > 0 {
            let message = format!("the request did not come within {}", humantime::format_duration(limit));
            self.refuse_partial(&Refusal::new(Code::Idle, message), scheduler);
        }
        self.framer.skip_partial();
        true
    }

    /// As [`Framer::stop`].
    pub fn stop(&mut self) {
        self.framer.stop();
    }

    /// Whether a request has still to be answered, or to come in after it was accepted.
    pub fn is_busy(&self) -> bool {
        self.has_pending() || self.framer.is_amid_request()
    }

    fn take_requests(&mut self, requests: Vec<u8>, scheduler: &mut Scheduler) {
        if !requests.is_empty() {
            self.start_job(requests, scheduler);
        }
        if let Err(refusal) = self.check_partial(scheduler) {
            self.refuse_partial(&refusal, scheduler);
        } else if let Some(reply) = self.framer.take_interim_reply() {
            self.queue_reply(reply.into());
        }
    }

    /// Refuses the request that is coming in, or else the next.
    pub fn refuse_partial(&mut self, refusal: &Refusal, scheduler: &Scheduler) {
        self.framer.skip_partial();
        let service = scheduler.service();
        service.stats.requests.add(1);
        self.queue_reply(service.refuse(self.protocol(), refusal));
    }

    fn start_job(&mut self, requests: Vec<u8>, scheduler: &mut Scheduler) {
        let len = requests.len();
        let is_first = !self.has_pending();
        let index = self.slots.len();
        let mut job = Job::new(Arc::clone(&self.protocol), requests);
        self.insert_slot(index);
        let limit = self.reserve_run(index, &job, &scheduler.budget);
        if is_first && len <= INLINE_BYTES {
            scheduler.run_inline(&mut job, limit);
            self.slots[index].hold(job);
        } else if is_first && len <= self.full_read / EXPRESS_PART {
            scheduler.submit(self.origin(index), job, limit, Priority::Express);
        } else {
            scheduler.submit(self.origin(index), job, limit, Priority::Normal);
        }
    }

    /// Refuses the request that is coming in if it is too large, or if there is no memory for it and no reply of this
    /// session's will free any.
    fn check_partial(&self, scheduler: &Scheduler) -> Result<(), Refusal> {
        let limits = scheduler.service().limits();
        self.framer.check_partial(limits.request)?;
        if self.has_pending() || scheduler.budget.allows(self.charged, self.cost(), Need::Progress) {
            return Ok(());
        }
        let code = if scheduler.budget.could_allow(self.cost()) { Code::Busy } else { Code::TooLarge };
        let message = format!("the request does not fit in what is left of --max-buffered, {} bytes", limits.buffered);
        Err(Refusal::new(code, message))
    }

    /// Sets the cost of the slot `index` for the next run of `job`, with as much output as the budget can spare.
    fn reserve_run(&mut self, index: usize, job: &Job, budget: &Budget) -> OutputLimit {
        let len = job.unanswered();
        self.slots[index].cost = request_cost(len);
        let mut limit = OutputLimit::new(len, self.token_bytes, Need::Speed);
        if !budget.allows(self.charged, self.cost() + limit.bytes, Need::Speed) {
            limit = OutputLimit::new(len, self.token_bytes, Need::Progress);
        }
        self.slots[index].cost += limit.bytes;
        limit
    }

    /// Whether the budget has room for `len` more bytes of requests, and for their first run.
    fn can_read(&self, len: usize, need: Need, budget: &Budget) -> bool {
        let output = OutputLimit::new(len, self.token_bytes, need);
        budget.allows(self.charged, self.cost() + request_cost(len) + output.bytes, need)
    }

    /// The memory that the session holds or has reserved.
    fn cost(&self) -> usize {
        let jobs: usize = self.slots.iter().map(|slot| slot.cost).sum();
        jobs + request_cost(self.framer.partial_len())
    }

    fn origin(&self, index: usize) -> Origin {
        Origin { session: self.id, slot: self.slots[index].id, alive: Arc::downgrade(&self.alive) }
    }
}

/// Enough to keep every worker busy while replies are being sent.
fn max_jobs(scheduler: &Scheduler) -> usize {
    2 * scheduler.service().limits().threads + 2
}

//! One client: cuts what it sends into jobs, and writes their replies in order. Nothing here blocks.

use std::collections::VecDeque;
use std::io::{self, ErrorKind, Read, Write};
use std::net::Shutdown;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use mio::net::UnixStream;
use mio::{Interest, Registry, Token};

use super::Shared;
use super::budget::{Budget, Need, Tariff, request_cost};
use super::dispatch::{Dispatcher, Ticket};
use super::job::{Job, Room, Thread};
use super::protocol::{Code, Protocol, Refusal};
use crate::io::UTF8_MARK;

/// Requests this short take less time to answer than to hand to a worker.
const INLINE_BYTES: usize = 512;
/// A read while memory is short.
const SHORT_READ: usize = 4 << 10;
/// What a connection with nothing pending may always read.
const MIN_READ: usize = 64;

/// A place in the order of replies.
struct Slot {
    /// `None` while the pool has it.
    job: Option<Job>,
    cost: usize,
    /// How much of the job's output has been sent.
    sent: usize,
}

/// What the server should do with a connection after its turn.
pub enum Next {
    /// Until its socket or the pool has news.
    Wait,
    /// It has more to read.
    Again,
    Close,
}

pub struct Connection {
    stream: UnixStream,
    id: usize,
    protocol: Protocol,
    tariff: Tariff,
    /// Dropped with the connection, which cancels its jobs.
    alive: Arc<()>,
    /// A line whose end has not come.
    partial: Vec<u8>,
    /// The line that is coming in has been refused already.
    skipping: bool,
    at_start: bool,
    slots: VecDeque<Slot>,
    /// The number of the first slot.
    first_slot: u64,
    charged: usize,
    readable: bool,
    writable: bool,
    watching_writes: bool,
    /// The client ended its input, so a last line with no line end is whole.
    half_closed: bool,
    /// We ended it, perhaps in the middle of a line.
    cut_off: bool,
    input_ended: bool,
    last_active: Instant,
}

impl Connection {
    pub fn new(stream: UnixStream, id: usize, protocol: Protocol, shared: &Shared) -> Self {
        Self {
            stream,
            id,
            protocol,
            tariff: Tariff::new(protocol, &shared.models),
            alive: Arc::default(),
            partial: Vec::new(),
            skipping: false,
            at_start: true,
            slots: VecDeque::new(),
            first_slot: 0,
            charged: 0,
            readable: true,
            writable: true,
            watching_writes: false,
            half_closed: false,
            cut_off: false,
            input_ended: false,
            last_active: Instant::now(),
        }
    }

    pub fn notice(&mut self, event: &mio::event::Event) {
        self.readable |= event.is_readable() || event.is_read_closed();
        self.writable |= event.is_writable();
        self.half_closed |= event.is_read_closed() && !self.cut_off;
    }

    /// Asks to hear of room to write only while waiting for it. Otherwise every read by the client wakes the loop.
    pub fn watch(&mut self, registry: &Registry) -> io::Result<()> {
        if self.watching_writes != self.writable {
            return Ok(());
        }
        self.watching_writes = !self.writable;
        let interest = if self.writable { Interest::READABLE } else { Interest::READABLE | Interest::WRITABLE };
        registry.reregister(&mut self.stream, Token(self.id), interest)
    }

    /// Takes back a job that the pool has run.
    pub fn deliver(&mut self, slot: u64, job: Job) {
        self.slots[(slot - self.first_slot) as usize].fill(job);
    }

    /// Refuses further input. What the kernel already holds is still read and answered.
    pub fn stop_receiving(&mut self) {
        (self.cut_off, self.readable) = (!self.half_closed, true);
        let _it_may_have_gone = self.stream.shutdown(Shutdown::Read);
    }

    /// Whether nothing has moved for `limit`, through no fault of the daemon's.
    pub fn is_idle(&self, limit: Duration) -> bool {
        self.last_active.elapsed() >= limit && self.slots.front().is_none_or(|slot| slot.job.is_some())
    }

    /// Tries to write without being told that there is room. The kernel says so only when most of its buffer is
    /// free, so a slow reader can look idle.
    pub fn probe(&mut self, dispatcher: &Dispatcher, budget: &Budget) {
        self.writable = true;
        let _the_next_turn_meets_it_again = self.send(dispatcher, budget);
    }

    /// Says why the connection is about to close, unless that would land among unsent replies.
    pub fn dismiss(&mut self, refusal: &Refusal, shared: &Shared) {
        let job = Job::refused(self.protocol, refusal, shared);
        if self.slots.is_empty() {
            let _it_may_have_gone = self.stream.write(&job.output);
        }
    }

    pub fn close(self, budget: &mut Budget) {
        budget.recharge(self.charged, 0);
    }

    /// Writes what it can and reads at most one batch, so that connections take turns.
    pub fn turn(&mut self, dispatcher: &mut Dispatcher, budget: &mut Budget, scratch: &mut [u8]) -> Next {
        let mut exchange = || -> io::Result<bool> {
            self.send(dispatcher, budget)?;
            self.charged = budget.recharge(self.charged, self.cost(0));
            let received = self.receive(dispatcher, budget, scratch)?;
            self.send(dispatcher, budget)?;
            self.charged = budget.recharge(self.charged, self.cost(0));
            Ok(received)
        };
        match exchange() {
            Err(_) => Next::Close,
            Ok(_) if self.input_ended && self.slots.is_empty() => Next::Close,
            Ok(received) if self.readable && (received || self.slots.is_empty()) => Next::Again,
            Ok(_) => Next::Wait,
        }
    }

    /// What the connection would hold after reading `more` bytes.
    fn cost(&self, more: usize) -> usize {
        self.slots.iter().map(|slot| slot.cost).sum::<usize>() + request_cost(self.partial.len() + more)
    }

    fn send(&mut self, dispatcher: &Dispatcher, budget: &Budget) -> io::Result<()> {
        let stats = &dispatcher.shared.stats;
        while let Some(Slot { job: Some(job), sent, .. }) = self.slots.front_mut() {
            if job.broken {
                return Err(ErrorKind::Other.into());
            }
            while *sent < job.output.len() {
                let written = if self.writable { ready(|| self.stream.write(&job.output[*sent..]))? } else { None };
                self.writable = written.is_some();
                let Some(written) = written else { return Ok(()) };
                (*sent, self.last_active) = (*sent + written, Instant::now());
                stats.count_sent(written);
            }
            if job.is_finished() {
                stats.count_latency(job.received.elapsed(), job.requests);
                self.slots.pop_front();
                self.first_slot += 1;
            } else if let Some(mut job) = self.slots[0].job.take() {
                job.output.clear();
                let room = self.charge(0, &job, budget);
                dispatcher.submit(self.ticket(0), job, room, false);
            }
        }
        Ok(())
    }

    /// Charges the slot `index` for the next run of `job`, with as much room as the budget can spare.
    fn charge(&mut self, index: usize, job: &Job, budget: &Budget) -> Room {
        self.slots[index].cost = request_cost(job.unanswered());
        let full = self.tariff.room(job.unanswered(), Need::Speed);
        let spare = budget.allows(self.charged, self.cost(0) + full.bytes, Need::Speed);
        let room = if spare { full } else { self.tariff.room(job.unanswered(), Need::Request) };
        self.slots[index].cost += room.bytes;
        room
    }

    fn ticket(&self, index: usize) -> Ticket {
        let alive: Weak<()> = Arc::downgrade(&self.alive);
        Ticket { connection: self.id, slot: self.first_slot + index as u64, alive }
    }

    /// How much may be read now. Zero pauses the connection until some of its own replies have gone out.
    fn allowance(&self, budget: &Budget, threads: usize) -> usize {
        let waiting = !self.slots.is_empty();
        if !self.readable || self.input_ended || (waiting && !self.writable) || self.slots.len() > 2 * threads + 1 {
            return 0;
        }
        let fits = |size, need| budget.allows(self.charged, self.cost(size) + self.tariff.room(size, need).bytes, need);
        // Doubling is enough for a long line, and keeps a client that sends short ones from reading ahead.
        let needed = |size| !waiting && size <= self.partial.len().max(SHORT_READ);
        let mut sizes = (0..).map(|halvings| self.tariff.batch >> halvings).take_while(|&size| size >= MIN_READ);
        let affordable = sizes.find(|&size| fits(size, Need::Speed) || (needed(size) && fits(size, Need::Request)));
        affordable.unwrap_or(if waiting { 0 } else { MIN_READ })
    }

    /// Reads once, and returns whether anything came.
    fn receive(&mut self, dispatcher: &mut Dispatcher, budget: &Budget, scratch: &mut [u8]) -> io::Result<bool> {
        let limits = dispatcher.shared.limits;
        let allowance = self.allowance(budget, limits.threads);
        if allowance == 0 {
            return Ok(false);
        }
        let read = ready(|| self.stream.read(&mut scratch[..allowance]))?;
        // A short read has emptied the socket, and more will bring an event. The end of the input has brought its own.
        self.readable = read.is_some_and(|len| len == allowance || (len > 0 && (self.half_closed || self.cut_off)));
        let Some(len) = read else { return Ok(false) };
        self.last_active = Instant::now();
        dispatcher.shared.stats.count_received(len);

        let mut data = &scratch[..len];
        if self.skipping {
            let end = memchr::memchr(b'\n', data);
            (self.skipping, data) = (end.is_none(), end.map_or(&[][..], |end| &data[end + 1..]));
        }
        self.input_ended = len == 0;
        let whole =
            memchr::memrchr(b'\n', data).map(|end| end + 1).or((self.input_ended && !self.cut_off).then_some(0));
        if let Some(whole) = whole {
            let mut input = std::mem::take(&mut self.partial);
            input.extend_from_slice(&data[..whole]);
            self.start(input, dispatcher, budget);
        }
        self.partial.extend_from_slice(&data[whole.unwrap_or(0)..]);

        // A byte-order mark and a CR are no part of the request; the job makes the exact check.
        if self.partial.len() > limits.request + UTF8_MARK.len() + 1 {
            self.refuse_partial(&Refusal::too_large(&limits), dispatcher);
        } else if self.slots.is_empty() && !budget.allows(self.charged, self.cost(0), Need::Request) {
            let message =
                format!("the request does not fit in what is left of --max-buffered, {} bytes", limits.buffered);
            let code = if budget.could_allow(self.cost(0)) { Code::Busy } else { Code::TooLarge };
            self.refuse_partial(&Refusal::new(code, message), dispatcher);
        }
        Ok(len > 0)
    }

    fn refuse_partial(&mut self, refusal: &Refusal, dispatcher: &Dispatcher) {
        (self.partial, self.skipping, self.at_start) = (Vec::new(), true, false);
        dispatcher.shared.stats.count_lines(1);
        let job = Job::refused(self.protocol, refusal, &dispatcher.shared);
        self.slots.push_back(Slot { cost: job.output.len(), job: Some(job), sent: 0 });
    }

    fn start(&mut self, mut input: Vec<u8>, dispatcher: &mut Dispatcher, budget: &Budget) {
        if std::mem::take(&mut self.at_start) && input.starts_with(UTF8_MARK) {
            input.drain(..UTF8_MARK.len());
        }
        if input.is_empty() {
            return;
        }
        let (len, index, mut job) = (input.len(), self.slots.len(), Job::new(self.protocol, input));
        self.slots.push_back(Slot { job: None, cost: 0, sent: 0 });
        let room = self.charge(index, &job, budget);
        if index == 0 && len <= INLINE_BYTES {
            job.run(&dispatcher.shared, &mut dispatcher.buffers, Thread::Socket, room);
            self.slots[0].fill(job);
        } else {
            dispatcher.submit(self.ticket(index), job, room, index == 0 && len <= self.tariff.batch / 4);
        }
    }
}

impl Slot {
    fn fill(&mut self, job: Job) {
        self.cost = request_cost(job.unanswered()) + job.output.len();
        (self.job, self.sent) = (Some(job), 0);
    }
}

/// The result of a socket call, or `None` if it would block.
pub fn ready<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<Option<T>> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(None),
            result => return result.map(Some),
        }
    }
}

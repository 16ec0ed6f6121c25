//! One client's socket: reads as much as its session allows, and writes what the session has ready. Nothing blocks.

use std::io::{self, Read, Write};
use std::time::{Duration, Instant};

use mio::event::Event;
use mio::{Interest, Registry, Token};
use rustix::net::{Shutdown, shutdown};

use super::nonblocking::attempt;
use super::socket::{Stream, has_undelivered};
use crate::daemon::protocol::{Code, InputEnd, Refusal};
use crate::daemon::service::{Completion, Scheduler, Session};

/// How long a client may go on sending after its last reply.
const LINGER: Duration = Duration::from_secs(5);

/// What the event loop should do with a connection after its turn.
pub enum Next {
    /// Until its socket has an event, or one of its jobs is back.
    Wait,
    /// It has more to read.
    Again,
    Close,
}

pub struct Connection {
    stream: Box<dyn Stream>,
    token: Token,
    session: Session,
    readable: bool,
    writable: bool,
    watching_writes: bool,
    /// Who has shut the input down, if anyone has. The kernel may still hold some of it.
    input_end: Option<InputEnd>,
    last_active: Instant,
    /// While the daemon stops, for a protocol that goes on answering: how much is unread of what came before.
    unread_before_stop: Option<usize>,
    /// Whether it came after the daemon began to stop.
    is_late: bool,
    /// When the last reply was sent.
    lingering_since: Option<Instant>,
}

impl Connection {
    /// `stream` is registered under `token`, for reading.
    pub fn new(stream: Box<dyn Stream>, token: Token, session: Session) -> Self {
        Self {
            stream,
            token,
            session,
            readable: true,
            writable: true,
            watching_writes: false,
            input_end: None,
            last_active: Instant::now(),
            unread_before_stop: None,
            is_late: false,
            lingering_since: None,
        }
    }

    pub fn note_event(&mut self, event: &Event) {
        self.readable |= event.is_readable() || event.is_read_closed();
        self.writable |= event.is_writable();
        if event.is_read_closed() {
            self.input_end.get_or_insert(InputEnd::ByClient);
        }
    }

    /// Asks to hear of room to write only while waiting for it. Otherwise every read by the client wakes the loop.
    pub fn update_interest(&mut self, registry: &Registry) -> io::Result<()> {
        let is_blocked = !self.writable;
        if self.watching_writes == is_blocked {
            return Ok(());
        }
        self.watching_writes = is_blocked;
        let interest = if is_blocked { Interest::READABLE | Interest::WRITABLE } else { Interest::READABLE };
        registry.reregister(&mut self.stream, self.token, interest)
    }

    pub fn deliver(&mut self, completion: Completion) {
        self.session.deliver(completion);
    }

    /// Refuses further requests. What the kernel already holds is still read and answered.
    pub fn stop_receiving(&mut self) {
        self.readable = true;
        if self.session.protocol().answers_while_stopping() {
            let unread = rustix::io::ioctl_fionread(&self.stream).unwrap_or(0);
            self.stop_after(unread as usize);
        } else {
            self.input_end.get_or_insert(InputEnd::CutOff);
            let _it_may_have_gone = shutdown(&self.stream, Shutdown::Read);
        }
    }

    /// For a client that comes while the daemon stops. Such clients must not keep it from stopping.
    pub fn mark_late(&mut self) {
        self.is_late = true;
        self.stop_after(0);
    }

    /// Refuses the requests that begin after so many more bytes.
    fn stop_after(&mut self, unread: usize) {
        self.unread_before_stop = Some(unread);
        if unread == 0 {
            self.session.stop();
        }
    }

    /// While the daemon stops: whether it may go without this client.
    pub fn is_drained(&self) -> bool {
        let is_answered = self.unread_before_stop == Some(0) && !self.session.is_busy();
        // Once the daemon has gone, another request would reset the connection, and the rest of a reply would be lost.
        self.is_late || ((is_answered || self.lingering_since.is_some()) && !has_undelivered(&*self.stream))
    }

    /// Ends the connection if the client is too slow. `idle` is `--idle-timeout`.
    pub fn check_time(&mut self, idle: Option<Duration>, scheduler: &Scheduler) -> Next {
        if let Some(since) = self.lingering_since {
            return if since.elapsed() > LINGER { Next::Close } else { Next::Wait };
        }
        let own_limits = self.session.protocol().time_limits();
        let Some(idle) = idle.or(own_limits.map(|limits| limits.idle)) else { return Next::Wait };
        if own_limits.is_some_and(|limits| self.session.refuse_if_overdue(limits.request.min(idle), scheduler)) {
            let _it_may_have_gone = self.send(scheduler);
            return Next::Close;
        }
        if !self.is_idle(idle) {
            return Next::Wait;
        }
        // The kernel reports room to write only when most of its buffer is free, so a slow reader can look idle.
        self.writable = true;
        let _the_next_turn_meets_it_again = self.send(scheduler);
        if !self.is_idle(idle) {
            return Next::Again;
        }
        // A client that reuses connections would take a notice for the reply to its next request.
        if own_limits.is_none() || self.session.is_busy() {
            self.announce_idle(idle, scheduler);
        }
        Next::Close
    }

    /// Whether nothing has moved for `limit`, through no fault of the daemon's.
    fn is_idle(&self, limit: Duration) -> bool {
        self.last_active.elapsed() >= limit && !self.session.is_waiting_for_worker()
    }

    /// Counts the error, and says why the connection is about to close, unless that would land among unsent replies.
    fn announce_idle(&mut self, limit: Duration, scheduler: &Scheduler) {
        let message = format!("nothing was sent or read for --idle-timeout, {}", humantime::format_duration(limit));
        let reply = scheduler.service().refuse(self.session.protocol(), &Refusal::new(Code::Idle, message));
        if !self.session.has_pending() {
            let _it_may_have_gone = self.stream.write(&reply);
        }
    }

    pub fn close(self, scheduler: &mut Scheduler) {
        self.session.close(scheduler);
    }

    /// Writes what it can and reads at most one batch, so that connections take turns.
    pub fn turn(&mut self, scheduler: &mut Scheduler, scratch: &mut [u8]) -> Next {
        match self.exchange(scheduler, scratch) {
            Err(_) => Next::Close,
            Ok(_) if self.session.is_finished() => self.linger(scratch),
            Ok(received) if self.readable && (received || !self.session.has_pending()) => Next::Again,
            Ok(_) => Next::Wait,
        }
    }

    /// Drops the client's input until it ends. Closing with some unread would reset the connection, and the client could
    /// lose the last reply (RFC 9112, section 9.6).
    fn linger(&mut self, scratch: &mut [u8]) -> Next {
        if self.lingering_since.is_none() {
            self.lingering_since = Some(Instant::now());
            let _it_may_have_gone = shutdown(&self.stream, Shutdown::Write);
        }
        match attempt(|| self.stream.read(scratch)) {
            Ok(Some(1..)) => Next::Again,
            Ok(None) => Next::Wait,
            Ok(Some(0)) | Err(_) => Next::Close,
        }
    }

    /// Returns whether anything was read.
    fn exchange(&mut self, scheduler: &mut Scheduler, scratch: &mut [u8]) -> io::Result<bool> {
        self.send(scheduler)?;
        self.session.update_charge(scheduler);
        let received = self.receive(scheduler, scratch)?;
        self.send(scheduler)?;
        self.session.update_charge(scheduler);
        Ok(received)
    }

    fn send(&mut self, scheduler: &Scheduler) -> io::Result<()> {
        while let Some(output) = self.session.next_output(scheduler)? {
            if !self.writable {
                break;
            }
            let Some(len) = attempt(|| self.stream.write(output))? else {
                self.writable = false;
                break;
            };
            self.last_active = Instant::now();
            self.session.mark_sent(len, scheduler);
        }
        Ok(())
    }

    /// Reads once, and returns whether anything came.
    fn receive(&mut self, scheduler: &mut Scheduler, scratch: &mut [u8]) -> io::Result<bool> {
        let is_backed_up = self.session.has_pending() && !self.writable;
        if !self.readable || is_backed_up {
            return Ok(false);
        }
        let unread_before_stop = self.unread_before_stop.filter(|&unread| unread > 0);
        let allowance = self.session.read_allowance(scheduler).min(unread_before_stop.unwrap_or(usize::MAX));
        if allowance == 0 {
            return Ok(false);
        }
        let Some(len) = attempt(|| self.stream.read(&mut scratch[..allowance]))? else {
            self.readable = false;
            return Ok(false);
        };
        self.last_active = Instant::now();
        if len == 0 {
            self.readable = false;
            self.session.end_input(self.input_end.unwrap_or(InputEnd::ByClient), scheduler);
            return Ok(false);
        }
        // A short read has emptied the socket, and more will bring an event. The end of the input has brought its own.
        self.readable = len == allowance || self.input_end.is_some();
        self.session.receive(&scratch[..len], scheduler);
        if let Some(unread) = unread_before_stop {
            self.stop_after(unread - len);
        }
        Ok(true)
    }
}

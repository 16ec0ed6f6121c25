//! One client's socket: reads as much as its session allows, and writes what the session has ready. Nothing blocks.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::time::{Duration, Instant};

use mio::event::Event;
use mio::net::UnixStream;
use mio::{Interest, Registry, Token};

use super::nonblocking::attempt;
use crate::daemon::protocol::{InputEnd, Refusal};
use crate::daemon::service::{Completion, Scheduler, Session};

/// What the event loop should do with a connection after its turn.
pub enum Next {
    /// Until its socket has an event, or one of its jobs is back.
    Wait,
    /// It has more to read.
    Again,
    Close,
}

pub struct Connection {
    stream: UnixStream,
    token: Token,
    session: Session,
    readable: bool,
    writable: bool,
    watching_writes: bool,
    /// Who has shut the input down, if anyone has. The kernel may still hold some of it.
    input_end: Option<InputEnd>,
    last_active: Instant,
}

impl Connection {
    /// `stream` is registered under `token`, for reading.
    pub fn new(stream: UnixStream, token: Token, session: Session) -> Self {
        Self {
            stream,
            token,
            session,
            readable: true,
            writable: true,
            watching_writes: false,
            input_end: None,
            last_active: Instant::now(),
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

    /// Refuses further input. What the kernel already holds is still read and answered.
    pub fn stop_receiving(&mut self) {
        self.input_end.get_or_insert(InputEnd::CutOff);
        self.readable = true;
        let _it_may_have_gone = self.stream.shutdown(Shutdown::Read);
    }

    /// Whether nothing has moved for `limit`, through no fault of the daemon's.
    pub fn is_idle(&self, limit: Duration) -> bool {
        self.last_active.elapsed() >= limit && !self.session.is_waiting_for_worker()
    }

    /// Tries to write without being told that there is room. The kernel says so only when most of its buffer is
    /// free, so a slow reader can look idle.
    pub fn probe(&mut self, scheduler: &Scheduler) {
        self.writable = true;
        let _the_next_turn_meets_it_again = self.send(scheduler);
    }

    /// Says why the connection is about to close, unless that would land among unsent replies.
    pub fn announce_closing(&mut self, refusal: &Refusal, scheduler: &Scheduler) {
        let reply = scheduler.service().refuse(self.session.protocol(), refusal);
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
            Ok(_) if self.session.is_finished() => Next::Close,
            Ok(received) if self.readable && (received || !self.session.has_pending()) => Next::Again,
            Ok(_) => Next::Wait,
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
        let allowance = self.session.read_allowance(scheduler);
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
        Ok(true)
    }
}

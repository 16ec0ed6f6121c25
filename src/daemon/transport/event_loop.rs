//! The socket thread's loop: events, signals, turns, timeouts and the orderly stop.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use mio::{Events, Interest, Poll, Token, Waker};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::acceptor::{Accepted, Acceptor};
use super::connection::{Connection, Next};
use super::listener::Sockets;
use crate::daemon::protocol::{Code, Refusal};
use crate::daemon::service::{Limits, MAX_READ, Reloader, Scheduler, Service, Session};
use crate::error::{Error, Result};

const LISTENER: Token = Token(0);
const SIGNAL: Token = Token(1);
const POOL: Token = Token(2);
/// A connection's id is also its token.
const FIRST_CONNECTION: usize = 3;
const MAX_CONNECTION_EVENTS: usize = 1 << 16;

/// Idle connections are looked for this many times in an `--idle-timeout`, but with an interval in these bounds.
const IDLE_CHECKS: u32 = 10;
const MIN_IDLE_INTERVAL: Duration = Duration::from_millis(10);
const MAX_IDLE_INTERVAL: Duration = Duration::from_secs(1);

/// The signals that the daemon handles, caught from before the models load so that an early one is not fatal.
pub struct Signals(signal_hook_mio::v1_0::Signals);

impl Signals {
    pub fn catch() -> Result<Self> {
        signal_hook_mio::v1_0::Signals::new([SIGHUP, SIGINT, SIGTERM]).map(Self).map_err(failed)
    }
}

fn failed(cause: io::Error) -> Error {
    Error::io("the daemon's event loop", cause)
}

pub struct EventLoop {
    poll: Poll,
    events: Events,
    signals: Signals,
    limits: Limits,
    acceptor: Acceptor,
    scheduler: Scheduler,
    reloader: Reloader,
    connections: BTreeMap<usize, Connection>,
    next_id: usize,
    /// The connections that are due a turn.
    ready: BTreeSet<usize>,
    /// Every read goes through this.
    scratch: Vec<u8>,
    next_idle_check: Option<Instant>,
    stop_signals: usize,
}

impl EventLoop {
    /// Listens on `sockets`, and then starts the service's threads.
    pub fn start(sockets: Sockets, mut signals: Signals, service: Arc<Service>) -> Result<Self> {
        let limits = *service.limits();
        let mut listeners = sockets.listen()?;
        let poll = Poll::new().map_err(failed)?;
        poll.registry().register(&mut signals.0, SIGNAL, Interest::READABLE).map_err(failed)?;
        for listener in &mut listeners {
            poll.registry().register(&mut listener.socket, LISTENER, Interest::READABLE).map_err(failed)?;
        }
        let waker = Waker::new(poll.registry(), POOL).map_err(failed)?;
        Ok(Self {
            reloader: Reloader::start(Arc::clone(&service))?,
            scheduler: Scheduler::start(service, move || waker.wake())?,
            acceptor: Acceptor::new(listeners, limits.connections),
            events: Events::with_capacity(limits.connections.min(MAX_CONNECTION_EVENTS) + FIRST_CONNECTION + 1),
            connections: BTreeMap::new(),
            next_id: FIRST_CONNECTION,
            ready: BTreeSet::new(),
            scratch: vec![0; MAX_READ],
            next_idle_check: limits.idle.map(|_| Instant::now()),
            stop_signals: 0,
            poll,
            signals,
            limits,
        })
    }

    pub fn run_until_stopped(&mut self) -> Result<()> {
        while self.stop_signals == 0 {
            self.tick(None)?;
        }
        Ok(())
    }

    /// Stops accepting, and answers what has been received.
    pub fn drain(mut self) -> Result<()> {
        let deadline = Instant::now() + self.limits.drain;
        // Clients in the backlog may have sent requests already.
        self.acceptor.stop_new_clients();
        self.acceptor.make_due();
        while self.acceptor.is_due() {
            self.accept();
        }
        self.acceptor.close_listeners();
        // This learns which clients have ended their own input, before we end everyone's.
        self.tick(Some(Instant::now()))?;
        self.connections.values_mut().for_each(Connection::stop_receiving);
        self.ready.extend(self.connections.keys());
        log::info!("stopping once {} connections are answered", self.connections.len());

        while !self.connections.is_empty() {
            if self.stop_signals > 1 {
                return Err(Error::Invalid("stopped at once by a second signal".into()));
            }
            if Instant::now() >= deadline {
                log::warn!("--drain-timeout passed with {} connections unanswered", self.connections.len());
                break;
            }
            self.tick(Some(deadline))?;
        }
        Ok(())
    }

    /// Waits for something to happen, until `deadline` at the latest, and deals with it.
    fn tick(&mut self, deadline: Option<Instant>) -> Result<()> {
        self.wait(deadline)?;
        self.take_events();
        self.accept();
        self.take_completions();
        self.give_turns();
        self.close_idle();
        self.scheduler.record_load(self.connections.len());
        Ok(())
    }

    fn wait(&mut self, deadline: Option<Instant>) -> Result<()> {
        let timeout = if self.ready.is_empty() {
            let earliest = [deadline, self.acceptor.due(), self.next_idle_check].into_iter().flatten().min();
            earliest.map(|earliest| earliest.saturating_duration_since(Instant::now()))
        } else {
            Some(Duration::ZERO)
        };
        match self.poll.poll(&mut self.events, timeout) {
            Err(error) if error.kind() != ErrorKind::Interrupted => Err(failed(error)),
            _ => Ok(()),
        }
    }

    fn take_events(&mut self) {
        for event in &self.events {
            match event.token() {
                LISTENER => self.acceptor.make_due(),
                SIGNAL => {
                    for signal in self.signals.0.pending() {
                        match signal {
                            SIGHUP => self.reloader.request(),
                            _ => self.stop_signals += 1,
                        }
                    }
                }
                // It only ends the wait: every tick takes the completions.
                POOL => {}
                Token(id) if event.is_write_closed() => {
                    if let Some(connection) = self.connections.remove(&id) {
                        connection.close(&mut self.scheduler);
                    }
                }
                Token(id) => {
                    if let Some(connection) = self.connections.get_mut(&id) {
                        connection.note_event(event);
                        self.ready.insert(id);
                    }
                }
            }
        }
    }

    fn accept(&mut self) {
        let service = self.scheduler.service();
        let room = self.limits.connections - self.connections.len();
        for Accepted { mut stream, protocol } in self.acceptor.accept(room, service) {
            let id = self.next_id;
            self.next_id = id.checked_add(1).unwrap_or(FIRST_CONNECTION);
            let session = Session::open(id, protocol, service);
            if let Err(error) = self.poll.registry().register(&mut stream, Token(id), Interest::READABLE) {
                log::warn!("dropped a connection: {error}");
                continue;
            }
            self.connections.insert(id, Connection::new(stream, Token(id), session));
        }
    }

    fn take_completions(&mut self) {
        for completion in self.scheduler.completions() {
            let id = completion.session();
            if let Some(connection) = self.connections.get_mut(&id) {
                connection.deliver(completion);
                self.ready.insert(id);
            }
        }
    }

    fn give_turns(&mut self) {
        for id in std::mem::take(&mut self.ready) {
            let Some(connection) = self.connections.get_mut(&id) else { continue };
            let mut next = connection.turn(&mut self.scheduler, &mut self.scratch);
            if connection.update_interest(self.poll.registry()).is_err() {
                next = Next::Close;
            }
            match next {
                Next::Wait => {}
                Next::Again => _ = self.ready.insert(id),
                Next::Close => self.close(id),
            }
        }
    }

    fn close(&mut self, id: usize) {
        if let Some(connection) = self.connections.remove(&id) {
            connection.close(&mut self.scheduler);
        }
    }

    fn close_idle(&mut self) {
        let Some(limit) = self.limits.idle else { return };
        let now = Instant::now();
        if self.next_idle_check.is_some_and(|check| now < check) {
            return;
        }
        self.next_idle_check = Some(now + (limit / IDLE_CHECKS).clamp(MIN_IDLE_INTERVAL, MAX_IDLE_INTERVAL));

        let message = format!("nothing was sent or read for --idle-timeout, {}", humantime::format_duration(limit));
        let refusal = Refusal::new(Code::Idle, message);
        let mut idle = Vec::new();
        for (&id, connection) in &mut self.connections {
            if !connection.is_idle(limit) {
                continue;
            }
            connection.probe(&self.scheduler);
            if connection.is_idle(limit) {
                connection.announce_closing(&refusal, &self.scheduler);
                idle.push(id);
            } else {
                self.ready.insert(id);
            }
        }
        for id in idle {
            self.close(id);
        }
    }
}

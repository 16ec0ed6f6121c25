//! The socket thread's loop: events, signals, turns, timeouts and the orderly stop.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use mio::{Events, Interest, Poll, Token, Waker};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::acceptor::{Accepted, Acceptor, MAX_KEPT_REFUSED, Room};
use super::connection::{Connection, Next};
use super::listener::Sockets;
use super::trimmer::Trimmer;
use crate::daemon::service::{Limits, MAX_READ, Reloader, Scheduler, Service, Session};
use crate::error::{Error, Result};

const LISTENER: Token = Token(0);
const SIGNAL: Token = Token(1);
const POOL: Token = Token(2);
/// A connection's id is also its token.
const FIRST_CONNECTION: usize = 3;
const MAX_CONNECTION_EVENTS: usize = 1 << 16;

/// Slow clients are looked for this many times in an `--idle-timeout`, but with an interval in these bounds.
const TIME_CHECKS: u32 = 10;
const MIN_CHECK_INTERVAL: Duration = Duration::from_millis(10);
const MAX_CHECK_INTERVAL: Duration = Duration::from_secs(1);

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
    /// Those that are only being told that there is no room.
    refused: BTreeSet<usize>,
    next_id: usize,
    /// The connections that are due a turn.
    ready: BTreeSet<usize>,
    /// Every read goes through this.
    scratch: Vec<u8>,
    /// `None` if no client has a limit of time.
    next_time_check: Option<Instant>,
    trimmer: Trimmer,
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
            poll.registry().register(listener.socket.source(), LISTENER, Interest::READABLE).map_err(failed)?;
        }
        let has_time_limits = listeners.iter().any(|listener| listener.protocol.time_limits().is_some());
        let waker = Waker::new(poll.registry(), POOL).map_err(failed)?;
        Ok(Self {
            reloader: Reloader::start(Arc::clone(&service))?,
            scheduler: Scheduler::start(service, move || waker.wake())?,
            acceptor: Acceptor::new(listeners, limits.connections),
            events: Events::with_capacity(limits.connections.min(MAX_CONNECTION_EVENTS) + FIRST_CONNECTION + 1),
            connections: BTreeMap::new(),
            refused: BTreeSet::new(),
            next_id: FIRST_CONNECTION,
            ready: BTreeSet::new(),
            scratch: vec![0; MAX_READ],
            next_time_check: (has_time_limits || limits.idle.is_some()).then(Instant::now),
            trimmer: Trimmer::default(),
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
        self.scheduler.service().begin_stopping();
        self.connections.values_mut().for_each(Connection::stop_receiving);
        self.ready.extend(self.connections.keys());
        log::info!("stopping once {} connections are answered", self.unanswered().count());

        while self.unanswered().next().is_some() {
            if self.stop_signals > 1 {
                return Err(Error::Invalid("stopped at once by a second signal".into()));
            }
            if Instant::now() >= deadline {
                log::warn!("--drain-timeout passed with {} connections unanswered", self.unanswered().count());
                break;
            }
            // No event tells when the kernel has delivered a reply.
            self.tick(Some(deadline.min(Instant::now() + MIN_CHECK_INTERVAL)))?;
        }
        Ok(())
    }

    fn served(&self) -> usize {
        self.connections.len() - self.refused.len()
    }

    fn unanswered(&self) -> impl Iterator<Item = &Connection> {
        self.connections.values().filter(|connection| !connection.is_drained())
    }

    /// Waits for something to happen, until `deadline` at the latest, and deals with it.
    fn tick(&mut self, deadline: Option<Instant>) -> Result<()> {
        self.wait(deadline)?;
        self.take_events();
        self.accept();
        self.take_completions();
        self.give_turns();
        self.check_times();
        self.trimmer.trim_if_due();
        self.scheduler.record_load(self.served());
        Ok(())
    }

    fn wait(&mut self, deadline: Option<Instant>) -> Result<()> {
        let timeout = if self.ready.is_empty() {
            let times = [deadline, self.acceptor.due(), self.next_time_check, self.trimmer.due()];
            let earliest = times.into_iter().flatten().min();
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
        let mut gone = Vec::new();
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
                Token(id) if event.is_write_closed() => gone.push(id),
                Token(id) => {
                    if let Some(connection) = self.connections.get_mut(&id) {
                        connection.note_event(event);
                        self.ready.insert(id);
                    }
                }
            }
        }
        gone.into_iter().for_each(|id| self.close(id));
    }

    fn accept(&mut self) {
        let service = self.scheduler.service();
        let room =
            Room { served: self.limits.connections - self.served(), refused: MAX_KEPT_REFUSED - self.refused.len() };
        for Accepted { mut stream, protocol, refusal } in self.acceptor.accept(room, service) {
            let id = self.next_id;
            self.next_id = id.checked_add(1).unwrap_or(FIRST_CONNECTION);
            let mut session = Session::open(id, protocol, service);
            if let Err(error) = self.poll.registry().register(&mut stream, Token(id), Interest::READABLE) {
                log::warn!("dropped a connection: {error}");
                continue;
            }
            if let Some(refusal) = refusal {
                session.refuse_partial(&refusal, &self.scheduler);
                self.refused.insert(id);
                self.ready.insert(id);
            }
            let mut connection = Connection::new(stream, Token(id), session);
            if service.is_stopping() {
                connection.mark_late();
            }
            self.connections.insert(id, connection);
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
            self.follow(id, next);
        }
    }

    fn follow(&mut self, id: usize, next: Next) {
        match next {
            Next::Wait => {}
            Next::Again => _ = self.ready.insert(id),
            Next::Close => self.close(id),
        }
    }

    fn close(&mut self, id: usize) {
        self.refused.remove(&id);
        if let Some(connection) = self.connections.remove(&id) {
            connection.close(&mut self.scheduler);
            self.trimmer.note_closing();
        }
    }

    fn check_times(&mut self) {
        let now = Instant::now();
        if self.next_time_check.is_none_or(|check| now < check) {
            return;
        }
        let idle = self.limits.idle;
        let interval = idle.map_or(MAX_CHECK_INTERVAL, |idle| idle / TIME_CHECKS);
        self.next_time_check = Some(now + interval.clamp(MIN_CHECK_INTERVAL, MAX_CHECK_INTERVAL));
        let checked = self.connections.iter_mut().map(|(&id, client)| (id, client.check_time(idle, &self.scheduler)));
        for (id, next) in Vec::from_iter(checked) {
            self.follow(id, next);
        }
    }
}

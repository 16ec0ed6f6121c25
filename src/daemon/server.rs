//! The socket thread's loop: events, signals, turns, timeouts and the orderly stop.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Sender, bounded};
use mio::{Events, Interest, Poll, Token, Waker};
use sd_notify::NotifyState;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::acceptor::Acceptor;
use super::budget::Budget;
use super::connection::{Connection, Next};
use super::dispatch::Dispatcher;
use super::listener::{Listener, Sockets};
use super::protocol::{Code, Refusal};
use super::stats::Stats;
use super::{Limits, Models, Shared};
use crate::error::{Error, Result};
use crate::stream::{BATCH_BYTES, spawn};

const LISTENER: Token = Token(0);
const SIGNAL: Token = Token(1);
const POOL: Token = Token(2);
const FIRST_CONNECTION: usize = 3;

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

fn notify(states: &[NotifyState]) {
    if let Err(error) = sd_notify::notify(states) {
        log::warn!("cannot notify systemd: {error}");
    }
}

/// Serves until SIGTERM or SIGINT.
pub fn serve(sockets: Sockets, models: Models, limits: Limits, mut signals: Signals) -> Result<()> {
    // A panic's own message can quote the text that was being tagged.
    std::panic::set_hook(Box::new(|panic| {
        log::error!("internal error at {}", panic.location().map(ToString::to_string).unwrap_or_default());
    }));
    let mut listeners = sockets.listen()?;
    let poll = Poll::new().map_err(failed)?;
    poll.registry().register(&mut signals.0, SIGNAL, Interest::READABLE).map_err(failed)?;
    for listener in &mut listeners {
        poll.registry().register(&mut listener.socket, LISTENER, Interest::READABLE).map_err(failed)?;
    }
    let shared = Arc::new(Shared { limits, models, stats: Stats::default() });
    let mut server = Server {
        reload: start_reloader(Arc::clone(&shared))?,
        dispatcher: Dispatcher::start(shared, Waker::new(poll.registry(), POOL).map_err(failed)?)?,
        acceptor: Acceptor::new(listeners, limits.connections),
        budget: Budget::new(&limits),
        events: Events::with_capacity(limits.connections.min(1 << 16) + FIRST_CONNECTION + 1),
        connections: BTreeMap::new(),
        next_id: FIRST_CONNECTION,
        ready: BTreeSet::new(),
        scratch: vec![0; BATCH_BYTES],
        idle_check: limits.idle.map(|_| Instant::now()),
        stops: 0,
        poll,
        signals,
        limits,
    };
    log::info!("ready, with {} worker threads", limits.threads);
    notify(&[NotifyState::Ready]);
    while server.stops == 0 {
        server.tick(None)?;
    }
    server.drain()
}

/// Reloads on its own thread, so that requests go on meanwhile. Signals that come during a reload cause one more.
fn start_reloader(shared: Arc<Shared>) -> Result<Sender<()>> {
    let (sender, requests) = bounded(1);
    spawn("reloader", move || {
        for () in requests {
            notify(&Vec::from_iter([NotifyState::Reloading].into_iter().chain(NotifyState::monotonic_usec_now().ok())));
            let _logged_and_counted = shared.models.reload();
            notify(&[NotifyState::Ready]);
        }
    })?;
    Ok(sender)
}

struct Server {
    poll: Poll,
    events: Events,
    signals: Signals,
    limits: Limits,
    acceptor: Acceptor,
    dispatcher: Dispatcher,
    budget: Budget,
    reload: Sender<()>,
    connections: BTreeMap<usize, Connection>,
    next_id: usize,
    /// The connections that are due a turn.
    ready: BTreeSet<usize>,
    scratch: Vec<u8>,
    idle_check: Option<Instant>,
    /// How many signals to stop have come.
    stops: usize,
}

impl Server {
    /// Waits for something to happen, until `deadline` at the latest, and deals with it.
    fn tick(&mut self, deadline: Option<Instant>) -> Result<()> {
        let wake = [deadline, self.acceptor.due, self.idle_check].into_iter().flatten().min();
        let timeout = wake.map(|wake| wake.saturating_duration_since(Instant::now()));
        match self.poll.poll(&mut self.events, if self.ready.is_empty() { timeout } else { Some(Duration::ZERO) }) {
            Err(error) if error.kind() != ErrorKind::Interrupted => return Err(failed(error)),
            _ => self.take_events(),
        }
        self.accept();
        for (ticket, job) in self.dispatcher.done.try_iter() {
            if let Some(connection) = self.connections.get_mut(&ticket.connection) {
                connection.deliver(ticket.slot, job);
                self.ready.insert(ticket.connection);
            }
        }
        for id in std::mem::take(&mut self.ready) {
            let Some(connection) = self.connections.get_mut(&id) else { continue };
            let next = connection.turn(&mut self.dispatcher, &mut self.budget, &mut self.scratch);
            match connection.watch(self.poll.registry()).map_or(Next::Close, |()| next) {
                Next::Wait => {}
                Next::Again => _ = self.ready.insert(id),
                Next::Close => self.close(id),
            }
        }
        self.close_idle();
        self.dispatcher.shared.stats.set_load(self.connections.len(), self.budget.used());
        Ok(())
    }

    fn take_events(&mut self) {
        for event in &self.events {
            match event.token() {
                LISTENER => self.acceptor.due = Some(Instant::now()),
                SIGNAL => {
                    for signal in self.signals.0.pending() {
                        match signal {
                            SIGHUP => _ = self.reload.try_send(()),
                            _ => self.stops += 1,
                        }
                    }
                }
                POOL => {}
                Token(id) if event.is_write_closed() => {
                    self.connections.remove(&id).into_iter().for_each(|gone| gone.close(&mut self.budget));
                }
                Token(id) => {
                    self.connections.entry(id).and_modify(|connection| connection.notice(event));
                    self.ready.insert(id);
                }
            }
        }
    }

    fn accept(&mut self) {
        let shared = &*self.dispatcher.shared;
        for (mut stream, protocol) in self.acceptor.accept(self.limits.connections - self.connections.len(), shared) {
            let id = self.next_id;
            self.next_id = id.checked_add(1).unwrap_or(FIRST_CONNECTION);
            match self.poll.registry().register(&mut stream, Token(id), Interest::READABLE) {
                Ok(()) => _ = self.connections.insert(id, Connection::new(stream, id, protocol, shared)),
                Err(error) => log::warn!("dropped a connection: {error}"),
            }
            shared.stats.count_connection();
        }
    }

    fn close(&mut self, id: usize) {
        self.connections.remove(&id).into_iter().for_each(|connection| connection.close(&mut self.budget));
    }

    fn close_idle(&mut self) {
        let Some(limit) = self.limits.idle.filter(|_| self.idle_check <= Some(Instant::now())) else { return };
        self.idle_check = Some(Instant::now() + (limit / 10).clamp(Duration::from_millis(10), Duration::from_secs(1)));
        let message = format!("nothing was sent or read for --idle-timeout, {}", humantime::format_duration(limit));
        let (refusal, mut idle) = (Refusal::new(Code::Idle, message), Vec::new());
        for (&id, connection) in self.connections.iter_mut().filter(|(_, connection)| connection.is_idle(limit)) {
            connection.probe(&self.dispatcher, &self.budget);
            if connection.is_idle(limit) {
                connection.dismiss(&refusal, &self.dispatcher.shared);
                idle.push(id);
            } else {
                self.ready.insert(id);
            }
        }
        idle.into_iter().for_each(|id| self.close(id));
    }

    /// Stops accepting, and answers what has been received.
    fn drain(mut self) -> Result<()> {
        notify(&[NotifyState::Stopping]);
        let deadline = Instant::now() + self.limits.drain;
        // Clients in the backlog may have sent requests already. systemd keeps its own for the next daemon.
        self.acceptor.listeners.retain(|listener| !listener.is_inherited());
        self.acceptor.listeners.iter().for_each(Listener::unlink);
        self.acceptor.due = Some(Instant::now());
        while self.acceptor.due.is_some_and(|due| due <= Instant::now()) {
            self.accept();
        }
        self.acceptor.listeners.clear();
        // This learns which clients have ended their own input, before we end everyone's.
        self.tick(Some(Instant::now()))?;
        self.connections.values_mut().for_each(Connection::stop_receiving);
        self.ready.extend(self.connections.keys());
        log::info!("stopping once {} connections are answered", self.connections.len());

        while !self.connections.is_empty() {
            if self.stops > 1 {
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
}

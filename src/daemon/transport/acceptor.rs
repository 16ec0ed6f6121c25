//! Accepts connections, and turns them away with a reason when there is no room.

use std::fs::File;
use std::io::{self, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::io::Errno;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::listener::Listener;
use super::nonblocking::attempt;
use super::socket::Stream;
use crate::daemon::protocol::{Code, Protocol, Refusal};
use crate::daemon::service::Service;

/// The most connections taken from a listener in one turn, so that a flood of them cannot starve those already open.
const BURST: usize = 64;
const RETRY: Duration = Duration::from_millis(100);
const WARNING_INTERVAL: Duration = Duration::from_secs(60);
/// For the listeners, the models' files and the like.
const OTHER_DESCRIPTORS: usize = 64;
/// Closing at once would break the pipe of an HTTP client that sends its whole request before it reads.
pub const MAX_KEPT_REFUSED: usize = 64;

pub struct Accepted {
    pub stream: Box<dyn Stream>,
    pub protocol: Arc<dyn Protocol>,
    /// If there is no room for it, and it is kept only until it has read why.
    pub refusal: Option<Refusal>,
}

/// How many more connections may be served, and how many may be kept to be refused.
#[derive(Clone, Copy)]
pub struct Room {
    pub served: usize,
    pub refused: usize,
}

/// What came of one call to accept.
enum Arrival {
    Nobody,
    Admitted(Box<dyn Stream>),
    Refused { stream: Box<dyn Stream>, reason: String, can_be_kept: bool },
}

pub struct Acceptor {
    listeners: Vec<Listener>,
    /// When to try next; `None` until a listener has an event.
    due: Option<Instant>,
    /// A descriptor to give up when there are no more, so that the client can be told.
    spare: Option<File>,
    warned: Option<Instant>,
}

impl Acceptor {
    pub fn new(listeners: Vec<Listener>, max_connections: usize) -> Self {
        raise_descriptor_limit((max_connections + MAX_KEPT_REFUSED + OTHER_DESCRIPTORS) as u64);
        Self { listeners, due: Some(Instant::now()), spare: open_spare(), warned: None }
    }

    pub fn due(&self) -> Option<Instant> {
        self.due
    }

    pub fn is_due(&self) -> bool {
        self.due.is_some_and(|due| due <= Instant::now())
    }

    pub fn make_due(&mut self) {
        self.due = Some(Instant::now());
    }

    /// Lets no more clients into the backlogs. An inherited socket is given up with its backlog, which systemd keeps
    /// for the next daemon.
    pub fn stop_new_clients(&mut self) {
        self.listeners.retain(|listener| !listener.is_inherited);
        self.listeners.iter().for_each(Listener::remove_file);
    }

    /// All but those whose clients are to be told that the daemon is stopping.
    pub fn close_listeners(&mut self) {
        self.listeners.retain(|listener| listener.protocol.answers_while_stopping());
    }

    /// If it is due, takes waiting connections. Those for which there is no `room` are told so and closed.
    pub fn accept(&mut self, mut room: Room, service: &Service) -> Vec<Accepted> {
        let mut accepted = Vec::new();
        if self.is_due() {
            self.due = None;
            for listener in 0..self.listeners.len() {
                self.accept_burst(listener, &mut room, service, &mut accepted);
            }
        }
        accepted
    }

    fn accept_burst(&mut self, listener: usize, room: &mut Room, service: &Service, accepted: &mut Vec<Accepted>) {
        for _ in 0..BURST {
            let arrival = self.next_arrival(listener, room.served > 0, service);
            let protocol = Arc::clone(&self.listeners[listener].protocol);
            let may_be_more = match arrival {
                Ok(Arrival::Nobody) => false,
                Ok(Arrival::Admitted(stream)) => {
                    room.served -= 1;
                    accepted.push(Accepted { stream, protocol, refusal: None });
                    true
                }
                Ok(Arrival::Refused { mut stream, reason, can_be_kept }) => {
                    self.warn(&reason);
                    let refusal = Refusal::new(Code::Busy, reason);
                    if can_be_kept && room.refused > 0 && protocol.time_limits().is_some() {
                        room.refused -= 1;
                        accepted.push(Accepted { stream, protocol, refusal: Some(refusal) });
                    } else {
                        let _it_may_have_gone = stream.write(&service.refuse(protocol.as_ref(), &refusal));
                    }
                    true
                }
                // A TCP client gave up while it waited.
                Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => true,
                Err(error) => {
                    self.warn(&error.to_string());
                    self.due.get_or_insert(Instant::now() + RETRY);
                    false
                }
            };
            // Only here is a refused stream closed, and its descriptor free again.
            if self.spare.is_none() {
                self.spare = open_spare();
            }
            if !may_be_more {
                return;
            }
        }
        self.make_due();
    }

    fn next_arrival(&mut self, listener: usize, has_room: bool, service: &Service) -> io::Result<Arrival> {
        let socket = &self.listeners[listener].socket;
        let mut result = attempt(|| socket.accept());
        let uses_spare = self.spare.is_some() && result.as_ref().is_err_and(is_out_of_descriptors);
        if uses_spare {
            self.spare = None;
            result = attempt(|| socket.accept());
        }
        let Some(stream) = result? else { return Ok(Arrival::Nobody) };
        let reason = if uses_spare {
            "the daemon is out of file descriptors; raise its limit".into()
        } else if !has_room {
            format!("--max-connections, {}, are open already", service.limits().connections)
        } else {
            return Ok(Arrival::Admitted(stream));
        };
        Ok(Arrival::Refused { stream, reason, can_be_kept: !uses_spare })
    }

    fn warn(&mut self, reason: &str) {
        if self.warned.is_none_or(|warned| warned.elapsed() > WARNING_INTERVAL) {
            log::warn!("refusing connections: {reason}");
            self.warned = Some(Instant::now());
        }
    }
}

/// The usual soft limit of 1,024 descriptors is just short of the default number of connections.
fn raise_descriptor_limit(wanted: u64) {
    let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
    let wanted = wanted.min(maximum.unwrap_or(u64::MAX));
    if current.is_some_and(|current| current < wanted) {
        let _running_out_is_handled = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), maximum });
    }
}

fn is_out_of_descriptors(error: &io::Error) -> bool {
    matches!(Errno::from_io_error(error), Some(Errno::MFILE | Errno::NFILE))
}

fn open_spare() -> Option<File> {
    File::open("/dev/null").ok()
}

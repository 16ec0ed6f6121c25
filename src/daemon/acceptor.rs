//! Accepts connections, and turns them away with a reason when there is no room.

use std::fs::File;
use std::io::Write;
use std::time::{Duration, Instant};

use mio::net::UnixStream;
use rustix::io::Errno;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::Shared;
use super::connection::ready;
use super::job::Job;
use super::listener::Listener;
use super::protocol::{Code, Protocol, Refusal};

/// The most connections taken in one turn, so that a flood of them cannot starve those already open.
const BURST: usize = 64;
const RETRY: Duration = Duration::from_millis(100);
const WARNING_INTERVAL: Duration = Duration::from_secs(60);

pub struct Acceptor {
    pub listeners: Vec<Listener>,
    /// When to try next; `None` until a listener has news.
    pub due: Option<Instant>,
    /// A descriptor to give up when there are no more, so that the client can be told.
    spare: Option<File>,
    warned: Option<Instant>,
}

impl Acceptor {
    pub fn new(listeners: Vec<Listener>, connections: usize) -> Self {
        // The usual soft limit of 1,024 descriptors is just short of the default number of connections.
        let Rlimit { current, maximum } = getrlimit(Resource::Nofile);
        let wanted = (connections as u64 + 64).min(maximum.unwrap_or(u64::MAX));
        if current.is_some_and(|current| current < wanted) {
            let _running_out_is_handled = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), maximum });
        }
        Self { listeners, due: Some(Instant::now()), spare: spare(), warned: None }
    }

    /// Takes waiting connections, of which `room` are returned and the rest refused.
    pub fn accept(&mut self, room: usize, shared: &Shared) -> Vec<(UnixStream, Protocol)> {
        let mut accepted = Vec::new();
        if self.due.take_if(|due| *due <= Instant::now()).is_none() {
            return accepted;
        }
        for index in 0..self.listeners.len() {
            for attempt in 1..=BURST {
                let Listener { socket, protocol, .. } = &self.listeners[index];
                let (next, protocol) = (|| ready(|| socket.accept().map(|(stream, _)| stream)), *protocol);
                let mut reason = (accepted.len() == room)
                    .then(|| format!("--max-connections, {}, are open already", shared.limits.connections));
                let mut result = next();
                let errno = result.as_ref().err().and_then(Errno::from_io_error);
                if matches!(errno, Some(Errno::MFILE | Errno::NFILE)) && self.spare.take().is_some() {
                    (result, reason) = (next(), Some("the daemon is out of file descriptors; raise its limit".into()));
                }
                let more = matches!(result, Ok(Some(_)));
                match (result, reason) {
                    (Ok(None), _) => {}
                    (Ok(Some(stream)), None) => accepted.push((stream, protocol)),
                    (Ok(Some(mut stream)), Some(reason)) => {
                        self.warn(&reason);
                        let _it_may_have_gone =
                            stream.write(&Job::refused(protocol, &Refusal::new(Code::Busy, reason), shared).output);
                    }
                    (Err(error), _) => {
                        self.warn(&error.to_string());
                        self.due = self.due.or(Some(Instant::now() + RETRY));
                    }
                }
                self.spare = self.spare.take().or_else(spare);
                if !more {
                    break;
                } else if attempt == BURST {
                    self.due = Some(Instant::now());
                }
            }
        }
        accepted
    }

    fn warn(&mut self, reason: &str) {
        if self.warned.is_none_or(|warned| warned.elapsed() > WARNING_INTERVAL) {
            log::warn!("refusing connections: {reason}");
            self.warned = Some(Instant::now());
        }
    }
}

fn spare() -> Option<File> {
    File::open("/dev/null").ok()
}

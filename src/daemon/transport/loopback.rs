//! For fuzzing: serves one connection at a time over a socket pair, and plays its client on the same thread.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::sync::Arc;
use std::time::Duration;

use mio::net::UnixStream;
use mio::{Events, Interest, Poll, Token, Waker};

use super::connection::{Connection, Next};
use super::nonblocking::attempt;
use crate::daemon::protocol::Protocol;
use crate::daemon::service::{Limits, MAX_READ, Models, Scheduler, Service, Session};

const POOL: Token = Token(0);
const CONNECTION_ID: usize = 1;
const CONNECTION: Token = Token(CONNECTION_ID);

pub struct Loopback {
    poll: Poll,
    scheduler: Scheduler,
    scratch: Vec<u8>,
}

impl Loopback {
    pub fn new(models: Models, limits: Limits) -> Self {
        let poll = Poll::new().unwrap();
        let waker = Waker::new(poll.registry(), POOL).unwrap();
        let service = Arc::new(Service::new(models, limits));
        let scheduler = Scheduler::start(service, move || waker.wake()).unwrap();
        Self { poll, scheduler, scratch: vec![0; MAX_READ] }
    }

    /// Sends one of `writes` before each turn, then half-closes, and returns all the replies.
    /// A connection that waits for an event that never comes shows as a hang.
    pub fn exchange<'a>(&mut self, protocol: Arc<dyn Protocol>, mut writes: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
        let (mut client, mut stream) = UnixStream::pair().unwrap();
        self.poll.registry().register(&mut stream, CONNECTION, Interest::READABLE).unwrap();
        let session = Session::open(CONNECTION_ID, protocol, self.scheduler.service());
        let mut connection = Connection::new(Box::new(stream), CONNECTION, session);
        let mut events = Events::with_capacity(2);
        let mut replies = Vec::new();
        // `None` once the client has half-closed.
        let mut unsent = Some(writes.next().unwrap_or_default());
        let mut next = Next::Wait;
        while !matches!(next, Next::Close) {
            if let Some(bytes) = unsent {
                let sent = attempt(|| client.write(bytes)).unwrap().unwrap_or(0);
                unsent = if sent < bytes.len() { Some(&bytes[sent..]) } else { writes.next() };
                if unsent.is_none() {
                    client.shutdown(Shutdown::Write).unwrap();
                }
            }
            let mut is_due = matches!(next, Next::Again);
            let timeout = if is_due || unsent.is_some() { Some(Duration::ZERO) } else { None };
            attempt(|| self.poll.poll(&mut events, timeout)).unwrap();
            for event in events.iter().filter(|event| event.token() == CONNECTION) {
                connection.note_event(event);
                is_due = true;
            }
            for completion in self.scheduler.completions() {
                connection.deliver(completion);
                is_due = true;
            }
            if is_due {
                next = connection.turn(&mut self.scheduler, &mut self.scratch);
                connection.update_interest(self.poll.registry()).unwrap();
                attempt(|| client.read_to_end(&mut replies)).unwrap();
            }
        }
        connection.close(&mut self.scheduler);
        assert_eq!(self.scheduler.buffered(), 0, "the connection is still charged");
        replies
    }
}

//! For fuzzing: serves one connection at a time over a socket pair, and plays its client on the same thread.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::sync::Arc;
use std::time::Duration;

use mio::net::UnixStream;
use mio::{Events, Interest, Poll, Token, Waker};

use super::budget::Budget;
use super::connection::{Connection, Next, ready};
use super::dispatch::Dispatcher;
use super::protocol::Protocol;
use super::stats::Stats;
use super::{Limits, Models, Shared};
use crate::format::Renderer;
use crate::stream::BATCH_BYTES;

const POOL: Token = Token(0);
const CONNECTION: Token = Token(1);

pub struct Loopback {
    poll: Poll,
    dispatcher: Dispatcher,
    budget: Budget,
    scratch: Vec<u8>,
}

impl Loopback {
    pub fn new(models: Models, limits: Limits) -> Self {
        let (poll, shared) = (Poll::new().unwrap(), Arc::new(Shared { limits, models, stats: Stats::default() }));
        let dispatcher = Dispatcher::start(shared, Waker::new(poll.registry(), POOL).unwrap()).unwrap();
        Self { poll, dispatcher, budget: Budget::new(&limits), scratch: vec![0; BATCH_BYTES] }
    }

    pub fn default_model(&self) -> Arc<Renderer> {
        self.dispatcher.shared.models.default_model()
    }

    /// Sends one of `writes` before each turn, then half-closes, and returns all the replies.
    /// A connection that waits for an event that never comes shows as a hang.
    pub fn exchange<'a>(&mut self, protocol: Protocol, mut writes: impl Iterator<Item = &'a [u8]>) -> Vec<u8> {
        let (mut client, mut stream) = UnixStream::pair().unwrap();
        self.poll.registry().register(&mut stream, CONNECTION, Interest::READABLE).unwrap();
        let mut connection = Connection::new(stream, CONNECTION.0, protocol, &self.dispatcher.shared);
        let (mut events, mut replies) = (Events::with_capacity(2), Vec::new());
        let (mut unsent, mut next) = (writes.next().or(Some(&[])), Next::Wait);
        while !matches!(next, Next::Close) {
            if let Some(bytes) = unsent {
                let sent = ready(|| client.write(bytes)).unwrap().unwrap_or(0);
                unsent = if sent < bytes.len() { Some(&bytes[sent..]) } else { writes.next() };
                if unsent.is_none() {
                    client.shutdown(Shutdown::Write).unwrap();
                }
            }
            let mut is_due = matches!(next, Next::Again);
            ready(|| self.poll.poll(&mut events, (is_due || unsent.is_some()).then_some(Duration::ZERO))).unwrap();
            for event in events.iter().filter(|event| event.token() == CONNECTION) {
                connection.notice(event);
                is_due = true;
            }
            for (ticket, job) in self.dispatcher.done.try_iter() {
                connection.deliver(ticket.slot, job);
                is_due = true;
            }
            if is_due {
                next = connection.turn(&mut self.dispatcher, &mut self.budget, &mut self.scratch);
                connection.watch(self.poll.registry()).unwrap();
                ready(|| client.read_to_end(&mut replies)).unwrap();
            }
        }
        connection.close(&mut self.budget);
        assert_eq!(self.budget.used(), 0, "the connection is still charged");
        replies
    }
}

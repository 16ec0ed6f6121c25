//! A byte stream whose next bytes can be examined before they are read.

use std::io::{self, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

pub type Stream = Box<dyn Read + Send>;

/// The most that one read adds to what is held.
const STEP_BYTES: usize = 16 << 10;

/// What follows the bytes that are held.
enum Rest {
    Open(Stream),
    /// A thread is waiting on the stream, and will send it back with what came.
    Waiting(Receiver<(Stream, io::Result<Vec<u8>>)>),
    /// The error is reported only once the bytes before it have been read.
    Failed(io::Error),
    Ended,
}

pub struct Lookahead {
    held: Vec<u8>,
    /// How much of `held` has been read.
    taken: usize,
    rest: Rest,
}

impl Lookahead {
    pub fn new(stream: Stream) -> Self {
        Self { held: Vec::new(), taken: 0, rest: Rest::Open(stream) }
    }

    pub fn held(&self) -> &[u8] {
        &self.held[self.taken..]
    }

    /// Whether anything may follow what is held.
    pub fn is_open(&self) -> bool {
        matches!(self.rest, Rest::Open(_) | Rest::Waiting(_))
    }

    pub fn consume(&mut self, len: usize) {
        self.taken += len;
    }

    pub fn put_back(&mut self, bytes: &[u8]) {
        self.held.splice(..self.taken, bytes.iter().copied());
        self.taken = 0;
    }

    /// Waits until what is held is `enough`, or is all that there is.
    pub fn fill(&mut self, enough: impl Fn(&[u8]) -> bool) -> &[u8] {
        while self.is_open() && !enough(self.held()) {
            match std::mem::replace(&mut self.rest, Rest::Ended) {
                Rest::Open(mut stream) => {
                    let bytes = read_step(&mut stream);
                    self.hold(stream, bytes);
                }
                Rest::Waiting(receiver) => match receiver.recv() {
                    Ok((stream, bytes)) => self.hold(stream, bytes),
                    Err(_) => self.rest = Rest::Failed(reader_died()),
                },
                Rest::Failed(_) | Rest::Ended => break,
            }
        }
        self.held()
    }

    /// Holds more if it comes in time, and returns false if the stream stayed idle.
    ///
    /// A thread does the waiting, since that works on every system and through a decompressor.
    pub fn fill_within(&mut self, patience: Duration) -> bool {
        let receiver = match std::mem::replace(&mut self.rest, Rest::Ended) {
            Rest::Open(mut stream) => {
                let (sender, receiver) = mpsc::channel();
                // If no thread starts, the sender is dropped, which is reported below.
                let _ = thread::Builder::new().spawn(move || {
                    let bytes = read_step(&mut stream);
                    // The input may have been closed in the meantime.
                    let _ = sender.send((stream, bytes));
                });
                receiver
            }
            Rest::Waiting(receiver) => receiver,
            closed => {
                self.rest = closed;
                return true;
            }
        };
        match receiver.recv_timeout(patience) {
            Ok((stream, bytes)) => self.hold(stream, bytes),
            Err(mpsc::RecvTimeoutError::Timeout) => self.rest = Rest::Waiting(receiver),
            Err(mpsc::RecvTimeoutError::Disconnected) => self.rest = Rest::Failed(reader_died()),
        }
        !matches!(self.rest, Rest::Waiting(_))
    }

    fn hold(&mut self, stream: Stream, bytes: io::Result<Vec<u8>>) {
        self.held.drain(..self.taken);
        self.taken = 0;
        self.rest = match bytes {
            Ok(bytes) if bytes.is_empty() => Rest::Ended,
            Ok(bytes) => {
                self.held.extend(bytes);
                Rest::Open(stream)
            }
            Err(cause) => Rest::Failed(cause),
        };
    }
}

impl Read for Lookahead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if matches!(self.rest, Rest::Waiting(_)) {
            self.fill(|held| !held.is_empty());
        }
        if !self.held().is_empty() {
            let len = self.held().read(buffer)?;
            self.consume(len);
            return Ok(len);
        }
        match &mut self.rest {
            Rest::Open(stream) => read_some(stream, buffer),
            // An error cannot be cloned, so later reads get only its kind.
            Rest::Failed(cause) => Err(std::mem::replace(cause, cause.kind().into())),
            Rest::Waiting(_) | Rest::Ended => Ok(0),
        }
    }
}

fn read_step(stream: &mut Stream) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; STEP_BYTES];
    let len = read_some(stream, &mut bytes)?;
    bytes.truncate(len);
    Ok(bytes)
}

fn read_some(stream: &mut Stream, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match stream.read(buffer) {
            Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

fn reader_died() -> io::Error {
    io::Error::other("the thread that reads it failed")
}

//! Finds the requests in a connection's bytes, and hands each on as its head, a [`Summary`] and its body without chunks.
//!
//! After a refusal that leaves a body unread, nothing says where the next request starts, so the connection ends.

use std::mem::take;
use std::sync::Arc;
use std::time::Duration;

use bytemuck::{Pod, Zeroable};

use super::head::{self, Body, Head, MAX_HEAD_BYTES};
use super::response::CONTINUE;
use super::routes::Router;
use crate::daemon::protocol::interface::{Framer, InputEnd};
use crate::daemon::protocol::refusal::Refusal;

/// A body must come at least this fast.
const BODY_BYTES_A_SECOND: usize = 1024;
/// For a chunk's size with its extensions, and for all the trailers.
const MAX_LINES_BYTES: usize = 4096;

/// What the framer knows beyond a request's head.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, packed)]
struct Summary {
    body_len: usize,
    is_last: u8,
    is_late: u8,
}

/// A whole one.
pub struct Request<'a> {
    pub head: Head<'a>,
    pub body: &'a [u8],
    /// Whether the connection closes after it.
    pub is_last: bool,
    /// Whether it began after the daemon began to stop.
    pub is_late: bool,
}

impl<'a> Request<'a> {
    /// The first of those from the framer, and its length.
    pub fn first_of(requests: &'a [u8]) -> (usize, Self) {
        let (head_len, head) = Head::parse(requests).ok().flatten().expect("the framer has read it");
        let body_start = head_len + size_of::<Summary>();
        let Summary { body_len, is_last, is_late } = *bytemuck::from_bytes(&requests[head_len..body_start]);
        let body = &requests[body_start..][..body_len];
        (body_start + body_len, Self { head, body, is_last: is_last != 0, is_late: is_late != 0 })
    }
}

/// What is to come next. Lengths are what is left.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Head,
    Body(usize),
    ChunkSize,
    Chunk(usize),
    ChunkEnd,
    Trailers,
    Ended,
}

pub struct HttpFramer {
    router: Arc<Router>,
    state: State,
    /// The request that is coming in, as it will be handed on.
    request: Vec<u8>,
    /// Where its body starts, once its head is whole.
    body_start: usize,
    summary: Summary,
    /// What has come of the head, or of the lines around a chunk.
    lines: Vec<u8>,
    /// Requests that are whole.
    whole: Vec<u8>,
    fault: Option<Refusal>,
    owes_continue: bool,
    has_had_request: bool,
    is_stopping: bool,
}

impl HttpFramer {
    pub fn new(router: Arc<Router>) -> Self {
        Self {
            router,
            state: State::Head,
            request: Vec::new(),
            body_start: 0,
            summary: Summary::default(),
            lines: Vec::new(),
            whole: Vec::new(),
            fault: None,
            owes_continue: false,
            has_had_request: false,
            is_stopping: false,
        }
    }

    /// Takes from `bytes` what belongs to the present state.
    fn advance(&mut self, bytes: &mut &[u8]) -> Result<(), Refusal> {
        match self.state {
            State::Head => self.advance_in_head(bytes)?,
            State::Body(left) => match self.take_body(bytes, left) {
                0 => self.finish_request(),
                left => self.state = State::Body(left),
            },
            State::Chunk(left) => match self.take_body(bytes, left) {
                0 => self.state = State::ChunkEnd,
                left => self.state = State::Chunk(left),
            },
            _ => self.advance_around_chunks(bytes)?,
        }
        Ok(())
    }

    fn advance_around_chunks(&mut self, bytes: &mut &[u8]) -> Result<(), Refusal> {
        let malformed = || Refusal::bad_request("the body's chunks are malformed");
        if !self.take_line(bytes, MAX_LINES_BYTES).ok_or_else(malformed)? {
            return Ok(());
        }
        match self.state {
            State::ChunkSize => {
                self.state = match chunk_size(&take(&mut self.lines)).ok_or_else(malformed)? {
                    0 => State::Trailers,
                    len if len <= self.router.max_body - self.body_len() => State::Chunk(len),
                    _ => return Err(Refusal::too_large(self.router.max_body)),
                };
            }
            State::ChunkEnd if self.lines == b"\r\n" => {
                self.lines.clear();
                self.state = State::ChunkSize;
            }
            State::Trailers if self.lines == b"\r\n" || self.lines.ends_with(b"\r\n\r\n") => self.finish_request(),
            State::Trailers if self.lines.ends_with(b"\r\n") => {}
            _ => return Err(malformed()),
        }
        Ok(())
    }

    fn advance_in_head(&mut self, bytes: &mut &[u8]) -> Result<(), Refusal> {
        let is_first_line = memchr::memchr(b'\n', &self.lines).is_none();
        if self.lines.is_empty() {
            // Some clients send a line end after a body.
            *bytes = &bytes[bytes.iter().take_while(|byte| b"\r\n".contains(byte)).count()..];
        }
        let is_start = self.lines.is_empty();
        let has_line_end = self.take_line(bytes, MAX_HEAD_BYTES).ok_or_else(head::too_large)?;
        let is_whole = self.lines.ends_with(b"\n\r\n") || self.lines.ends_with(b"\n\n");
        // The start shows whether this is HTTP at all. Reading it again at every byte would take quadratic time.
        let is_due = is_whole || is_start || (is_first_line && has_line_end);
        let Some((_, head)) = (if is_due { Head::parse(&self.lines)? } else { None }) else { return Ok(()) };

        let is_refused = self.is_stopping || self.router.route(&head).is_err();
        let is_last = head.closes || self.is_stopping || (is_refused && head.body != Body::None);
        let body = if is_refused { Body::None } else { head.body };
        self.owes_continue = head.expects_continue;
        self.summary = Summary { body_len: 0, is_last: is_last.into(), is_late: self.is_stopping.into() };
        self.request = take(&mut self.lines);
        self.body_start = self.request.len() + size_of::<Summary>();
        self.request.resize(self.body_start, 0);
        match body {
            Body::None => self.finish_request(),
            Body::Sized(len) => self.state = State::Body(len),
            Body::Chunked => self.state = State::ChunkSize,
        }
        Ok(())
    }

    /// Takes bytes up to a line end, and returns whether it came to one, or `None` if the lines pass `most` bytes.
    fn take_line(&mut self, bytes: &mut &[u8], most: usize) -> Option<bool> {
        let end = memchr::memchr(b'\n', bytes);
        let line = bytes.split_off(..end.map_or(bytes.len(), |end| end + 1))?;
        if self.lines.len() + line.len() > most {
            return None;
        }
        self.lines.extend_from_slice(line);
        Some(end.is_some())
    }

    /// Takes up to `wanted` bytes, and returns how many are still wanted.
    fn take_body(&mut self, bytes: &mut &[u8], wanted: usize) -> usize {
        let (body, rest) = bytes.split_at(wanted.min(bytes.len()));
        self.request.extend_from_slice(body);
        *bytes = rest;
        wanted - body.len()
    }

    fn body_len(&self) -> usize {
        self.request.len().saturating_sub(self.body_start)
    }

    fn finish_request(&mut self) {
        let summary = Summary { body_len: self.body_len(), ..self.summary };
        let mut request = take(&mut self.request);
        request[self.body_start - size_of::<Summary>()..self.body_start].copy_from_slice(bytemuck::bytes_of(&summary));
        if self.whole.is_empty() {
            self.whole = request;
        } else {
            self.whole.extend(request);
        }
        self.lines.clear();
        self.owes_continue = false;
        self.has_had_request = true;
        self.state = if summary.is_last != 0 { State::Ended } else { State::Head };
    }
}

/// Of the chunk after `line`.
fn chunk_size(line: &[u8]) -> Option<usize> {
    match httparse::parse_chunk_size(line) {
        // httparse takes a blank line for zero.
        Ok(httparse::Status::Complete((_, size))) if line[0].is_ascii_hexdigit() => size.try_into().ok(),
        _ => None,
    }
}

impl Framer for HttpFramer {
    fn push(&mut self, mut bytes: &[u8]) -> Vec<u8> {
        while !bytes.is_empty() && self.state != State::Ended {
            if let Err(fault) = self.advance(&mut bytes) {
                self.skip_partial();
                self.fault = Some(fault);
            }
        }
        take(&mut self.whole)
    }

    fn end(&mut self, end: InputEnd) -> Vec<u8> {
        let is_cut_short = matches!(end, InputEnd::ByClient) && self.partial_len() > 0;
        self.skip_partial();
        self.fault = is_cut_short.then(|| Refusal::bad_request("the input ends inside a request"));
        Vec::new()
    }

    fn has_ended(&self) -> bool {
        self.state == State::Ended
    }

    fn partial_len(&self) -> usize {
        self.request.len() + self.lines.len()
    }

    /// The router knows the limit too, so that it makes no difference how the bytes were cut.
    fn check_partial(&self, _max_request: usize) -> Result<(), Refusal> {
        self.fault.clone().map_or(Ok(()), Err)
    }

    fn skip_partial(&mut self) {
        self.state = State::Ended;
        self.request = Vec::new();
        self.lines = Vec::new();
        self.fault = None;
        self.owes_continue = false;
    }

    fn take_interim_reply(&mut self) -> Option<&'static [u8]> {
        take(&mut self.owes_continue).then_some(CONTINUE)
    }

    fn extra_time(&self) -> Option<Duration> {
        let is_between_requests = self.has_had_request && self.partial_len() == 0;
        let earned = Duration::from_secs((self.body_len() / BODY_BYTES_A_SECOND) as u64);
        (!is_between_requests && !self.has_ended()).then_some(earned)
    }

    fn stop(&mut self) {
        self.is_stopping = true;
        // That of any request which is coming in.
        self.summary.is_last = 1;
    }

    fn is_amid_request(&self) -> bool {
        !self.request.is_empty()
    }
}

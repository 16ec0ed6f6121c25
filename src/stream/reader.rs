//! Cuts an input into runs of whole lines, reading straight into the buffer that the workers get.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::io::Input;

/// Lines, each ended by LF except perhaps the last.
#[derive(Default)]
pub struct Lines {
    /// It keeps its length from use to use, so that it is zeroed only once.
    buffer: Vec<u8>,
    len: usize,
}

impl Lines {
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    pub fn count(&self) -> u64 {
        let is_unended = self.bytes().last().is_some_and(|&byte| byte != b'\n');
        memchr::memchr_iter(b'\n', self.bytes()).count() as u64 + u64::from(is_unended)
    }

    fn room(&mut self, len: usize) -> &mut [u8] {
        if self.buffer.len() < self.len + len {
            self.buffer.resize(self.len + len, 0);
        }
        &mut self.buffer[self.len..self.len + len]
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    Lines,
    /// A line over the limit, to be taken with [`LineReader::read_fragment`].
    LongLine,
    End,
}

pub struct LineReader {
    pub input: Input,
    /// How many bytes it has handed out.
    pub offset: u64,
    /// Whether to wait for a full chunk. A pipe's reader should not, if a co-process may be waiting for the answer.
    pub fills_chunks: bool,
    chunk: usize,
    limit: usize,
    /// Bytes that were read too soon, from `taken` on.
    carry: Vec<u8>,
    taken: usize,
    ended: bool,
    /// Reported once the whole lines before it are out. The line that it cut short is dropped.
    failure: Option<Error>,
}

impl LineReader {
    /// It reads about `chunk` bytes at once, and holds a line whole up to `limit`, which must be far more.
    pub fn new(input: Input, chunk: usize, limit: usize) -> Self {
        let fills_chunks = !input.is_pipe();
        Self { input, offset: 0, fills_chunks, chunk, limit, carry: Vec::new(), taken: 0, ended: false, failure: None }
    }

    pub fn read(&mut self, lines: &mut Lines) -> Result<Next> {
        let carried = &self.carry[std::mem::take(&mut self.taken)..];
        lines.len = 0;
        lines.room(carried.len()).copy_from_slice(carried);
        lines.len = carried.len();
        self.carry.clear();

        let (mut searched, mut whole) = (0, 0);
        loop {
            whole = memchr::memrchr(b'\n', &lines.bytes()[searched..]).map_or(whole, |at| searched + at + 1);
            searched = lines.len;
            // Any later line lies within one chunk.
            if lines.len > self.limit
                && self::lines(lines.bytes()).next().is_some_and(|first| without_cr(first).len() > self.limit)
            {
                self.carry = std::mem::take(&mut lines.buffer);
                self.carry.truncate(std::mem::take(&mut lines.len));
                return Ok(Next::LongLine);
            }
            if self.ended || (whole > 0 && (lines.len >= self.chunk || !self.fills_chunks)) {
                break;
            }
            let room = if lines.len < self.chunk { self.chunk - lines.len } else { self.chunk };
            lines.len += self.read_more(lines.room(room));
        }
        if !self.ended || self.failure.is_some() {
            self.carry.extend_from_slice(&lines.bytes()[whole..]);
            lines.len = whole;
        }
        self.offset += lines.len as u64;
        if lines.len > 0 { Ok(Next::Lines) } else { self.failure.take().map_or(Ok(Next::End), Err) }
    }

    /// Appends more of the current line to `bytes`, without its LF, and returns whether that was the last of it.
    pub fn read_fragment(&mut self, bytes: &mut Vec<u8>) -> Result<bool> {
        if self.taken == self.carry.len() {
            let mut carry = std::mem::take(&mut self.carry);
            carry.resize(self.chunk, 0);
            carry.shrink_to_fit();
            let len = if self.ended { 0 } else { self.read_more(&mut carry) };
            carry.truncate(len);
            (self.carry, self.taken) = (carry, 0);
            if len == 0 {
                return self.failure.take().map_or(Ok(true), Err);
            }
        }
        let next = &self.carry[self.taken..self.carry.len().min(self.taken + self.chunk)];
        let end = memchr::memchr(b'\n', next);
        bytes.extend_from_slice(&next[..end.unwrap_or(next.len())]);
        let len = end.map_or(next.len(), |end| end + 1);
        (self.taken, self.offset) = (self.taken + len, self.offset + len as u64);
        Ok(end.is_some())
    }

    fn read_more(&mut self, room: &mut [u8]) -> usize {
        let len = self.input.read(room).map_err(|error| self.failure = Some(error)).unwrap_or(0);
        self.ended = len == 0;
        len
    }
}

/// A line's text, without the CR of a CRLF. It is owned only if invalid UTF-8 had to be replaced by U+FFFD.
pub fn decode(line: &[u8]) -> Cow<'_, str> {
    repair(without_cr(line))
}

pub fn repair(bytes: &[u8]) -> Cow<'_, str> {
    simdutf8::basic::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}

fn without_cr(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r").unwrap_or(line)
}

/// The lines of `text`, without their LF.
pub fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (line, rest) = match memchr::memchr(b'\n', text) {
            Some(end) => (&text[..end], &text[end + 1..]),
            None if text.is_empty() => return None,
            None => (text, &[][..]),
        };
        text = rest;
        Some(line)
    })
}

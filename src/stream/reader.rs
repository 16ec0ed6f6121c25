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

    /// Space for `len` more bytes.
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

    /// Replaces `lines` by the next ones.
    pub fn read(&mut self, lines: &mut Lines) -> Result<Next> {
        let carried = &self.carry[self.taken..];
        lines.len = 0;
        lines.room(carried.len()).copy_from_slice(carried);
        lines.len = carried.len();
        self.carry.clear();
        self.taken = 0;

        let mut searched = 0;
        // The length of the whole lines so far.
        let mut whole = 0;
        loop {
            if let Some(at) = memchr::memrchr(b'\n', &lines.bytes()[searched..]) {
                whole = searched + at + 1;
            }
            searched = lines.len;
            if self.starts_with_long_line(lines.bytes()) {
                let Lines { buffer, len } = std::mem::take(lines);
                self.carry = buffer;
                self.carry.truncate(len);
                return Ok(Next::LongLine);
            }
            let has_enough = whole > 0 && (lines.len >= self.chunk || !self.fills_chunks);
            if self.ended || has_enough {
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
        if lines.len > 0 {
            return Ok(Next::Lines);
        }
        self.report_failure()?;
        Ok(Next::End)
    }

    /// Only the first line can be over the limit, since any later one lies within one chunk.
    fn starts_with_long_line(&self, bytes: &[u8]) -> bool {
        bytes.len() > self.limit && lines(bytes).next().is_some_and(|first| without_cr(first).len() > self.limit)
    }

    /// Appends more of the current line to `bytes`, without its LF, and returns whether that was the last of it.
    pub fn read_fragment(&mut self, bytes: &mut Vec<u8>) -> Result<bool> {
        if self.taken == self.carry.len() {
            let mut carry = std::mem::take(&mut self.carry);
            carry.resize(self.chunk, 0);
            carry.shrink_to_fit();
            let len = if self.ended { 0 } else { self.read_more(&mut carry) };
            carry.truncate(len);
            self.carry = carry;
            self.taken = 0;
            if len == 0 {
                self.report_failure()?;
                return Ok(true);
            }
        }
        let next = &self.carry[self.taken..self.carry.len().min(self.taken + self.chunk)];
        let end = memchr::memchr(b'\n', next);
        bytes.extend_from_slice(&next[..end.unwrap_or(next.len())]);
        let len = end.map_or(next.len(), |end| end + 1);
        self.taken += len;
        self.offset += len as u64;
        Ok(end.is_some())
    }

    /// Returns zero at the end of the input, or after a failure, which it keeps for later.
    fn read_more(&mut self, room: &mut [u8]) -> usize {
        let len = match self.input.read(room) {
            Ok(len) => len,
            Err(error) => {
                self.failure = Some(error);
                0
            }
        };
        self.ended = len == 0;
        len
    }

    fn report_failure(&mut self) -> Result<()> {
        match self.failure.take() {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }
}

/// A line's text, without the CR of a CRLF. It is owned only if invalid UTF-8 had to be replaced by U+FFFD.
pub fn decode(line: &[u8]) -> Cow<'_, str> {
    repair(without_cr(line))
}

/// The text of `bytes`, with U+FFFD for any invalid UTF-8.
pub fn repair(bytes: &[u8]) -> Cow<'_, str> {
    simdutf8::basic::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed)
}

fn without_cr(line: &[u8]) -> &[u8] {
    line.strip_suffix(b"\r").unwrap_or(line)
}

/// The lines of `text`, without their LF.
pub fn lines(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        if text.is_empty() {
            return None;
        }
        let end = memchr::memchr(b'\n', text).unwrap_or(text.len());
        let line = &text[..end];
        text = text.get(end + 1..).unwrap_or_default();
        Some(line)
    })
}

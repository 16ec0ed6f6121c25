//! The framing of protocols in which each request is one line. A byte-order mark before the first is dropped.

use std::mem;

use memchr::{memchr, memrchr};

use super::interface::{Framer, InputEnd};
use super::refusal::Refusal;
use crate::io::UTF8_MARK;

#[derive(Default)]
pub struct LineFramer {
    /// A line whose end has not come.
    partial: Vec<u8>,
    /// The line that is coming in has been refused already.
    skipping: bool,
    past_first_line: bool,
    ended: bool,
}

impl LineFramer {
    /// The partial line, continued by `rest`.
    fn take_lines(&mut self, rest: &[u8]) -> Vec<u8> {
        let mut lines = mem::take(&mut self.partial);
        lines.extend_from_slice(rest);
        if !self.past_first_line && lines.starts_with(UTF8_MARK) {
            lines.drain(..UTF8_MARK.len());
        }
        self.past_first_line = true;
        lines
    }
}

impl Framer for LineFramer {
    fn push(&mut self, mut bytes: &[u8]) -> Vec<u8> {
        if self.skipping {
            let Some(end) = memchr(b'\n', bytes) else { return Vec::new() };
            bytes = &bytes[end + 1..];
            self.skipping = false;
        }
        let Some(last_end) = memrchr(b'\n', bytes) else {
            self.partial.extend_from_slice(bytes);
            return Vec::new();
        };
        let (whole, partial) = bytes.split_at(last_end + 1);
        let lines = self.take_lines(whole);
        self.partial.extend_from_slice(partial);
        lines
    }

    fn end(&mut self, end: InputEnd) -> Vec<u8> {
        self.ended = true;
        match end {
            // The last line needs no line end.
            InputEnd::ByClient => self.take_lines(&[]),
            InputEnd::CutOff => Vec::new(),
        }
    }

    fn has_ended(&self) -> bool {
        self.ended
    }

    fn partial_len(&self) -> usize {
        self.partial.len()
    }

    fn check_partial(&self, max_request: usize) -> Result<(), Refusal> {
        // A byte-order mark and a CR are no part of the request; `first_line` makes the exact check.
        if self.partial.len() > max_request + UTF8_MARK.len() + "\r".len() {
            return Err(Refusal::too_large(max_request));
        }
        Ok(())
    }

    fn skip_partial(&mut self) {
        self.partial = Vec::new();
        self.skipping = true;
        self.past_first_line = true;
    }
}

/// The length of the first of `lines` with its LF, and that line without it, unless it is too large.
pub fn first_line(lines: &[u8], max_request: usize) -> (usize, Result<&[u8], Refusal>) {
    let line = crate::stream::lines(lines).next().unwrap_or_default();
    let len = (line.len() + 1).min(lines.len());
    if line.strip_suffix(b"\r").unwrap_or(line).len() > max_request {
        return (len, Err(Refusal::too_large(max_request)));
    }
    (len, Ok(line))
}

//! Whole lines of input on their way through the pool, and what they became.

use std::borrow::Cow;

use crate::format::Renderer;
use crate::tagger::Buffers;

/// The most input that is read at once. A batch is larger only by the line that it finishes.
pub const BATCH_BYTES: usize = 64 << 10;

#[derive(Default)]
pub struct Batch {
    /// Lines, each ended by LF except perhaps the last.
    pub input: Vec<u8>,
    /// The first line's number in the whole job.
    pub first_line: u64,
    pub output: Vec<u8>,
    /// The lines that were not valid UTF-8, counting from 0 in this batch.
    pub invalid: Vec<u64>,
}

impl Batch {
    pub fn tag(&mut self, renderer: &Renderer, buffers: &mut Buffers) {
        for (index, line) in (0..).zip(lines(&self.input)) {
            let text = decode(line);
            if matches!(text, Cow::Owned(_)) {
                self.invalid.push(index);
            }
            renderer.render(&text, self.first_line + index, buffers, &mut self.output);
        }
    }

    /// Empties the batch, and gives back the memory that an unusually long line took.
    pub fn recycle(&mut self) {
        if self.input.len() > 4 * BATCH_BYTES {
            *self = Self::default();
        }
        self.input.clear();
        self.output.clear();
        self.invalid.clear();
    }
}

/// A line's text. It is owned only if invalid UTF-8 had to be replaced by U+FFFD.
pub fn decode(line: &[u8]) -> Cow<'_, str> {
    simdutf8::basic::from_utf8(line).map_or_else(|_| String::from_utf8_lossy(line), Cow::Borrowed)
}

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

//! A window that slides over a line too long to hold.

use std::borrow::Cow;

use super::reader::{LineReader, repair};
use crate::error::Error;

#[derive(Default)]
pub struct LongLine {
    /// The start of a character that a read cut short.
    undecoded: Vec<u8>,
    text: String,
    /// Where `text` starts in the line.
    start: u64,
    /// Where the line's first invalid bytes were replaced.
    damage: Option<u64>,
    ended: bool,
    /// Why the line ended early, if it did.
    pub failure: Option<Error>,
}

impl LongLine {
    /// The window, holding over `len` bytes unless the line ends first.
    pub fn fill(&mut self, reader: &mut LineReader, len: usize) -> &str {
        // One more, for a CR that may turn out to end the line.
        while !self.ended && self.text.len() <= len + 1 {
            match reader.read_fragment(&mut self.undecoded) {
                Ok(is_last) => self.ended = is_last,
                Err(error) => {
                    self.failure = Some(error);
                    self.ended = true;
                }
            }
            let is_complete = self.ended && self.failure.is_none();
            let held_back = if is_complete { 0 } else { unfinished_len(&self.undecoded) };
            let ready = &self.undecoded[..self.undecoded.len() - held_back];
            let text = repair(ready);
            if matches!(text, Cow::Owned(_)) && self.damage.is_none() {
                let valid = ready.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
                self.damage = Some(self.start + (self.text.len() + valid) as u64);
            }
            self.text.push_str(&text);
            self.undecoded.drain(..ready.len());
            if self.ended && self.text.ends_with('\r') {
                self.text.pop();
            }
        }
        &self.text
    }

    /// Drops the window's first `len` bytes, and returns whether the line's first damage was among them.
    pub fn slide(&mut self, len: usize) -> bool {
        let dropped = self.start..self.start + len as u64;
        self.text.drain(..len);
        self.start = dropped.end;
        self.damage.is_some_and(|at| dropped.contains(&at))
    }

    /// Slides on to `place`, and returns false if the line has no such place.
    pub fn skip_to(&mut self, reader: &mut LineReader, place: u64) -> bool {
        while self.start < place {
            let distance = usize::try_from(place - self.start).unwrap_or(usize::MAX);
            let len = boundary_before(self.fill(reader, 0), distance);
            if len == 0 {
                return false;
            }
            self.slide(len);
        }
        true
    }
}

/// How many of the last `bytes` may be the start of a character that the next read finishes. Decoding starts afresh at
/// any lead byte, so a cut before one changes nothing.
fn unfinished_len(bytes: &[u8]) -> usize {
    const MAX_UNFINISHED: usize = 3;
    let is_lead = |byte: &u8| *byte >= 0xc0;
    bytes.iter().rev().take(MAX_UNFINISHED).position(is_lead).map_or(0, |index| index + 1)
}

/// The last character boundary of `text` at or before `at`.
pub fn boundary_before(text: &str, at: usize) -> usize {
    (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

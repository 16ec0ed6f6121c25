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
            let read = reader.read_fragment(&mut self.undecoded);
            self.ended = read.map_err(|error| self.failure = Some(error)).unwrap_or(true);
            // Decoding starts afresh at any first byte of a character, so a cut there changes nothing.
            let held_back = self.undecoded.iter().rev().take(3).position(|&byte| byte >= 0xc0).map_or(0, |at| at + 1);
            let is_last = self.ended && self.failure.is_none();
            let ready = &self.undecoded[..self.undecoded.len() - if is_last { 0 } else { held_back }];
            let text = repair(ready);
            if matches!(text, Cow::Owned(_)) {
                let sound = ready.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
                self.damage.get_or_insert(self.start + (self.text.len() + sound) as u64);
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
            match boundary_before(self.fill(reader, 0), distance) {
                0 => return false,
                len => self.slide(len),
            };
        }
        true
    }
}

/// The last character boundary of `text` at or before `at`.
pub fn boundary_before(text: &str, at: usize) -> usize {
    (0..=at.min(text.len())).rfind(|&at| text.is_char_boundary(at)).unwrap_or(0)
}

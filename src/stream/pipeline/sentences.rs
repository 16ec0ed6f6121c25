//! Walks over the sentences of a line, or of a part of one, and keeps their numbers and offsets.

use std::ops::Range;

use super::driver::{Drain, Driver, Passage};
use super::place::Place;
use crate::format::{Cursor, Offsets};
use crate::tagger::Buffers;

/// One thread's buffers for tagging and for finding sentences.
pub struct Scratch<'a> {
    pub buffers: &'a mut Buffers,
    pub sentences: &'a mut Vec<Range<usize>>,
    pub drain: Drain<'a>,
}

impl<'a> Scratch<'a> {
    /// One that leaves all the output where it is.
    pub fn new(buffers: &'a mut Buffers, sentences: &'a mut Vec<Range<usize>>) -> Self {
        Self { buffers, sentences, drain: &|_| {} }
    }
}

pub struct Sentence {
    /// Its bytes in the passage.
    pub range: Range<usize>,
    /// In its line, from 1.
    pub number: u64,
    /// At its start.
    pub cursor: Cursor,
}

/// How far the sentences of a passage have been given out.
pub struct SentenceWalk {
    place: Place,
    unit: Offsets,
    /// The bytes of the passage that were split last.
    split: Range<usize>,
    /// How many of their sentences are left.
    left: usize,
    /// The byte whose offset `place` has.
    measured: usize,
}

impl SentenceWalk {
    /// For a passage that starts at `place`.
    pub fn new(place: Place, unit: Offsets) -> Self {
        Self { place, unit, split: 0..0, left: 0, measured: 0 }
    }

    /// Every call takes the same `passage`, and `ranges` as the last left them.
    pub fn next(&mut self, driver: &mut Driver, passage: Passage, ranges: &mut Vec<Range<usize>>) -> Option<Sentence> {
        let text = passage.text;
        while self.left == 0 {
            let start = self.split.end;
            if start >= passage.stop {
                return None;
            }
            let tagger = driver.extractor.tagger();
            let len = tagger.split_sentences(&text[start..], &mut self.place.quotes, driver.buffers, ranges);
            self.split = start..start + len;
            self.left = ranges.len();
        }
        let Range { start, end } = ranges[ranges.len() - self.left];
        let range = self.split.start + start..self.split.start + end;
        self.left -= 1;
        self.place.blocks += 1;
        self.place.offset += self.unit.measure(&text.as_bytes()[self.measured..range.start]) as u64;
        self.measured = range.start;
        let space_follows = text[range.end..].starts_with(char::is_whitespace);
        let cursor = Cursor { space_follows, ..Cursor::new(self.unit, self.place.offset as usize) };
        Some(Sentence { range, number: self.place.blocks, cursor })
    }
}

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

pub struct Sentence<'a> {
    pub text: &'a str,
    /// In its line, from 1.
    pub number: u64,
    /// At its start.
    pub cursor: Cursor,
}

/// Calls `visit` for each sentence of `passage`, which starts at `place`. `ranges` is only a buffer.
pub fn each_sentence(
    driver: &mut Driver,
    passage: Passage,
    mut place: Place,
    unit: Offsets,
    ranges: &mut Vec<Range<usize>>,
    mut visit: impl FnMut(&mut Driver, Sentence),
) {
    let text = passage.text;
    let mut at = 0;
    let mut measured = 0;
    while at < passage.stop {
        let len = driver.extractor.tagger().split_sentences(&text[at..], &mut place.quotes, driver.buffers, ranges);
        for range in ranges.iter() {
            let start = at + range.start;
            let end = at + range.end;
            place.blocks += 1;
            place.offset += unit.measure(&text.as_bytes()[measured..start]) as u64;
            measured = start;
            let space_follows = text[end..].starts_with(char::is_whitespace);
            let cursor = Cursor { space_follows, ..Cursor::new(unit, place.offset as usize) };
            visit(driver, Sentence { text: &text[start..end], number: place.blocks, cursor });
        }
        at += len;
    }
}

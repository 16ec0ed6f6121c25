//! Writes the results for a line of text, whole or in parts, and finds where a long line can be cut into parts.

use super::Pipeline;
use super::driver::{Driver, Passage, Progress};
use super::place::Place;
use super::sentences::{Scratch, SentenceWalk};
use crate::format::{Cursor, Heading, Section};
use crate::tagger::{Detail, SPLIT_HORIZON_BYTES};
use crate::text::HORIZON_BYTES;

/// Text to tag, from one place in a line to another.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    /// It goes on past `stop` for as far as the pieces before that can see.
    pub text: &'a str,
    pub stop: usize,
    /// The line's number in its output.
    pub line: u64,
    /// `None` for a line that is tagged whole.
    pub start: Option<Place>,
}

impl<'a> Span<'a> {
    pub fn whole(text: &'a str, line: u64) -> Self {
        Self { text, stop: text.len(), line, start: None }
    }
}

impl Pipeline {
    /// Appends the result for `span`. The spans of a line together give the bytes that it would give whole, except
    /// that they get no n-best analyses, and in a format of blocks each piece becomes one.
    pub fn write_span(&self, span: Span, scratch: &mut Scratch, out: &mut Vec<u8>) {
        let layout = &self.layout;
        let mut driver = Driver {
            extractor: &self.extractor,
            printer: &*self.printer,
            buffers: scratch.buffers,
            out,
            drain: scratch.drain,
        };
        let passage = Passage { text: span.text, stop: span.stop, is_whole: span.start.is_none() };
        let place = span.start.unwrap_or_default();
        if layout.sentences {
            let mut walk = SentenceWalk::new(place, layout.offsets);
            while let Some(sentence) = walk.next(&mut driver, passage, scratch.sentences) {
                let heading =
                    Heading { text: &span.text[sentence.range], line: span.line, block: Some(sentence.number) };
                self.write_whole(&mut driver, heading, sentence.cursor);
            }
        } else if passage.is_whole {
            let heading = Heading { text: span.text, line: span.line, block: None };
            self.write_whole(&mut driver, heading, Cursor::new(layout.offsets, 0));
        } else if layout.format.is_one_line() {
            self.write_part(&mut driver, passage, place);
        } else {
            self.write_pieces_as_blocks(&mut driver, span, place);
        }
    }

    /// Appends the result for a whole line.
    #[cfg(fuzzing)]
    pub fn write_line(&self, text: &str, line: u64, buffers: &mut crate::tagger::Buffers, out: &mut Vec<u8>) {
        self.write_span(Span::whole(text, line), &mut Scratch::new(buffers, &mut Vec::new()), out);
    }

    fn write_whole(&self, driver: &mut Driver, heading: Heading, cursor: Cursor) {
        self.printer.heading(heading, driver.out);
        driver.run(Passage::whole(heading.text), Progress::new(Section::Line, self.layout.extras, cursor));
    }

    fn write_part(&self, driver: &mut Driver, passage: Passage, place: Place) {
        let cursor = Cursor { has_tokens: place.blocks > 0, ..Cursor::new(self.layout.offsets, place.offset as usize) };
        let progress = if place.bytes == 0 {
            Progress::new(Section::Line, self.layout.extras, cursor)
        } else {
            Progress::continuing(Section::Line, self.layout.extras, cursor)
        };
        driver.run(passage, progress);
    }

    /// A block's heading holds all its text, so a line that is never held whole cannot be one block.
    fn write_pieces_as_blocks(&self, driver: &mut Driver, span: Span, place: Place) {
        let mut block = place.blocks;
        let mut start = 0;
        while start < span.stop {
            let tokens = self.tagger().piece_tokens(span.text, start, Detail::Tags, driver.buffers);
            let end = tokens.piece.end;
            // Blank pieces are passed over, which can lead into the next span.
            if !tokens.found.is_empty() && end <= span.stop {
                block += 1;
                let heading = Heading { text: &span.text[start..end], line: span.line, block: Some(block) };
                self.printer.heading(heading, driver.out);
                self.printer.whole(Section::Line, &tokens, Cursor::default(), driver.out);
            }
            start = end;
        }
    }

    /// How much text a span needs past its `stop`, unless the line ends first.
    pub fn horizon(&self) -> usize {
        if self.layout.sentences { SPLIT_HORIZON_BYTES } else { HORIZON_BYTES }
    }

    /// Moves `place`, where `text` starts, to the first place at or past `wanted` bytes where a span can stop, and
    /// returns that stop. It tags nothing, so one thread can cut a line for many to tag.
    pub fn advance(&self, text: &str, wanted: usize, place: &mut Place, scratch: &mut Scratch) -> usize {
        let mut stop = 0;
        while stop < wanted.min(text.len()) {
            let rest = &text[stop..];
            if self.layout.sentences {
                stop += self.tagger().split_sentences(rest, &mut place.quotes, scratch.buffers, scratch.sentences);
                place.blocks += scratch.sentences.len() as u64;
            } else {
                let (len, has_words) = self.tagger().measure_piece(rest, scratch.buffers);
                stop += len;
                place.blocks += u64::from(has_words);
            }
        }
        place.bytes += stop as u64;
        // Only JSON shows offsets.
        if self.layout.format.is_json() {
            place.offset += self.layout.offsets.measure(&text.as_bytes()[..stop]) as u64;
        }
        stop
    }
}

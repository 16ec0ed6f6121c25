//! Renders what `tag` reads: a whole line, a part of a long one, or a record's field, each by sentences or not.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::conllu::{self, Block};
use super::jsonl::quote_from;
use super::sentences::{self, Quotes, SPLIT_HORIZON_BYTES};
use super::{Cursor, Format, Renderer};
use crate::tagger::Buffers;
use crate::text::HORIZON_BYTES;

/// A place in a line, with all that rendering must know of the text before it. Checkpoints store it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub bytes: u64,
    /// The same, in the unit of the offsets.
    pub offset: u64,
    /// The sentences so far, or without `--sentences` the pieces that had words.
    pub blocks: u64,
    pub quotes: Quotes,
}

/// Text to render, from one place in a line to another.
pub struct Span<'a> {
    /// It goes on past `stop` for as far as the pieces before that can see.
    pub text: &'a str,
    pub stop: usize,
    /// The line's number in its output.
    pub line: u64,
    /// `None` for a line that is rendered whole.
    pub start: Option<Place>,
}

/// One thread's buffers for rendering.
pub struct Tools<'a> {
    pub buffers: &'a mut Buffers,
    pub sentences: &'a mut Vec<Range<usize>>,
}

impl Renderer {
    /// How much text a span needs past its `stop`, unless the line ends first.
    pub fn horizon(&self) -> usize {
        if self.sentences { SPLIT_HORIZON_BYTES } else { HORIZON_BYTES }
    }

    /// Moves `place`, where `text` starts, to the first place at or past `wanted` bytes where a span can stop.
    /// It searches nothing, so one thread can cut a line for many to tag.
    pub fn advance(&self, text: &str, wanted: usize, place: &mut Place, tools: &mut Tools) -> usize {
        let mut stop = 0;
        while stop < wanted.min(text.len()) {
            if self.sentences {
                stop +=
                    sentences::split(&self.tagger, &text[stop..], &mut place.quotes, tools.buffers, tools.sentences);
                place.blocks += tools.sentences.len() as u64;
            } else {
                let (len, has_words) = self.tagger.measure_piece(&text[stop..], tools.buffers);
                stop += len;
                place.blocks += u64::from(has_words);
            }
        }
        place.bytes += stop as u64;
        // Only JSON shows offsets.
        if self.format == Format::Jsonl {
            place.offset += self.offsets.measure(&text.as_bytes()[..stop]) as u64;
        }
        stop
    }

    /// Appends the result for `span`. The spans of a line together give the bytes that it would give whole,
    /// except in CoNLL-U, where a block must start with all its text and so each piece becomes one.
    pub fn render(&self, span: &Span, tools: &mut Tools, out: &mut Vec<u8>) {
        let &Span { text, stop, line, start } = span;
        let place = start.unwrap_or_default();
        let opening = if self.format == Format::Jsonl { r#"{"tokens":["# } else { "" };
        match self.format {
            Format::Conllu if self.sentences => self.each_sentence(span, tools, |sentence, buffers| {
                let block = Block { text: sentence.rest, shown: sentence.text, line, number: Some(sentence.number) };
                conllu::write(&block, self.tagger.tokens(sentence.text, buffers), &self.tagger, out);
            }),
            _ if self.sentences => self.each_sentence(span, tools, |sentence, buffers| {
                out.extend_from_slice(opening.as_bytes());
                self.write_sentence(&sentence, buffers, out);
                self.close(Some(sentence.text), sentence.offset, buffers, out);
            }),
            Format::Conllu if start.is_none() => {
                let block = Block { text, shown: text, line, number: None };
                conllu::write(&block, self.tagger.tokens(text, tools.buffers), &self.tagger, out);
            }
            Format::Conllu => {
                let (mut at, mut number) = (0, place.blocks);
                while at < stop {
                    let tokens = self.tagger.piece_tokens(text, at, false, tools.buffers);
                    let end = tokens.piece.end;
                    // Blank pieces are passed over, which can lead into the next span.
                    if !tokens.found.is_empty() && end <= stop {
                        number += 1;
                        let block = Block { text, shown: &text[at..end], line, number: Some(number) };
                        conllu::write(&block, tokens.iter(), &self.tagger, out);
                    }
                    at = end;
                }
            }
            _ => {
                if place.bytes == 0 {
                    out.extend_from_slice(opening.as_bytes());
                }
                self.write_span(text, stop, place, tools.buffers, out);
                if stop == text.len() {
                    self.close(start.is_none().then_some(text), 0, tools.buffers, out);
                }
            }
        }
    }

    /// Ends a line's result. `whole` is its text, which starts at `offset`, unless that came in parts.
    fn close(&self, whole: Option<&str>, offset: usize, buffers: &mut Buffers, out: &mut Vec<u8>) {
        if self.format == Format::Jsonl {
            out.push(b']');
            if self.extras.nbest > 0 {
                out.extend_from_slice(br#","nbest":"#);
                match whole {
                    Some(text) => self.push_nbest(text, offset, buffers, out),
                    None => out.extend_from_slice(b"[]"),
                }
            }
            out.push(b'}');
        }
        out.push(b'\n');
    }

    /// Appends the result for `text` as one JSON value: an array of tokens, or a string in a text format.
    /// By sentences, it is an array of such arrays, or a string with a line for each. Any `nbest` follows as
    /// one more member, likewise. Not for CoNLL-U.
    pub fn render_value(&self, text: &str, tools: &mut Tools, out: &mut Vec<u8>) {
        let is_array = self.format == Format::Jsonl;
        out.push(if is_array { b'[' } else { b'"' });
        let (start, span) = (out.len(), Span { text, stop: text.len(), line: 0, start: None });
        if self.sentences {
            self.each_sentence(&span, tools, |sentence, buffers| {
                out.extend_from_slice(if is_array { b"[" } else { b"" });
                self.write_sentence(&sentence, buffers, out);
                out.extend_from_slice(if is_array { b"]," } else { b"\n" });
            });
            out.truncate(start.max(out.len() - 1));
        } else {
            self.write_span(text, text.len(), Place::default(), tools.buffers, out);
        }
        if is_array {
            out.push(b']')
        } else {
            quote_from(start, out)
        }
        if self.extras.nbest == 0 {
            return;
        }
        out.extend_from_slice(br#","nbest":"#);
        if !self.sentences {
            return self.push_nbest(text, 0, tools.buffers, out);
        }
        out.push(b'[');
        self.each_sentence(&span, tools, |sentence, buffers| {
            out.extend((sentence.number > 1).then_some(b','));
            self.push_nbest(sentence.text, sentence.offset, buffers, out);
        });
        out.push(b']');
    }

    fn write_sentence(&self, &Sentence { text, offset, .. }: &Sentence, buffers: &mut Buffers, out: &mut Vec<u8>) {
        self.write_span(text, text.len(), Place { offset: offset as u64, ..Place::default() }, buffers, out);
    }

    fn write_span(&self, text: &str, stop: usize, place: Place, buffers: &mut Buffers, out: &mut Vec<u8>) {
        let mut cursor = Cursor { has_words: place.blocks > 0, offset: place.offset as usize, ..Cursor::default() };
        let mut at = 0;
        while at < stop {
            let tokens = self.tagger.piece_tokens(text, at, self.extras.confidence, buffers);
            at = tokens.piece.end;
            match self.format {
                _ if at > stop => {}
                Format::Jsonl => self.jsonl.write(&tokens, self.offsets, &mut cursor, out),
                _ => self.inline.write(&tokens, &mut cursor, out),
            }
        }
    }

    fn each_sentence(&self, span: &Span, tools: &mut Tools, mut visit: impl FnMut(Sentence, &mut Buffers)) {
        let (text, mut place) = (span.text, span.start.unwrap_or_default());
        let (mut at, mut measured) = (0, 0);
        while at < span.stop {
            let len = sentences::split(&self.tagger, &text[at..], &mut place.quotes, tools.buffers, tools.sentences);
            for range in tools.sentences.iter() {
                let rest = &text[at + range.start..];
                place.blocks += 1;
                place.offset += self.offsets.measure(&text.as_bytes()[measured..at + range.start]) as u64;
                measured = at + range.start;
                let (number, offset) = (place.blocks, place.offset as usize);
                visit(Sentence { text: &rest[..range.len()], rest, number, offset }, tools.buffers);
            }
            at += len;
        }
    }
}

struct Sentence<'a> {
    text: &'a str,
    /// The span from its start on.
    rest: &'a str,
    /// In its line, from 1.
    number: u64,
    offset: usize,
}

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
                let (len, piece) = self.tagger.read_piece(&text[stop..], tools.buffers);
                stop += len;
                place.blocks += u64::from(!piece.atoms().is_empty());
            }
        }
        place.bytes += stop as u64;
        place.offset += self.offsets.measure(&text.as_bytes()[..stop]) as u64;
        stop
    }

    /// Appends the result for `span`. The spans of a line together give the bytes that it would give whole,
    /// except in CoNLL-U, where a block must start with all its text and so each piece becomes one.
    pub fn render(&self, span: &Span, tools: &mut Tools, out: &mut Vec<u8>) {
        let &Span { text, stop, line, start } = span;
        let place = start.unwrap_or_default();
        let (opening, closing) = if self.format == Format::Jsonl { (r#"{"tokens":["#, "]}\n") } else { ("", "\n") };
        match self.format {
            _ if self.sentences => self.render_sentences(span, (opening, closing), tools, out),
            Format::Conllu if start.is_none() => {
                let block = Block { text, shown: text, line, number: None };
                conllu::write(&block, self.tagger.tokens(text, tools.buffers), &self.tagger, out);
            }
            Format::Conllu => {
                let (mut at, mut number) = (0, place.blocks);
                while at < stop {
                    let tokens = self.tagger.piece_tokens(text, at, tools.buffers);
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
                    out.extend_from_slice(closing.as_bytes());
                }
            }
        }
    }

    /// Appends the result for `text` as one JSON value: an array of tokens, or a string in a text format.
    /// By sentences, it is an array of such arrays, or a string with a line for each. Not for CoNLL-U.
    pub fn render_value(&self, text: &str, tools: &mut Tools, out: &mut Vec<u8>) {
        let is_array = self.format == Format::Jsonl;
        out.push(if is_array { b'[' } else { b'"' });
        let start = out.len();
        if self.sentences {
            let span = Span { text, stop: text.len(), line: 0, start: None };
            self.render_sentences(&span, if is_array { ("[", "],") } else { ("", "\n") }, tools, out);
            out.truncate(start.max(out.len() - 1));
        } else {
            self.write_span(text, text.len(), Place::default(), tools.buffers, out);
        }
        if is_array { out.push(b']') } else { quote_from(start, out) }
    }

    fn write_span(&self, text: &str, stop: usize, place: Place, buffers: &mut Buffers, out: &mut Vec<u8>) {
        let mut cursor = Cursor { has_words: place.blocks > 0, offset: place.offset as usize, ..Cursor::default() };
        let mut at = 0;
        while at < stop {
            let tokens = self.tagger.piece_tokens(text, at, buffers);
            at = tokens.piece.end;
            match self.format {
                _ if at > stop => {}
                Format::Jsonl => self.jsonl.write(text, tokens.iter(), self.offsets, &mut cursor, out),
                _ => self.inline.write(&tokens, &mut cursor, out),
            }
        }
    }

    fn render_sentences(&self, span: &Span, (opening, closing): (&str, &str), tools: &mut Tools, out: &mut Vec<u8>) {
        let (text, mut place) = (span.text, span.start.unwrap_or_default());
        let (mut at, mut measured) = (0, 0);
        while at < span.stop {
            let len = sentences::split(&self.tagger, &text[at..], &mut place.quotes, tools.buffers, tools.sentences);
            for range in tools.sentences.iter() {
                let (start, sentence) = (at + range.start, &text[at..][range.clone()]);
                place.blocks += 1;
                if self.format == Format::Conllu {
                    let number = Some(place.blocks);
                    let block = Block { text: &text[start..], shown: sentence, line: span.line, number };
                    conllu::write(&block, self.tagger.tokens(sentence, tools.buffers), &self.tagger, out);
                } else {
                    place.offset += self.offsets.measure(&text.as_bytes()[measured..start]) as u64;
                    measured = start;
                    out.extend_from_slice(opening.as_bytes());
                    self.write_span(sentence, sentence.len(), Place { blocks: 0, ..place }, tools.buffers, out);
                    out.extend_from_slice(closing.as_bytes());
                }
            }
            at += len;
        }
    }
}

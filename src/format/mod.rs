//! The five output formats.

mod conllu;
mod inline;
mod jsonl;

use crate::error::{Error, Result};
use crate::tagger::{Buffers, Tagger};
use inline::Inline;
use jsonl::Jsonl;
pub use jsonl::Offsets;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// 我/r 爱/v 北京/ns
    #[default]
    Slash,
    /// 我_r 爱_v 北京_ns
    Underscore,
    /// 我 爱 北京
    Words,
    /// One JSON object a line, with each word's tag and offsets
    Jsonl,
    /// CoNLL-U, a sentence for each line that is not blank
    Conllu,
}

/// How far a line's result has been written. A line is written a piece at a time, so that a caller can pause.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    /// Where the next piece starts, in bytes.
    piece: usize,
    has_words: bool,
    /// The end of the last word in bytes, and in the unit of the offsets.
    measured: usize,
    offset: usize,
}

/// A tagger with a format: lines in, bytes out.
pub struct Renderer {
    tagger: Tagger,
    format: Format,
    offsets: Offsets,
    inline: Inline,
    jsonl: Jsonl,
}

impl Renderer {
    pub fn new(tagger: Tagger, format: Format, offsets: Offsets) -> Result<Self> {
        let tags = &tagger.model().metadata.tags;
        let separator = match format {
            Format::Slash => Some('/'),
            Format::Underscore => Some('_'),
            Format::Words | Format::Jsonl | Format::Conllu => None,
        };
        if let Some(separator) = separator
            && let Some(tag) = tags.iter().find(|tag| tag.name.contains(separator))
        {
            return Err(Error::Invalid(format!(
                "the model's tag {:?} holds {separator:?}, this format's separator; choose another --format",
                tag.name
            )));
        }
        Ok(Self { inline: Inline::new(tags, separator), jsonl: Jsonl::new(tags), tagger, format, offsets })
    }

    pub fn tagger(&self) -> &Tagger {
        &self.tagger
    }

    /// Roughly how many bytes of output a byte of Chinese text gives.
    pub fn usual_expansion(&self) -> usize {
        if matches!(self.format, Format::Jsonl | Format::Conllu) { 12 } else { 2 }
    }

    /// Appends the result for `line`, which is the job's line `number`, with its line end.
    pub fn render(&self, line: &str, number: u64, buffers: &mut Buffers, out: &mut Vec<u8>) {
        if self.format == Format::Conllu {
            return conllu::write(line, number, self.tagger.tokens(line, buffers), out);
        }
        let mut cursor = Cursor::default();
        while !self.render_piece(line, &mut cursor, buffers, out) {}
    }

    /// Appends the next part of the result for `line`, and returns whether that finished it. Not for CoNLL-U.
    pub fn render_piece(&self, line: &str, cursor: &mut Cursor, buffers: &mut Buffers, out: &mut Vec<u8>) -> bool {
        if self.format == Format::Jsonl {
            if cursor.piece == 0 {
                out.push(b'{');
            }
            return self.json_piece(line, self.offsets, cursor, buffers, out);
        }
        let (tokens, end) = self.tagger.piece_tokens(line, cursor.piece, buffers);
        self.inline.write(line, tokens, cursor, out);
        cursor.advance(end, line, b"\n", out)
    }

    /// Like [`Self::render_piece`] in `jsonl`, whatever the format, for an object that the caller has opened.
    pub fn json_piece(
        &self,
        line: &str,
        unit: Offsets,
        cursor: &mut Cursor,
        buffers: &mut Buffers,
        out: &mut Vec<u8>,
    ) -> bool {
        if cursor.piece == 0 {
            out.extend_from_slice(br#""tokens":["#);
        }
        let (tokens, end) = self.tagger.piece_tokens(line, cursor.piece, buffers);
        self.jsonl.write(line, tokens, unit, cursor, out);
        cursor.advance(end, line, b"]}\n", out)
    }
}

impl Cursor {
    fn advance(&mut self, end: usize, line: &str, closing: &[u8], out: &mut Vec<u8>) -> bool {
        self.piece = end;
        if end == line.len() {
            out.extend_from_slice(closing);
        }
        end == line.len()
    }
}

fn push_number(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

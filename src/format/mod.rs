//! The five output formats.

mod conllu;
mod inline;
mod jsonl;
mod sentences;
mod span;

use crate::error::{Error, Result};
use crate::tagger::{Buffers, Tagger};
use inline::Inline;
use jsonl::Jsonl;
pub use jsonl::Offsets;
pub use span::{Place, Span, Tools};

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

#[derive(Clone, Copy)]
pub enum Shape {
    /// A line in the renderer's format.
    Line,
    /// The rest of a JSON object that the caller has opened, whatever the format.
    JsonMembers(Offsets),
}

/// How far a line's result has been written. A caller can pause after any token, and hold nothing but this.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    /// Where the next piece starts, in bytes.
    piece: usize,
    /// How many of its tokens are written. Going on from there searches the piece again.
    written: usize,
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
    sentences: bool,
    inline: Inline,
    jsonl: Jsonl,
}

impl Renderer {
    pub fn new(tagger: Tagger, format: Format, offsets: Offsets) -> Result<Self> {
        let tags = tagger.tags();
        let separator = match format {
            Format::Slash => Some('/'),
            Format::Underscore => Some('_'),
            Format::Words | Format::Jsonl | Format::Conllu => None,
        };
        if let Some(separator) = separator
            && let Some(tag) = tags.iter().find(|tag| tag.name.contains(separator))
        {
            return Err(Error::Invalid(format!(
                "the tag {:?} holds {separator:?}, this format's separator; choose another --format",
                tag.name
            )));
        }
        Ok(Self {
            inline: Inline::new(&tagger, separator),
            jsonl: Jsonl::new(tags),
            tagger,
            format,
            offsets,
            sentences: false,
        })
    }

    /// Whether [`Self::render`] gives a result for each sentence instead of each line.
    pub fn by_sentences(self, sentences: bool) -> Self {
        Self { sentences, ..self }
    }

    /// What the output depends on, beside the tagger.
    pub fn layout(&self) -> (Format, Offsets, bool) {
        (self.format, self.offsets, self.sentences)
    }

    pub fn tagger(&self) -> &Tagger {
        &self.tagger
    }

    /// Roughly how many bytes of output a byte of Chinese text gives.
    pub fn usual_expansion(&self) -> usize {
        if matches!(self.format, Format::Jsonl | Format::Conllu) { 12 } else { 2 }
    }

    /// Appends at most `limit` more tokens of one piece of `line`, and returns whether that finished the line.
    /// Not for CoNLL-U.
    pub fn render_part(
        &self,
        line: &str,
        shape: Shape,
        limit: usize,
        cursor: &mut Cursor,
        buffers: &mut Buffers,
        out: &mut Vec<u8>,
    ) -> bool {
        let (unit, opening, closing) = match (shape, self.format) {
            (Shape::JsonMembers(unit), _) => (Some(unit), r#""tokens":["#, "]}\n"),
            (Shape::Line, Format::Jsonl) => (Some(self.offsets), r#"{"tokens":["#, "]}\n"),
            (Shape::Line, _) => (None, "", "\n"),
        };
        if (cursor.piece, cursor.written) == (0, 0) {
            out.extend_from_slice(opening.as_bytes());
        }
        let mut tokens = self.tagger.piece_tokens(line, cursor.piece, buffers);
        let (count, end) = (tokens.found.len(), tokens.piece.end);
        tokens.found = &tokens.found[cursor.written..][..limit.min(count - cursor.written)];
        match unit {
            Some(unit) => self.jsonl.write(line, tokens.iter(), unit, cursor, out),
            None => self.inline.write(&tokens, cursor, out),
        }
        if count - cursor.written > limit {
            cursor.written += limit;
            return false;
        }
        (cursor.piece, cursor.written) = (end, 0);
        if end == line.len() {
            out.extend_from_slice(closing.as_bytes());
        }
        end == line.len()
    }
}

fn push_number(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

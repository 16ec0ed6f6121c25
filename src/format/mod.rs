//! The five output formats.

mod conllu;
mod inline;
mod jsonl;
mod lines;
mod nbest;
mod sentences;
mod span;

use crate::error::{Error, Result};
use crate::tagger::{Buffers, NBEST_BYTES, Tagger};
use inline::Inline;
use jsonl::Jsonl;
pub use jsonl::Offsets;
use nbest::Alternatives;
pub use span::{Place, Span, Tools};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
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

/// What a JSON result holds beside its tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extras {
    /// How many analyses, if any.
    pub nbest: usize,
    pub confidence: bool,
}

impl Extras {
    /// Refuses them if the model cannot give them.
    pub fn check(self, tagger: &Tagger) -> Result<()> {
        if self == Self::default() || tagger.can_judge() {
            return Ok(());
        }
        let name = &tagger.model().name;
        Err(Error::Invalid(format!("{name} has no nbest and no confidence; they need the beam engine's fast features")))
    }
}

#[derive(Clone, Copy)]
pub enum Shape {
    /// A line in the renderer's format.
    Line,
    /// The rest of a JSON object that the caller has opened, whatever the format.
    JsonMembers(Offsets, Extras),
}

/// How far a line's result has been written. A caller can pause after any token, and hold nothing but this.
#[derive(Default)]
pub struct Progress {
    cursor: Cursor,
    /// Once the tokens are written.
    alternatives: Option<Box<Alternatives>>,
}

/// How far a list of tokens has been written.
#[derive(Clone, Copy, Default)]
struct Cursor {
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
    extras: Extras,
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
            extras: Extras::default(),
        })
    }

    /// Whether [`Self::render`] gives a result for each sentence instead of each line.
    pub fn by_sentences(self, sentences: bool) -> Self {
        Self { sentences, ..self }
    }

    /// What [`Self::render`] adds to `jsonl`.
    pub fn with_extras(self, extras: Extras) -> Result<Self> {
        extras.check(&self.tagger).map(|()| Self { extras, ..self })
    }

    /// Whether analyses are wanted of a text of `len` bytes, and it is too long for them.
    pub fn is_too_long_for_nbest(&self, len: usize) -> bool {
        self.extras.nbest > 0 && !self.sentences && len > NBEST_BYTES
    }

    /// What the output depends on, beside the tagger.
    pub fn layout(&self) -> (Format, Offsets, bool, Extras) {
        (self.format, self.offsets, self.sentences, self.extras)
    }

    pub fn tagger(&self) -> &Tagger {
        &self.tagger
    }

    /// Roughly how many bytes of output a byte of Chinese text gives.
    pub fn usual_expansion(&self) -> usize {
        if matches!(self.format, Format::Jsonl | Format::Conllu) { 12 * (1 + self.extras.nbest) } else { 2 }
    }

    /// Appends at most `limit` more tokens of one piece of `line`, and returns whether that finished the line.
    /// Not for CoNLL-U.
    pub fn render_part(
        &self,
        line: &str,
        shape: Shape,
        limit: usize,
        Progress { cursor, alternatives }: &mut Progress,
        buffers: &mut Buffers,
        out: &mut Vec<u8>,
    ) -> bool {
        if let Some(alternatives) = alternatives {
            let is_closed = self.write_nbest(line, alternatives, limit, out);
            out.extend_from_slice(if is_closed { b"}\n" } else { b"" });
            return is_closed;
        }
        let (unit, extras, opening, closing) = match (shape, self.format) {
            (Shape::JsonMembers(unit, extras), _) => (Some(unit), extras, r#""tokens":["#, "]}\n"),
            (Shape::Line, Format::Jsonl) => (Some(self.offsets), Extras::default(), r#"{"tokens":["#, "]}\n"),
            (Shape::Line, _) => (None, Extras::default(), "", "\n"),
        };
        if (cursor.piece, cursor.written) == (0, 0) {
            out.extend_from_slice(opening.as_bytes());
        }
        let mut tokens = self.tagger.piece_tokens(line, cursor.piece, extras.confidence, buffers);
        let (count, end) = (tokens.found.len(), tokens.piece.end);
        tokens.found = &tokens.found[cursor.written..][..limit.min(count - cursor.written)];
        tokens.confidence = tokens.confidence.get(cursor.written..).unwrap_or_default();
        match unit {
            Some(unit) => self.jsonl.write(&tokens, unit, cursor, out),
            None => self.inline.write(&tokens, cursor, out),
        }
        if count - cursor.written > limit {
            cursor.written += limit;
            return false;
        }
        (cursor.piece, cursor.written) = (end, 0);
        match unit {
            _ if end < line.len() => return false,
            Some(unit) if extras.nbest > 0 => {
                out.extend_from_slice(br#"],"nbest":"#);
                *alternatives = Some(self.open_nbest(line, extras.nbest, (0, unit), buffers, out).into());
            }
            _ => out.extend_from_slice(closing.as_bytes()),
        }
        alternatives.is_none()
    }
}

fn push_number(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

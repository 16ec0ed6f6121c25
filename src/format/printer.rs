//! The trait that every format implements, and the data that it is handed.

use super::offsets::Offsets;
use crate::analysis::{PieceTerms, Ranked};
use crate::error::Result;
use crate::model::TagInfo;
use crate::tagger::{PieceTokens, TaggedLines};

/// What the stream must know of a format, and how to make its printer.
pub struct Definition {
    pub printer: fn(Vocabulary) -> Result<Box<dyn Printer>>,
    /// Whether a result is one line, which can also be a record's field or the daemon's reply. Otherwise it is a block
    /// under a [`Heading`], and a line too long to hold gives a block for each piece.
    pub is_one_line: bool,
    /// Whether a result is JSON, which has room for offsets, confidence and n-best analyses.
    pub is_json: bool,
    /// Roughly how many bytes of output a byte of Chinese text gives.
    pub expansion: usize,
}

/// What the tokens of one tagger can be.
#[derive(Clone, Copy)]
pub struct Vocabulary<'a> {
    pub tags: &'a [TagInfo],
    /// Whether a word can hold whitespace, as a dictionary entry may.
    pub has_spaced_words: bool,
    /// What a result holds first.
    pub first_list: List,
}

/// One of the things that a result can hold, in their order. Only a JSON result holds several.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum List {
    Tokens,
    Terms,
    Keywords,
}

/// Turns tokens into bytes. Threads share a printer, so all that changes is in the [`Cursor`].
///
/// The calls for one result come in this order, where `analysis` is a [`Section::Analysis`] with its tokens:
///
/// ```text
/// [heading] open list [start_member list]* [start_member analysis*] close
/// list = tokens* | terms* | keywords
/// ```
///
/// A [`Section::Value`] that goes by sentences holds a [`Section::Sentence`] for each, in place of each list and
/// again in place of its analyses.
pub trait Printer: Send + Sync {
    /// If not, the tokens that it is given may have any tags.
    fn has_tags(&self) -> bool {
        true
    }

    /// Comes before every [`Section::Line`] of a format of blocks. Other formats cannot count on it.
    fn heading(&self, _heading: Heading, _out: &mut Vec<u8>) {}

    fn open(&self, section: Section, cursor: &mut Cursor, out: &mut Vec<u8>);

    /// Appends the section's next tokens, which may be none.
    fn tokens(&self, tokens: &PieceTokens, cursor: &mut Cursor, out: &mut Vec<u8>);

    /// Likewise for search terms. A format of blocks is given none.
    fn terms(&self, _terms: &PieceTerms, _cursor: &mut Cursor, _out: &mut Vec<u8>) {}

    /// Appends all the section's keywords. A format of blocks is given none.
    fn keywords(&self, _keywords: Ranked, _out: &mut Vec<u8>) {}

    /// Ends a list, and starts the next or the n-best analyses. Only a JSON format is given more than one.
    fn start_member(&self, _name: &str, _out: &mut Vec<u8>) {}

    fn close(&self, section: Section, cursor: &Cursor, out: &mut Vec<u8>);

    /// A section whose tokens are all at hand. With this a short line takes one dynamic call.
    fn whole(&self, section: Section, tokens: &PieceTokens, mut cursor: Cursor, out: &mut Vec<u8>) {
        self.open(section, &mut cursor, out);
        self.tokens(tokens, &mut cursor, out);
        self.close(section, &cursor, out);
    }

    /// A [`Section::Line`] for each of `lines`, with offsets in `unit`. A format may have a faster way to the same bytes.
    fn lines(&self, lines: TaggedLines, unit: Offsets, out: &mut Vec<u8>) {
        write_each_line(self, lines, unit, out);
    }
}

pub fn write_each_line(printer: &(impl Printer + ?Sized), lines: TaggedLines, unit: Offsets, out: &mut Vec<u8>) {
    lines.each(|start, tokens| printer.whole(Section::Line, &tokens, Cursor::for_line(unit, start), out));
}

/// A part of the output with a start and an end.
#[derive(Clone, Copy)]
pub enum Section {
    /// The result for a line or a sentence, which stands alone and ends with a line end.
    Line,
    /// The result for a text, as the value of a member of the caller's JSON object. Analyses follow as one more member.
    Value,
    /// One sentence of a [`Self::Value`].
    Sentence { is_first: bool },
    /// One of the n-best analyses, with its log odds against the best.
    Analysis { is_first: bool, score: f64 },
}

/// The text that a block is for.
#[derive(Clone, Copy)]
pub struct Heading<'a> {
    pub text: &'a str,
    /// The number of its line in the output, from 1.
    pub line: u64,
    /// Its number in that line, from 1, if the line gives several blocks.
    pub block: Option<u64>,
}

/// How far a section has been written.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub unit: Offsets,
    /// The byte of the tokens' text up to which offsets are counted.
    pub measured: usize,
    /// The offset there, in `unit`.
    pub offset: usize,
    /// The position of the next search term.
    pub position: usize,
    /// Whether the list has had a token or a term.
    pub has_tokens: bool,
    /// Whether whitespace comes after the tokens' text, which is so for some sentences.
    pub space_follows: bool,
    /// For the printer: how many tokens it has numbered.
    pub numbered: usize,
    /// For the printer: where in the output the section's content starts.
    pub content_start: usize,
}

impl Cursor {
    /// Counts on to the byte `at` of `text`, and returns its offset.
    #[inline]
    pub fn measure_to(&mut self, text: &str, at: usize) -> usize {
        self.offset += self.unit.measure(&text.as_bytes()[self.measured..at]);
        self.measured = at;
        self.offset
    }

    /// At the start of a text whose first character has this offset.
    pub fn new(unit: Offsets, offset: usize) -> Self {
        Self { unit, offset, ..Self::default() }
    }

    /// For a line whose offsets count from the byte `start` of several lines.
    pub fn for_line(unit: Offsets, start: usize) -> Self {
        Self { measured: start, ..Self::new(unit, 0) }
    }
}

pub fn push_number(out: &mut Vec<u8>, number: impl itoa::Integer) {
    out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
}

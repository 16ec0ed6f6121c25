//! What tagging gives: a [`Token`] for callers, and the compact form in which a piece's words are kept.

use std::fmt;
use std::ops::Range;

use crate::dict::Label;
use crate::model::TagInfo;

/// A word of the result. Its ends are in bytes from the start of its piece.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(8))]
pub struct Found {
    pub start: u16,
    pub end: u16,
    pub label: Label,
    /// With it, vector code can write words.
    pub padding: u16,
}

impl Found {
    #[inline(always)]
    pub fn new(start: u16, end: u16, label: Label) -> Self {
        Self { start, end, label, padding: 0 }
    }

    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start.into()..self.end.into()
    }
}

/// The words of one piece of a text. This is plain data: reading it tags nothing.
#[derive(Clone)]
pub struct PieceTokens<'a, 'b> {
    pub text: &'a str,
    /// Where the piece lies in `text`.
    pub piece: Range<usize>,
    pub found: &'b [Found],
    /// For each word, or empty if it was not asked for.
    pub confidence: &'b [f32],
    /// The words inside those and across their unsure cuts, in order, or empty if they were not asked for. Each has the
    /// label of the word that it starts in.
    pub other_words: &'b [Found],
    pub tags: &'a [TagInfo],
}

impl<'a> PieceTokens<'a, '_> {
    /// The text from the start of the piece, which the words' ends count from.
    #[inline]
    pub fn piece_text(&self) -> &'a str {
        &self.text[self.piece.start..]
    }

    /// From the start of the first word to the end of the last, in the piece.
    #[inline]
    pub fn extent(&self) -> Range<usize> {
        match (self.found.first(), self.found.last()) {
            (Some(first), Some(last)) => first.range().start..last.range().end,
            _ => 0..0,
        }
    }

    #[cfg(feature = "cli")]
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Token<'a>> {
        self.found.iter().map(|&found| Token::new(self.text, self.piece.start, found, self.tags))
    }

    /// The tokens as if the text began at `start`, as that of a line does which was tagged with others.
    #[inline]
    pub fn iter_from(&self, start: usize) -> impl Iterator<Item = Token<'a>> {
        let text = &self.text[start..self.piece.end];
        let tags = self.tags;
        let piece_start = self.piece.start;
        self.found.iter().map(move |found| Token {
            text,
            start: piece_start + found.range().start - start,
            end: piece_start + found.range().end - start,
            label: found.label,
            tags,
        })
    }
}

/// A word and its tag. It borrows from the text and the [`Tagger`](crate::Tagger), and outlives the [`Worker`](crate::Worker)'s next call.
#[derive(Clone, Copy)]
pub struct Token<'a> {
    text: &'a str,
    start: usize,
    end: usize,
    label: Label,
    tags: &'a [TagInfo],
}

impl<'a> Token<'a> {
    /// `found` lies in the piece at the byte `base` of `text`.
    #[inline(always)]
    pub(super) fn new(text: &'a str, base: usize, found: Found, tags: &'a [TagInfo]) -> Self {
        Self { text, start: base + found.range().start, end: base + found.range().end, label: found.label, tags }
    }

    /// The word, exactly as the text has it.
    #[inline]
    pub fn word(&self) -> &'a str {
        &self.text[self.range()]
    }

    /// Its tag, in the model's own tag set or as a dictionary gave it.
    #[inline]
    pub fn tag(&self) -> &'a str {
        &self.tags[self.tag_index()].name
    }

    /// Its Universal Dependencies tag, or `X` where the model has no mapping.
    pub fn upos(&self) -> &'a str {
        self.tags[self.tag_index()].upos_or_other()
    }

    /// Where the word lies in the text, in bytes.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    /// The place of its tag among the tagger's [`tag_names`](crate::Tagger::tag_names).
    #[inline]
    pub fn tag_index(&self) -> usize {
        self.label.into()
    }
}

impl fmt::Debug for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Token");
        fields.field("word", &self.word()).field("tag", &self.tag()).field("range", &self.range()).finish()
    }
}

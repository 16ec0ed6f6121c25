//! The public face: a shared [`Tagger`], a [`Worker`] for each thread, and the [`Token`]s that it yields.

mod analysis;
mod builder;
mod confidence;
mod entries;
mod lines;
mod names;
mod nbest;

use std::fmt;
use std::ops::Range;

pub(crate) use analysis::Buffers;
use analysis::Found;
use builder::Options;
pub use builder::TaggerBuilder;
pub(crate) use lines::{GROUP_BYTES, SHORT_LINE_BYTES};
use names::Names;
pub(crate) use nbest::{Analyses, MAX_NBEST, NBEST_BYTES};

use crate::dict::{Dictionary, Label, Source};
use crate::engine::Engine;
use crate::model::{Model, TagInfo};

/// A loaded model with its dictionaries. It never changes, so any number of threads can share it.
pub struct Tagger {
    model: Model,
    engine: Box<dyn Engine>,
    dictionary: Option<Dictionary>,
    names: Option<Names>,
    tags: Vec<TagInfo>,
    options: Options,
    identity: String,
}

impl Tagger {
    /// Starts from the default options.
    pub fn builder() -> TaggerBuilder {
        TaggerBuilder::new()
    }

    /// A worker for one thread. Keep it: its buffers are reused from line to line.
    pub fn worker(&self) -> Worker<'_> {
        Worker { tagger: self, buffers: Buffers::default() }
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    pub(crate) fn engine(&self) -> &dyn Engine {
        &*self.engine
    }

    /// The model's tags, then those that only the dictionaries have.
    pub(crate) fn tags(&self) -> &[TagInfo] {
        &self.tags
    }

    pub(crate) fn dictionaries(&self) -> &[Source] {
        self.dictionary.as_ref().map_or(&[], |dictionary| &dictionary.sources)
    }

    /// Whether a word can hold whitespace.
    pub(crate) fn has_spaced_entries(&self) -> bool {
        self.dictionary.as_ref().is_some_and(|dictionary| dictionary.has_spaces)
    }

    /// Equal for two taggers only if they give the same results.
    pub(crate) fn identity(&self) -> String {
        self.identity.clone()
    }

    pub(crate) fn tokens<'a, 'b>(&'a self, text: &'a str, buffers: &'b mut Buffers) -> Tokens<'a, 'b> {
        buffers.found.clear();
        Tokens { tagger: self, text, buffers, piece: 0..0, word: 0 }
    }

    /// From the byte `start`, where a piece starts: the next piece with any tokens, and if asked their confidence.
    pub(crate) fn piece_tokens<'a, 'b>(
        &'a self,
        text: &'a str,
        start: usize,
        with_confidence: bool,
        buffers: &'b mut Buffers,
    ) -> PieceTokens<'a, 'b> {
        let (mut piece, judge) = (start..start, self.engine.judge().filter(|_| with_confidence));
        buffers.found.clear();
        buffers.confidence.clear();
        while buffers.found.is_empty() && piece.end < text.len() {
            let len = match judge {
                Some(judge) => self.analyse_with_confidence(judge, &text[piece.end..], buffers),
                None => self.analyse(&text[piece.end..], buffers),
            };
            piece = piece.end..piece.end + len;
        }
        PieceTokens { text, piece, found: &buffers.found, confidence: &buffers.confidence, tags: &self.tags }
    }
}

/// The words of one piece of a text.
pub(crate) struct PieceTokens<'a, 'b> {
    pub text: &'a str,
    pub piece: Range<usize>,
    pub found: &'b [Found],
    /// For each of those, or empty.
    pub confidence: &'b [f32],
    tags: &'a [TagInfo],
}

impl<'a> PieceTokens<'a, '_> {
    pub fn iter(&self) -> impl Iterator<Item = Token<'a>> {
        self.found.iter().map(|&found| Token::new(self.text, self.piece.start, found, self.tags))
    }
}

impl fmt::Debug for Tagger {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Tagger").field("model", &self.model.name).finish_non_exhaustive()
    }
}

/// One thread's handle on a [`Tagger`]. Once warm, it allocates nothing.
pub struct Worker<'t> {
    tagger: &'t Tagger,
    buffers: Buffers,
}

impl<'t> Worker<'t> {
    /// The words of `text`, in order. Whitespace, line ends included, separates words, and is in none of them
    /// but a dictionary entry that spans it.
    ///
    /// Long text is searched a piece at a time as the iterator advances, so any length takes the same memory.
    pub fn tag<'a>(&mut self, text: &'a str) -> impl Iterator<Item = Token<'a>>
    where
        't: 'a,
    {
        self.tagger.tokens(text, &mut self.buffers)
    }
}

impl fmt::Debug for Worker<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Worker").field("tagger", self.tagger).finish_non_exhaustive()
    }
}

/// A word and its tag. It borrows from the text and the [`Tagger`], and outlives the [`Worker`]'s next call.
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
    fn new(text: &'a str, base: usize, found: Found, tags: &'a [TagInfo]) -> Self {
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
        self.tags[self.tag_index()].upos.as_deref().unwrap_or("X")
    }

    /// Where the word lies in the text, in bytes.
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.start..self.end
    }

    #[inline]
    pub(crate) fn tag_index(&self) -> usize {
        self.label.into()
    }
}

impl fmt::Debug for Token<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut fields = formatter.debug_struct("Token");
        fields.field("word", &self.word()).field("tag", &self.tag()).field("range", &self.range()).finish()
    }
}

pub(crate) struct Tokens<'a, 'b> {
    tagger: &'a Tagger,
    text: &'a str,
    buffers: &'b mut Buffers,
    /// The bytes of `text` that the buffers hold.
    piece: Range<usize>,
    /// The next word of the piece.
    word: usize,
}

impl Tokens<'_, '_> {
    /// Searches the next piece that has any words, and returns whether there was one.
    fn next_piece(&mut self) -> bool {
        while self.piece.end < self.text.len() {
            let start = self.piece.end;
            self.piece = start..start + self.tagger.analyse(&self.text[start..], self.buffers);
            self.word = 0;
            if !self.buffers.found.is_empty() {
                return true;
            }
        }
        false
    }
}

impl<'a> Iterator for Tokens<'a, '_> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        if self.word >= self.buffers.found.len() && !self.next_piece() {
            return None;
        }
        self.word += 1;
        Some(Token::new(self.text, self.piece.start, self.buffers.found[self.word - 1], &self.tagger.tags))
    }
}

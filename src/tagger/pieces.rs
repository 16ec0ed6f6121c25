//! Tags a text of any length, one piece at a time, so that it takes no more memory than a piece does.

use std::fmt;
use std::ops::Range;

use super::buffers::Buffers;
use super::shared::Tagger;
use super::token::{PieceTokens, Token};

/// How much is to be found out about each word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    /// Its tag is then arbitrary.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    Cuts,
    Tags,
    Confidence,
    /// The other words in it and across its ends too.
    OtherWords {
        needs_tags: bool,
    },
    /// As its other words, all those that the model or a dictionary has.
    #[cfg_attr(not(feature = "cli"), expect(dead_code))]
    KnownWords,
}

impl Tagger {
    /// Tags the next piece that has any words, from the byte `start`, where a piece must start. If none is left, the
    /// result has no words and its piece ends with the text.
    pub(crate) fn piece_tokens<'a, 'b>(
        &'a self,
        text: &'a str,
        start: usize,
        detail: Detail,
        buffers: &'b mut Buffers,
    ) -> PieceTokens<'a, 'b> {
        let uncertainty = if detail == Detail::Confidence { self.engine().uncertainty() } else { None };
        let mut piece = start..start;
        buffers.found.clear();
        buffers.confidence.clear();
        buffers.other_words.clear();
        while buffers.found.is_empty() && piece.end < text.len() {
            let rest = &text[piece.end..];
            let len = match uncertainty {
                Some(uncertainty) => self.analyse_with_confidence(uncertainty, rest, buffers),
                None => self.in_detail(rest, detail, buffers, |buffers| self.analyse(rest, buffers)),
            };
            piece = piece.end..piece.end + len;
        }
        let Buffers { found, confidence, other_words, .. } = buffers;
        PieceTokens { text, piece, found, confidence, other_words, tags: self.tags() }
    }

    /// Gives `visit` each piece of `text` up to `stop`, where one must end. An empty text has one piece.
    pub(crate) fn each_piece(
        &self,
        text: &str,
        stop: usize,
        detail: Detail,
        buffers: &mut Buffers,
        mut visit: impl FnMut(&PieceTokens),
    ) {
        let mut start = 0;
        loop {
            let tokens = self.piece_tokens(text, start, detail, buffers);
            start = tokens.piece.end;
            // Blank pieces are passed over, which can lead past `stop`.
            if start <= stop {
                visit(&tokens);
            }
            if start >= stop {
                return;
            }
        }
    }

    /// Runs `analyse` for the first piece of `text` with no more work than `detail` needs, and adds any other words.
    #[inline]
    pub(super) fn in_detail<T>(
        &self,
        text: &str,
        detail: Detail,
        buffers: &mut Buffers,
        analyse: impl FnOnce(&mut Buffers) -> T,
    ) -> T {
        let needs_tags =
            !matches!(detail, Detail::Cuts | Detail::KnownWords | Detail::OtherWords { needs_tags: false });
        // Names are joined by their tags.
        buffers.scratch.cuts_only = !needs_tags && self.shared.names.is_none();
        let result = analyse(buffers);
        buffers.other_words.clear();
        match detail {
            Detail::OtherWords { .. } => self.find_other_words(buffers),
            Detail::KnownWords => self.find_known_words(text, buffers),
            Detail::Cuts | Detail::Tags | Detail::Confidence => {}
        }
        buffers.scratch.cuts_only = false;
        result
    }
}

/// The tokens of a text, which are found as the iterator advances. They live for `'a`, and the worker is in use for
/// `'w`.
#[must_use = "nothing is tagged until the iterator advances"]
pub struct Tokens<'a, 'w> {
    tagger: &'a Tagger,
    text: &'a str,
    buffers: &'w mut Buffers,
    /// The bytes of `text` whose words the buffers hold.
    piece: Range<usize>,
    next_word: usize,
}

impl<'a, 'w> Tokens<'a, 'w> {
    pub(super) fn new(tagger: &'a Tagger, text: &'a str, buffers: &'w mut Buffers) -> Self {
        buffers.found.clear();
        Self { tagger, text, buffers, piece: 0..0, next_word: 0 }
    }

    /// For a model that gives confidence, and not to be mixed with `next`.
    pub(super) fn next_with_confidence(&mut self) -> Option<(Token<'a>, f32)> {
        let token = self.advance(Detail::Confidence)?;
        Some((token, self.buffers.confidence[self.next_word - 1]))
    }

    #[inline]
    fn advance(&mut self, detail: Detail) -> Option<Token<'a>> {
        if self.next_word >= self.buffers.found.len() {
            let tokens = self.tagger.piece_tokens(self.text, self.piece.end, detail, self.buffers);
            debug_assert!(detail != Detail::Confidence || tokens.confidence.len() == tokens.found.len());
            self.piece = tokens.piece;
            self.next_word = 0;
        }
        let found = *self.buffers.found.get(self.next_word)?;
        self.next_word += 1;
        Some(Token::new(self.text, self.piece.start, found, self.tagger.tags()))
    }
}

impl<'a> Iterator for Tokens<'a, '_> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        self.advance(Detail::Tags)
    }
}

impl fmt::Debug for Tokens<'_, '_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Tokens").finish_non_exhaustive()
    }
}

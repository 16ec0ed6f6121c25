//! Tags a text of any length, one piece at a time, so that it takes no more memory than a piece does.

use std::ops::Range;

use super::analysis::Buffers;
use super::shared::Tagger;
use super::token::{PieceTokens, Token};

impl Tagger {
    /// Tags the next piece that has any words, from the byte `start`, where a piece must start. If none is left, the
    /// result has no words and its piece ends with the text.
    pub(crate) fn piece_tokens<'a, 'b>(
        &'a self,
        text: &'a str,
        start: usize,
        with_confidence: bool,
        buffers: &'b mut Buffers,
    ) -> PieceTokens<'a, 'b> {
        let judge = if with_confidence { self.engine().judge() } else { None };
        let mut piece = start..start;
        buffers.found.clear();
        buffers.confidence.clear();
        while buffers.found.is_empty() && piece.end < text.len() {
            let rest = &text[piece.end..];
            let len = match judge {
                Some(judge) => self.analyse_with_confidence(judge, rest, buffers),
                None => self.analyse(rest, buffers),
            };
            piece = piece.end..piece.end + len;
        }
        PieceTokens { text, piece, found: &buffers.found, confidence: &buffers.confidence, tags: self.tags() }
    }

    /// The tokens of all the pieces of `text`.
    pub(crate) fn tokens<'a, 'b>(&'a self, text: &'a str, buffers: &'b mut Buffers) -> Tokens<'a, 'b> {
        buffers.found.clear();
        Tokens { tagger: self, text, buffers, piece: 0..0, next_word: 0 }
    }
}

pub struct Tokens<'a, 'b> {
    tagger: &'a Tagger,
    text: &'a str,
    buffers: &'b mut Buffers,
    /// The bytes of `text` whose words the buffers hold.
    piece: Range<usize>,
    next_word: usize,
}

impl<'a> Iterator for Tokens<'a, '_> {
    type Item = Token<'a>;

    #[inline]
    fn next(&mut self) -> Option<Token<'a>> {
        if self.next_word >= self.buffers.found.len() {
            self.piece = self.tagger.piece_tokens(self.text, self.piece.end, false, self.buffers).piece;
            self.next_word = 0;
        }
        let found = *self.buffers.found.get(self.next_word)?;
        self.next_word += 1;
        Some(Token::new(self.text, self.piece.start, found, self.tagger.tags()))
    }
}

//! Cuts a line into pieces that are short enough to search, and reads each into atoms.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::alphabet::{Alphabet, Class, Symbol, role};
use super::atom;
use super::link::narrow;

/// The most characters in a piece.
pub const PIECE_CHARS: usize = 4096;
/// How far past a piece's window the text can affect it: enough to see that an e-mail address crosses the edge.
const LOOKAHEAD_CHARS: usize = 512;

const FULL_STOPS: [char; 2] = ['。', '｡'];

/// What may happen between an atom and the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Gap {
    Free,
    #[default]
    Cut,
}

/// One position of the search. The default is what lies beyond either end of a piece.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Atom {
    pub symbol: Symbol,
    pub class: Class,
    pub gap: Gap,
}

/// Where an atom lies in its piece, in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: u16,
    pub end: u16,
}

impl Span {
    pub fn range(self) -> Range<usize> {
        self.start.into()..self.end.into()
    }
}

/// Reusable buffers that hold the atoms of one piece.
#[derive(Debug, Default)]
pub struct Piece {
    atoms: Vec<Atom>,
    spans: Vec<Span>,
}

impl Piece {
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// Reads the first piece of `text` and returns its length in bytes, which is zero only if `text` is empty.
    pub fn read(&mut self, alphabet: &Alphabet, text: &str) -> usize {
        let window = prefix_len(text, PIECE_CHARS);
        let horizon = window + prefix_len(&text[window..], LOOKAHEAD_CHARS);
        self.scan(alphabet, &text[..horizon], window);
        if window == text.len() {
            return window;
        }
        if let [only] = &mut self.spans[..]
            && only.start == 0
            && usize::from(only.end) > window
        {
            let starts = text[..horizon].grapheme_indices(true).map(|(at, _)| at);
            let end = starts.take_while(|&at| at <= window).last().filter(|&at| at > 0).unwrap_or(window);
            only.end = end as u16;
            return end;
        }
        let (kept, end) = self.best_end(text, window);
        self.atoms.truncate(kept);
        self.spans.truncate(kept);
        end
    }

    /// Reads the atoms that start in the first `window` bytes.
    fn scan(&mut self, alphabet: &Alphabet, text: &str, window: usize) {
        self.atoms.clear();
        self.spans.clear();
        let mut gap = Gap::Cut;
        let mut at = 0;
        // Atoms before this offset are final; the one after it may yet take a combining mark.
        let mut settled = 0;
        while let Some(mut c) = text[at..].chars().next() {
            let info = alphabet.info(c);
            if info.role == 0 && at < window {
                self.push(Atom { symbol: info.symbol, class: Class(info.class), gap }, at, c.len_utf8());
                (at, gap) = (at + c.len_utf8(), Gap::Free);
                continue;
            }
            if info.is(role::CLUSTERS)
                && at > settled
                && let Some((atom, span)) = self.atoms.pop().zip(self.spans.pop())
            {
                (at, gap) = (span.start.into(), atom.gap);
                c = text[at..].chars().next().unwrap_or(c);
            } else if at >= window {
                break;
            }
            if c.is_whitespace() {
                (at, gap) = (at + c.len_utf8(), Gap::Cut);
            } else {
                let found = atom::find(alphabet, &text[at..], c);
                // `。` folds to `.`, which can be part of a number or an abbreviation. `。` never is.
                let ends = found.solitary || text[at + found.len..].starts_with(FULL_STOPS);
                let after = if ends { Gap::Cut } else { Gap::Free };
                let before = if found.solitary || text[..at].ends_with(FULL_STOPS) { Gap::Cut } else { gap };
                self.push(Atom { symbol: found.symbol, class: found.class, gap: before }, at, found.len);
                (at, gap) = (at + found.len, after);
            }
            settled = at;
        }
    }

    #[inline(always)]
    fn push(&mut self, atom: Atom, start: usize, len: usize) {
        self.atoms.push(atom);
        self.spans.push(Span { start: start as u16, end: (start + len) as u16 });
    }

    /// Where a full window's piece ends, as a count of atoms and of bytes.
    fn best_end(&self, text: &str, window: usize) -> (usize, usize) {
        let fitting = self.spans.partition_point(|span| usize::from(span.end) <= window);
        let first_char = |index: usize| text[self.spans[index].range()].chars().next().map_or(' ', narrow);
        // A piece takes the whitespace after its last atom, as far as the window goes.
        let end = |kept: usize| self.spans.get(kept).map_or(window, |next| next.start.into());
        let before_space = |index: usize| usize::from(self.spans[index].end) < end(index + 1);
        let ends_sentence = |&index: &usize| match first_char(index) {
            // Without a space after it, a dot is more often part of a name than a full stop.
            '.' => before_space(index),
            c => is_sentence_final(c),
        };
        let ends_phrase = |&index: &usize| before_space(index) || self.atoms[index].class == Class::PUNCTUATION;
        let last = (0..fitting).rfind(ends_sentence).or_else(|| (0..fitting).rfind(ends_phrase));
        let kept = last.map_or(fitting, |index| index + 1);
        (kept, end(kept))
    }
}

pub fn is_sentence_final(c: char) -> bool {
    matches!(narrow(c), '。' | '｡' | '.' | '!' | '?')
}

/// The length in bytes of the first `chars` characters.
#[inline]
fn prefix_len(text: &str, chars: usize) -> usize {
    if text.len() <= chars { text.len() } else { text.char_indices().nth(chars).map_or(text.len(), |(at, _)| at) }
}

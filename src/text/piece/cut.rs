//! Chooses where a piece ends: after a sentence if it can, or else after a phrase, or else after any atom.

use unicode_segmentation::UnicodeSegmentation;

use super::buffers::Piece;
use super::limits::{LOOKAHEAD_CHARS, advance};
use crate::text::alphabet::{Alphabet, Class};
use crate::text::invisible::visible_chars;
use crate::text::position::Gap;
use crate::text::width::narrow;

/// How much a piece keeps of its window.
pub struct End {
    pub atoms: usize,
    pub bytes: usize,
}

impl Piece {
    /// Reads the first piece of `text` and returns its length in bytes, which is zero only if `text` is empty.
    pub fn read(&mut self, alphabet: &Alphabet, text: &str) -> usize {
        let window = self.scan_ahead(alphabet, text, false);
        self.cut(text, window, |_| false)
    }

    /// The second half of [`Self::read`]: ends the piece, where possible not before an atom that must join the one
    /// before it, or whose index is `bound` to it by a dictionary entry.
    pub fn cut(&mut self, text: &str, window: usize, bound: impl Fn(usize) -> bool) -> usize {
        if window == text.len() {
            return window;
        }
        let end = match &mut self.spans[..] {
            // One atom is longer than the window, so it has to be split.
            [first, ..] if first.start == 0 && usize::from(first.end) > window => {
                let bytes = last_cluster_boundary(text, window);
                first.end = bytes as u16;
                End { atoms: 1, bytes }
            }
            _ => self.best_end(text, window, bound),
        };
        self.atoms.truncate(end.atoms);
        self.spans.truncate(end.atoms);
        self.marks.truncate(self.marks.partition_point(|&mark| usize::from(mark) < end.atoms));
        self.solitary.retain(|&(atom, _)| usize::from(atom) < end.atoms);
        end.bytes
    }

    /// Where the piece of a full window ends.
    pub(super) fn best_end(&self, text: &str, window: usize, bound: impl Fn(usize) -> bool) -> End {
        let fitting = self.spans.partition_point(|span| usize::from(span.end) <= window);
        // A piece takes the whitespace after its last atom, as far as the window goes.
        let len_of = |atoms: usize| self.spans.get(atoms).map_or(window, |next| window.min(next.start.into()));

        let first_char = |index: usize| visible_chars(&text[self.spans[index].range()]).next().map_or(' ', narrow);
        let before_space = |index: usize| usize::from(self.spans[index].end) < len_of(index + 1);
        let ends_sentence = |index: usize| match first_char(index) {
            _ if self.atoms[index].class != Class::PUNCTUATION => false,
            // Without a space after it, a dot is more often part of a name than a full stop.
            '.' => before_space(index),
            c => is_sentence_final(c),
        };
        let ends_phrase = |index: usize| before_space(index) || self.atoms[index].class == Class::PUNCTUATION;
        let must_join = |index: usize| self.atoms.get(index).is_some_and(|atom| atom.gap == Gap::Join);
        let may_cut_after = |index: usize| !must_join(index + 1) && !bound(index + 1);

        let last = (0..fitting)
            .rfind(|&index| ends_sentence(index) && may_cut_after(index))
            .or_else(|| (0..fitting).rfind(|&index| ends_phrase(index) && may_cut_after(index)))
            .or_else(|| (0..fitting).rfind(|&index| may_cut_after(index)));
        let atoms = last.map_or(fitting, |index| index + 1);
        End { atoms, bytes: len_of(atoms) }
    }
}

pub fn is_sentence_final(c: char) -> bool {
    matches!(narrow(c), '。' | '｡' | '.' | '!' | '?')
}

/// The last boundary between grapheme clusters in the window, or the window's end if one cluster fills it.
fn last_cluster_boundary(text: &str, window: usize) -> usize {
    let horizon = advance(text, window, LOOKAHEAD_CHARS);
    let starts = text[..horizon].grapheme_indices(true).map(|(at, _)| at);
    match starts.take_while(|&at| at <= window).last() {
        None | Some(0) => window,
        Some(at) => at,
    }
}

//! Cuts a line into pieces that are short enough to search, and reads each into atoms.

use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::alphabet::{Alphabet, Class, role};
use super::atom;
use super::link::narrow;
use super::marks::{Atom, Gap};

/// The most characters in a piece.
pub const PIECE_CHARS: usize = 4096;
/// The most characters in a dictionary entry, and so how far past a window one can reach.
pub const ENTRY_CHARS: usize = 256;
/// How far past a piece's window the text can affect it: enough to see that an entry or an e-mail address crosses the
/// edge.
const LOOKAHEAD_CHARS: usize = 512;
/// A piece depends only on this many bytes from its start.
pub const HORIZON_BYTES: usize = 4 * (PIECE_CHARS + LOOKAHEAD_CHARS);

const FULL_STOPS: [char; 2] = ['。', '｡'];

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
    has_solitary: bool,
    /// Of a piece that is several lines.
    line_ends: Vec<u16>,
}

impl Piece {
    pub fn atoms(&self) -> &[Atom] {
        &self.atoms
    }

    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    pub fn line_ends(&self) -> &[u16] {
        &self.line_ends
    }

    pub fn atoms_mut(&mut self) -> &mut [Atom] {
        &mut self.atoms
    }

    pub fn for_each_solitary(&mut self, visit: impl FnMut(&mut Atom)) {
        if self.has_solitary {
            self.atoms.iter_mut().filter(|atom| atom.solitary).for_each(visit);
        }
    }

    /// Leaves no cut to choose: there is one at each whitespace, and no other.
    pub fn join_unless_spaced(&mut self) {
        for (atom, pair) in self.atoms.iter_mut().skip(1).zip(self.spans.windows(2)) {
            let is_edge = pair[1].start == pair[1].end;
            atom.gap = if pair[0].end < pair[1].start || is_edge { Gap::Cut } else { Gap::Join };
        }
    }

    /// Reads all of `lines`, which fit a piece. Each LF becomes two edges that span no text.
    pub fn read_lines(&mut self, alphabet: &Alphabet, lines: &str) {
        self.scan(alphabet, lines, lines.len(), true);
    }

    /// Reads the first piece of `text` and returns its length in bytes, which is zero only if `text` is empty.
    pub fn read(&mut self, alphabet: &Alphabet, text: &str) -> usize {
        let window = self.scan_ahead(alphabet, text, false);
        self.cut(text, window, |_| false)
    }

    /// What [`Self::read`] would return, if that shows in the window's last sentence alone. The piece then has atoms,
    /// but only those last ones are read.
    pub fn skim(&mut self, alphabet: &Alphabet, text: &str) -> Option<usize> {
        let window = Some(prefix_len(text, PIECE_CHARS)).filter(|&window| window < text.len())?;
        let bytes = &text.as_bytes()[..window];
        // From U+4E00 to U+9FFF, with no early exit so that it vectorises. A piece cannot end early among those.
        let is_han = |pair: &[u8]| {
            (pair[0] & 0xc0 == 0x80) | (0xe5..=0xe9).contains(&pair[0]) | (pair[0] == 0xe4) & (pair[1] >= 0xb8)
        };
        let start = match memchr::memmem::rfind(bytes, "。".as_bytes()) {
            Some(stop) => stop,
            None if bytes.windows(2).fold(!bytes[window - 1].is_ascii(), |all, pair| all & is_han(pair)) => window - 6,
            None => return None,
        };
        let (rest, window) = (&text[start..], window - start);
        self.scan(alphabet, &rest[..window + prefix_len(&rest[window..], LOOKAHEAD_CHARS)], window, false);
        let joins_back = text[..start].ends_with(|c| alphabet.info(c).is(role::CLUSTERS));
        let is_plain = !joins_back && self.spans.first().is_some_and(|first| first.range() == (0..3));
        is_plain.then(|| start + self.best_end(rest, window, |_| false).1)
    }

    /// The first half of [`Self::read`]: reads the atoms of the first window, and returns its length in bytes.
    /// `overrun` reads on as far as an entry that starts in the window can reach.
    pub fn scan_ahead(&mut self, alphabet: &Alphabet, text: &str, overrun: bool) -> usize {
        let window = prefix_len(text, PIECE_CHARS);
        let past = |chars| window + prefix_len(&text[window..], chars);
        self.scan(alphabet, &text[..past(LOOKAHEAD_CHARS)], if overrun { past(ENTRY_CHARS) } else { window }, false);
        window
    }

    /// The second half: ends the piece, where possible not before an atom that is `bound` or must join.
    pub fn cut(&mut self, text: &str, window: usize, bound: impl Fn(usize) -> bool) -> usize {
        if window == text.len() {
            return window;
        }
        let (kept, end) = match &mut self.spans[..] {
            [first, ..] if first.start == 0 && usize::from(first.end) > window => {
                let horizon = window + prefix_len(&text[window..], LOOKAHEAD_CHARS);
                let starts = text[..horizon].grapheme_indices(true).map(|(at, _)| at);
                let end = starts.take_while(|&at| at <= window).last().filter(|&at| at > 0).unwrap_or(window);
                first.end = end as u16;
                (1, end)
            }
            _ => self.best_end(text, window, bound),
        };
        self.atoms.truncate(kept);
        self.spans.truncate(kept);
        end
    }

    /// Reads the atoms that start in the first `window` bytes.
    fn scan(&mut self, alphabet: &Alphabet, text: &str, window: usize, by_lines: bool) {
        self.line_ends.clear();
        self.atoms.clear();
        self.spans.clear();
        self.has_solitary = false;
        let mut gap = Gap::Cut;
        let mut at = 0;
        // Atoms before this offset are final; the one after it may yet take a combining mark.
        let mut settled = 0;
        loop {
            let (first, end) = (self.atoms.len(), self.scan_plain(alphabet, text.as_bytes(), at..window));
            if let Some(atom) = self.atoms.get_mut(first) {
                (at, atom.gap, gap) = (end, gap, Gap::Free);
            }
            let Some(mut c) = text[at..].chars().next() else { break };
            let info = alphabet.info(c);
            if info.role == 0 && at < window {
                self.push(Atom::new(info.symbol, Class(info.class), gap), at, c.len_utf8());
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
                if by_lines && c == '\n' {
                    self.line_ends.push(at as u16);
                    (0..2).for_each(|_| self.push(Atom::default(), at, 0));
                }
                (at, gap) = (at + c.len_utf8(), Gap::Cut);
            } else {
                let found = atom::find(alphabet, &text[at..], c);
                // `。` folds to `.`, which can be part of a number or an abbreviation. `。` never is.
                let ends = found.solitary || text[at + found.len..].starts_with(FULL_STOPS);
                let after = if ends { Gap::Cut } else { Gap::Free };
                let before = if found.solitary || text[..at].ends_with(FULL_STOPS) { Gap::Cut } else { gap };
                self.push(
                    Atom { solitary: found.solitary, ..Atom::new(found.symbol, found.class, before) },
                    at,
                    found.len,
                );
                self.has_solitary |= found.solitary;
                (at, gap) = (at + found.len, after);
            }
            settled = at;
        }
    }

    /// Reads the three-byte characters at the start of `range` that are atoms by themselves, and returns their end.
    /// Nearly all of Chinese text goes this way.
    #[inline(always)]
    fn scan_plain(&mut self, alphabet: &Alphabet, text: &[u8], range: Range<usize>) -> usize {
        let chars = text.get(range.clone()).unwrap_or_default().as_chunks::<3>().0;
        let (Some(pages), before) = (alphabet.pages.first_chunk::<256>(), self.atoms.len()) else { return range.start };
        if chars.first().is_none_or(|bytes| bytes[0] >> 4 != 0xe) {
            return range.start;
        }
        self.atoms.reserve(chars.len());
        let mut count = 0;
        for (&[lead, middle, last], room) in chars.iter().zip(self.atoms.spare_capacity_mut()) {
            let page = pages[usize::from(lead << 4 | middle >> 2 & 15)];
            let Some(block) = alphabet.blocks.get(usize::from(page)).filter(|_| lead >> 4 == 0xe) else { break };
            let info = block[usize::from(middle << 6 | last & 63)];
            if info.role != 0 {
                break;
            }
            room.write(Atom::new(info.symbol, Class(info.class), Gap::Free));
            count += 1;
        }
        // SAFETY: the loop has just written the `count` atoms after the old length, inside the capacity.
        unsafe { self.atoms.set_len(before + count) };
        let span = |index: usize| (range.start + 3 * index) as u16;
        self.spans.extend((0..count).map(|index| Span { start: span(index), end: span(index + 1) }));
        range.start + 3 * count
    }

    #[inline(always)]
    fn push(&mut self, atom: Atom, start: usize, len: usize) {
        self.atoms.push(atom);
        self.spans.push(Span { start: start as u16, end: (start + len) as u16 });
    }

    /// Where a full window's piece ends, as a count of atoms and of bytes.
    fn best_end(&self, text: &str, window: usize, bound: impl Fn(usize) -> bool) -> (usize, usize) {
        let fitting = self.spans.partition_point(|span| usize::from(span.end) <= window);
        let first_char = |index: usize| text[self.spans[index].range()].chars().next().map_or(' ', narrow);
        // A piece takes the whitespace after its last atom, as far as the window goes.
        let end = |kept: usize| self.spans.get(kept).map_or(window, |next| window.min(next.start.into()));
        let before_space = |index: usize| usize::from(self.spans[index].end) < end(index + 1);
        let ends_sentence = |&index: &usize| match first_char(index) {
            // Without a space after it, a dot is more often part of a name than a full stop.
            '.' => before_space(index),
            c => is_sentence_final(c),
        };
        let ends_phrase = |&index: &usize| before_space(index) || self.atoms[index].class == Class::PUNCTUATION;
        let joins = |next: usize| self.atoms.get(next).is_some_and(|atom| atom.gap == Gap::Join);
        let last = |ends: &dyn Fn(&usize) -> bool| (0..fitting).rfind(|i| ends(i) && !joins(i + 1) && !bound(i + 1));
        let last = last(&ends_sentence).or_else(|| last(&ends_phrase)).or_else(|| last(&|_| true));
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

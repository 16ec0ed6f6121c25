//! Reads text into atoms. Every character that is tagged passes through here.

use std::ops::Range;

use super::buffers::{Piece, Span};
use super::hidden::has_hidden_in_reach;
use super::limits::{ENTRY_CHARS, LOOKAHEAD_CHARS, PIECE_CHARS, advance, prefix_len};
use crate::text::alphabet::{Alphabet, Class, role};
use crate::text::atom;
use crate::text::plain::{CIRCLE, HAN_BYTES, leads_three_bytes};
use crate::text::position::{Atom, Gap};

const FULL_STOPS: [char; 2] = ['。', '｡'];

/// What a scan does at an invisible character.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AtHidden {
    Stop,
    /// It is an atom.
    GoOn,
}

impl Piece {
    /// Reads all of `lines`, which fit a piece. Each LF becomes two edges that span no text.
    pub fn read_lines(&mut self, alphabet: &Alphabet, lines: &str) {
        self.scan(alphabet, lines, lines.len(), true);
    }

    /// The first half of [`Self::read`]: reads the atoms of the first window, and returns its length in bytes.
    /// `overrun` reads on as far as an entry that starts in the window can reach.
    pub fn scan_ahead(&mut self, alphabet: &Alphabet, text: &str, overrun: bool) -> usize {
        let window = prefix_len(text, PIECE_CHARS);
        let horizon = advance(text, window, LOOKAHEAD_CHARS);
        let reach = if overrun { advance(text, window, ENTRY_CHARS) } else { window };
        self.scan(alphabet, &text[..horizon], reach, false);
        window
    }

    /// Reads the atoms that start in the first `window` bytes.
    pub(super) fn scan(&mut self, alphabet: &Alphabet, text: &str, window: usize, by_lines: bool) {
        let end = self.scan_atoms(alphabet, text, window, by_lines, AtHidden::Stop);
        if has_hidden_in_reach(alphabet, &text[end..]) {
            self.scan_visible(alphabet, text, window, by_lines);
        }
    }

    /// Returns where it stopped.
    pub(super) fn scan_atoms(
        &mut self,
        alphabet: &Alphabet,
        text: &str,
        window: usize,
        by_lines: bool,
        at_hidden: AtHidden,
    ) -> usize {
        self.clear();
        let mut at = 0;
        // The gap before the next atom.
        let mut gap = Gap::Cut;
        // Atoms before this offset are final; the one after it may yet take a combining mark.
        let mut settled = 0;
        loop {
            let first_plain = self.atoms.len();
            let plain_end = self.scan_plain(alphabet, text.as_bytes(), at..window);
            if let Some(atom) = self.atoms.get_mut(first_plain) {
                atom.gap = gap;
                at = plain_end;
                gap = Gap::Free;
            }

            let Some(mut c) = text[at..].chars().next() else { break };
            let info = alphabet.info(c);
            self.has_circles |= c == CIRCLE;
            let is_mark = Class(info.class) == Class::PUNCTUATION;
            if is_mark && !c.is_ascii() && at_hidden == AtHidden::Stop && atom::is_hidden(alphabet, &text[at..]) {
                break;
            }
            if info.role == role::NONE && at < window && !atom::PREFIXES.contains(&c) {
                self.push(Atom::new(info.symbol, Class(info.class), gap), at, c.len_utf8());
                at += c.len_utf8();
                gap = Gap::Free;
                continue;
            }

            if info.is(role::CLUSTERS)
                && at > settled
                && let Some(atom) = self.atoms.pop()
                && let Some(span) = self.spans.pop()
            {
                // The last atom may be the start of this character's cluster, so it is read again.
                self.marks.pop_if(|mark| usize::from(*mark) == self.atoms.len());
                at = span.start.into();
                gap = atom.gap;
                c = text[at..].chars().next().unwrap_or(c);
            } else if at >= window {
                break;
            }

            if c.is_whitespace() {
                if by_lines && c == '\n' {
                    self.line_ends.push(at as u16);
                    self.push(Atom::default(), at, 0);
                    self.push(Atom::default(), at, 0);
                }
                at += c.len_utf8();
                gap = Gap::Cut;
            } else {
                let found = atom::find(alphabet, text, at, c);
                // `。` folds to `.`, which can be part of a number or an abbreviation. `。` never is.
                let cut_after = found.solitary.is_some() || text[at + found.len..].starts_with(FULL_STOPS);
                let cut_before = found.solitary.is_some() || text[..at].ends_with(FULL_STOPS);
                if let Some(kind) = found.solitary {
                    self.solitary.push((self.atoms.len() as u16, kind));
                }
                self.push(Atom::new(found.symbol, found.class, if cut_before { Gap::Cut } else { gap }), at, found.len);
                at += found.len;
                gap = if cut_after { Gap::Cut } else { Gap::Free };
            }
            settled = at;
        }
        at
    }

    /// Reads the three-byte characters at the start of `range` that are atoms by themselves, and returns their end.
    /// Nearly all of Chinese text goes this way.
    #[inline(always)]
    fn scan_plain(&mut self, alphabet: &Alphabet, text: &[u8], range: Range<usize>) -> usize {
        let (chars, _) = text.get(range.clone()).unwrap_or_default().as_chunks::<HAN_BYTES>();
        let Some(table) = alphabet.plain else { return range.start };
        let old_len = self.atoms.len();
        if chars.first().is_none_or(|&[lead, ..]| !leads_three_bytes(lead)) {
            return range.start;
        }
        self.atoms.reserve(chars.len());
        self.spans.reserve(chars.len());
        self.marks.reserve(chars.len());
        let slots = self.atoms.spare_capacity_mut().iter_mut().zip(self.spans.spare_capacity_mut());
        let mark_slots = self.marks.spare_capacity_mut();
        let mut count = 0;
        let mut marks = 0;
        let mut start = range.start as u16;
        for (&bytes, (atom, span)) in chars.iter().zip(slots) {
            let Some((symbol, class)) = table.get(bytes) else { break };
            let end = start + HAN_BYTES as u16;
            atom.write(Atom::new(symbol, class, Gap::Free));
            span.write(Span { start, end });
            // Where the marks fall is unpredictable, so every atom is written as one, and only a mark is kept.
            // SAFETY: there are no more marks than characters so far, and each character has a slot.
            unsafe { mark_slots.get_unchecked_mut(marks) }.write((old_len + count) as u16);
            marks += usize::from(class == Class::PUNCTUATION);
            count += 1;
            start = end;
        }
        // SAFETY: the loop has just written so many items after the old lengths, inside the capacities.
        unsafe {
            self.atoms.set_len(old_len + count);
            self.spans.set_len(self.spans.len() + count);
            self.marks.set_len(self.marks.len() + marks);
        }
        range.start + HAN_BYTES * count
    }
}

//! Reads text into atoms. Every character that is tagged passes through here.

use std::ops::Range;

use super::buffers::{Piece, Span};
use super::hidden::has_hidden_in_reach;
use super::limits::{ENTRY_CHARS, LOOKAHEAD_CHARS, PIECE_CHARS, advance, prefix_len};
use crate::simd::set_bits;
use crate::text::alphabet::{Alphabet, Class, role};
use crate::text::atom;
use crate::text::plain::{HAN_BYTES, leads_three_bytes};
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
        self.list_marks();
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

    fn list_marks(&mut self) {
        const BLOCK: usize = u64::BITS as usize;
        // Where the marks fall is unpredictable, so they are gathered as bits, with no branch.
        let bits = |atoms: &[Atom]| {
            atoms.iter().rev().fold(0, |bits, atom| 2 * bits + u64::from(atom.class == Class::PUNCTUATION))
        };
        self.marks.clear();
        let (blocks, rest) = self.atoms.as_chunks::<BLOCK>();
        for (block, bits) in blocks.iter().map(|block| bits(block)).chain([bits(rest)]).enumerate() {
            self.marks.extend(set_bits(bits, block * BLOCK).map(|index| index as u16));
        }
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
        let mut count = 0;
        for (&bytes, slot) in chars.iter().zip(self.atoms.spare_capacity_mut()) {
            let Some((symbol, class)) = table.get(bytes) else { break };
            slot.write(Atom::new(symbol, class, Gap::Free));
            count += 1;
        }
        // SAFETY: the loop has just written the `count` atoms after the old length, inside the capacity.
        unsafe { self.atoms.set_len(old_len + count) };
        let offset = |index: usize| (range.start + HAN_BYTES * index) as u16;
        self.spans.extend((0..count).map(|index| Span { start: offset(index), end: offset(index + 1) }));
        range.start + HAN_BYTES * count
    }
}

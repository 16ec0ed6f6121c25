//! Reads text into atoms. Every character that is tagged passes through here.

use std::ops::ControlFlow::{self, Break, Continue};

use fearless_simd::prelude::*;

use super::buffers::Piece;
use super::hidden::has_hidden_in_reach;
use super::limits::{ENTRY_CHARS, LOOKAHEAD_CHARS, PIECE_CHARS, advance, prefix_len};
use crate::simd::{BATCH, append_first, count_from, store_set_bits, vectorized};
use crate::text::alphabet::{Alphabet, Class, role};
use crate::text::atom;
use crate::text::plain::{CIRCLE, HAN_BYTES, PlainBatch, PlainTable, READ_BYTES, leads_three_bytes};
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
        let mut scan =
            Scan { piece: self, alphabet, text, window, by_lines, at_hidden, at: 0, gap: Gap::Cut, settled: 0 };
        vectorized!(alphabet.vectors, simd => scan.read_all(simd));
        scan.at
    }
}

struct Scan<'a> {
    piece: &'a mut Piece,
    alphabet: &'a Alphabet<'a>,
    text: &'a str,
    window: usize,
    by_lines: bool,
    at_hidden: AtHidden,
    /// The next byte.
    at: usize,
    /// The gap before the next atom.
    gap: Gap,
    /// Atoms before this offset are final; the one after it may yet take a combining mark.
    settled: usize,
}

impl Scan<'_> {
    #[inline(always)]
    fn read_all(&mut self, simd: impl Simd) {
        loop {
            if let Some(table) = self.alphabet.plain
                && self.text.as_bytes().get(self.at).is_some_and(|&lead| leads_three_bytes(lead))
            {
                self.read_plain(simd, table);
            }
            if self.read_other().is_break() {
                return;
            }
        }
    }

    /// Reads the three-byte characters that come next and are atoms by themselves. Nearly all of Chinese text goes this
    /// way.
    #[inline(always)]
    fn read_plain<S: Simd>(&mut self, simd: S, table: &PlainTable) {
        let Piece { atoms, spans, marks, .. } = self.piece;
        let first = atoms.len();
        let mut at = self.at;
        loop {
            let rest = self.text.as_bytes().get(at..self.window).unwrap_or_default();
            let mut padded;
            let bytes = match rest.first_chunk() {
                Some(bytes) => bytes,
                None => {
                    padded = [0; READ_BYTES];
                    padded[..rest.len()].copy_from_slice(rest);
                    &padded
                }
            };
            let PlainBatch { symbols, classes, len } = table.read(simd, bytes);

            let lanes = count_from(simd, 0);
            let is_mark = classes.simd_eq(u32::from(Class::PUNCTUATION.0)).to_bitmask() & ((1 << len) - 1);
            // In place: copying them from a batch that was just written in parts would stall.
            let old_marks = marks.len();
            marks.extend_from_slice(&[0; BATCH]);
            let room = marks.last_chunk_mut::<BATCH>().expect("it was just added");
            let new_marks = store_set_bits(simd, is_mark, atoms.len() as u16, room);
            marks.truncate(old_marks + new_marks);
            let starts = lanes * HAN_BYTES as u32 + at as u32;
            let new_spans = starts | (starts + HAN_BYTES as u32) << u16::BITS;
            append_first(spans, bytemuck::cast_ref(&*new_spans), len);
            append_first(atoms, &Atom::each_free(symbols, classes), len);
            if len < BATCH {
                at += HAN_BYTES * len;
                break;
            }
            at += HAN_BYTES * BATCH;
        }
        if let Some(atom) = atoms.get_mut(first) {
            atom.gap = self.gap;
            self.gap = Gap::Free;
            self.at = at;
        }
    }

    /// Reads any one atom or space, unless the scan is over.
    #[inline(never)]
    fn read_other(&mut self) -> ControlFlow<()> {
        let Self { alphabet, text, mut at, .. } = *self;
        let Some(mut c) = text[at..].chars().next() else { return Break(()) };
        let info = alphabet.info(c);
        self.piece.has_circles |= c == CIRCLE;
        let is_mark = Class(info.class) == Class::PUNCTUATION;
        if is_mark && !c.is_ascii() && self.at_hidden == AtHidden::Stop && atom::is_hidden(alphabet, &text[at..]) {
            return Break(());
        }
        if info.role == role::NONE && at < self.window && !atom::PREFIXES.contains(&c) {
            self.piece.push(Atom::new(info.symbol, Class(info.class), self.gap), at, c.len_utf8());
            self.at = at + c.len_utf8();
            self.gap = Gap::Free;
            return Continue(());
        }

        if info.is(role::CLUSTERS)
            && at > self.settled
            && let Some((atom, span)) = self.piece.pop()
        {
            // The last atom may be the start of this character's cluster, so it is read again.
            at = span.start.into();
            self.gap = atom.gap;
            c = text[at..].chars().next().unwrap_or(c);
        } else if at >= self.window {
            return Break(());
        }
        self.at = at + if c.is_whitespace() { self.read_space(at, c) } else { self.read_longer(at, c) };
        self.settled = self.at;
        Continue(())
    }

    /// Returns the length of `space`, which lies at `at`.
    #[inline(always)]
    fn read_space(&mut self, at: usize, space: char) -> usize {
        if self.by_lines && space == '\n' {
            self.piece.line_ends.push(at as u16);
            self.piece.push(Atom::default(), at, 0);
            self.piece.push(Atom::default(), at, 0);
        }
        self.gap = Gap::Cut;
        space.len_utf8()
    }

    /// Reads the atom that starts with `first` at `at`, and may be more than that. Returns its length.
    #[inline(always)]
    fn read_longer(&mut self, at: usize, first: char) -> usize {
        let text = self.text;
        let found = atom::find(self.alphabet, text, at, first);
        // `。` folds to `.`, which can be part of a number or an abbreviation. `。` never is.
        let cut_after = found.solitary.is_some() || text[at + found.len..].starts_with(FULL_STOPS);
        let cut_before = found.solitary.is_some() || text[..at].ends_with(FULL_STOPS);
        if let Some(kind) = found.solitary {
            self.piece.solitary.push((self.piece.atoms.len() as u16, kind));
        }
        let gap = if cut_before { Gap::Cut } else { self.gap };
        self.piece.push(Atom::new(found.symbol, found.class, gap), at, found.len);
        self.gap = if cut_after { Gap::Cut } else { Gap::Free };
        found.len
    }
}

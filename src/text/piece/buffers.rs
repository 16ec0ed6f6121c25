//! The atoms of one piece, and where each lies in the text.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::hidden::VisibleText;
use crate::text::alphabet::Class;
use crate::text::atom::Solitary;
use crate::text::position::{Atom, Gap};

/// Where an atom lies in its piece, in bytes.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Span {
    pub start: u16,
    pub end: u16,
}

impl Span {
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start.into()..self.end.into()
    }
}

/// Reusable buffers that hold the atoms of one piece.
#[derive(Debug, Default)]
pub struct Piece {
    pub(super) atoms: Vec<Atom>,
    /// One for each atom.
    pub(super) spans: Vec<Span>,
    /// The indices of the atoms that have the class of punctuation.
    pub(super) marks: Vec<u16>,
    /// The indices and the kinds of those that are words by themselves.
    pub(super) solitary: Vec<(u16, Solitary)>,
    /// Whether it may hold a [`CIRCLE`](crate::text::CIRCLE).
    pub(super) has_circles: bool,
    /// The offset of each LF, in a piece that is several lines.
    pub(super) line_ends: Vec<u16>,
    pub(super) visible: VisibleText,
}

/// A piece whose atoms can be given constraints.
pub struct PieceMut<'a> {
    pub atoms: &'a mut [Atom],
    pub spans: &'a [Span],
    pub marks: &'a [u16],
    pub solitary: &'a [(u16, Solitary)],
    pub has_circles: bool,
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

    pub fn as_mut(&mut self) -> PieceMut<'_> {
        PieceMut {
            atoms: &mut self.atoms,
            spans: &self.spans,
            marks: &self.marks,
            solitary: &self.solitary,
            has_circles: self.has_circles,
        }
    }

    /// Leaves no cut to choose: there is one at each whitespace, and no other.
    pub fn join_unless_spaced(&mut self) {
        for (atom, pair) in self.atoms.iter_mut().skip(1).zip(self.spans.windows(2)) {
            let previous = pair[0];
            let span = pair[1];
            let is_edge = span.start == span.end;
            atom.gap = if previous.end < span.start || is_edge { Gap::Cut } else { Gap::Join };
        }
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.line_ends.clear();
        self.atoms.clear();
        self.spans.clear();
        self.marks.clear();
        self.solitary.clear();
        self.has_circles = false;
    }

    #[inline(always)]
    pub(super) fn push(&mut self, atom: Atom, start: usize, len: usize) {
        if atom.class == Class::PUNCTUATION {
            self.marks.push(self.atoms.len() as u16);
        }
        self.atoms.push(atom);
        self.spans.push(Span { start: start as u16, end: (start + len) as u16 });
    }

    pub(super) fn pop(&mut self) -> Option<(Atom, Span)> {
        let last = self.atoms.pop().zip(self.spans.pop());
        self.marks.pop_if(|mark| usize::from(*mark) == self.atoms.len());
        last
    }
}

//! The lexicon's words at every atom of a piece, and the boundary classifier's score for every gap. Later stages ask it
//! about any atoms in a row.
//!
//! A *position* is an atom's index plus one: position 0 is the edge before the piece, and two more edges follow it.

mod fill;

use std::ops::{BitAnd, BitOr, Shl, Shr};

use bytemuck::Zeroable;
use fearless_simd::prelude::*;

use super::boundary_classifier::{Mark, Shape};
use super::buffers::{Array, BLOCK};
use super::scores::GapScore;
use super::word_class::{MAX_WORD, WordClass};
use crate::simd::{Ints, gather, gather_at, value_if};
use crate::text::{PIECE_CHARS, Symbol};

/// How many values [`Lattice::classes_around`] has.
pub const CLASS_PATTERNS: u16 = 1 << (4 * Shape::CLASS_BITS + 2);

/// The bits of one that are the four classes.
pub const CLASSES_AT_ENDS: u32 = (1 << (4 * Shape::CLASS_BITS)) - 1;

#[inline(always)]
pub fn position_of(atom: u16) -> u16 {
    atom + 1
}

/// The inverse of [`position_of`].
#[inline(always)]
pub fn atom_at(position: u16) -> usize {
    usize::from(position) - 1
}

/// The positions of a piece of so many atoms with its three edges, in whole blocks.
#[inline(always)]
pub fn padded_len(atoms: usize) -> usize {
    (atoms.min(PIECE_CHARS) + 3).next_multiple_of(BLOCK)
}

/// Walks down the trie.
#[derive(Zeroable)]
struct Walks {
    starts: Array<u16>,
    /// The only node that each can go on to. It does if that has the next symbol as its label.
    next_nodes: Array<u32>,
}

/// The nodes of over two atoms that were found, the shortest first.
#[derive(Zeroable)]
struct LongNodes {
    starts: Array<u16>,
    indices: Array<u32>,
    /// By length, how many are at most so long.
    ends: [u16; LENGTHS],
}

/// The last stands for any greater length.
const LENGTHS: usize = MAX_WORD + 2;

/// Its arrays are indexed by position.
#[derive(Zeroable)]
pub struct Lattice {
    symbols: Array<Symbol>,
    classes: Array<u16>,
    /// For the gap before the position.
    pub marks: Array<Mark>,
    shapes: Array<Shape>,
    /// For the gap before the previous position.
    shape_keys: Array<u16>,
    /// Of the bigram that starts here: the only node that can be its own, and the label that the node then has.
    bigram_indices: Array<u32>,
    bigram_labels: Array<u16>,
    /// By length, the class of so many atoms from here on, or none if they are unknown.
    word_classes: [Array<WordClass>; LENGTHS],
    /// For the gap before the previous position.
    scores: Array<GapScore>,
    /// Those that can go deeper.
    walks: Walks,
    long_nodes: LongNodes,
}

impl Lattice {
    #[inline(always)]
    pub fn symbol(&self, position: u16) -> Symbol {
        self.symbols[position]
    }

    #[inline(always)]
    pub fn symbol_before(&self, position: u16) -> Symbol {
        self.symbols[position.wrapping_sub(1)]
    }

    /// The key of the shapes around the gap before `position`.
    #[cfg(feature = "cli")]
    pub fn shape_key(&self, position: u16) -> u16 {
        self.shape_keys[position + 1]
    }

    /// By position, the classifier's score for the gap before it.
    #[inline(always)]
    pub fn scores(&self) -> &[GapScore] {
        &self.scores.0[1..]
    }

    /// The word class of the positions `start..end`, which are at least one.
    #[inline(always)]
    pub fn class_of(&self, start: u16, end: u16) -> WordClass {
        let len = usize::from(end.wrapping_sub(start)).min(MAX_WORD + 1);
        WordClass(self.word_classes[len][start].0.max(WordClass::unknown(len).0))
    }

    /// [`Self::class_of`] for a batch.
    #[inline(always)]
    pub fn classes_of<S: Simd>(&self, starts: Ints<S>, ends: Ints<S>) -> Ints<S> {
        // The class of unknown atoms is their length.
        let lens = (ends - starts).min(MAX_WORD as u32 + 1);
        let all: &[WordClass] = bytemuck::cast_slice(&self.word_classes);
        gather(all, lens * self.word_classes[0].0.len() as u32 + starts).max(lens)
    }

    /// For a batch of gaps, the symbols before them and those after.
    #[inline(always)]
    pub fn symbols_around<S: Simd>(&self, positions: Ints<S>) -> [Ints<S>; 2] {
        let both = gather_at(&self.symbols.0, 0, positions - 1);
        [both & u32::from(u16::MAX), both >> u16::BITS]
    }

    /// The classes of the atoms on both sides of both ends of `start..end`, packed with the earliest highest. Above
    /// them are two bits: whether the second atom repeats the first, and whether there are several.
    #[inline(always)]
    pub fn classes_around(&self, start: u16, end: u16) -> u16 {
        let three_from = |position: u16| {
            let shapes =
                self.shapes.0[position.wrapping_sub(1).into()..].first_chunk::<4>().expect("the array has room");
            u32::from_le_bytes(bytemuck::cast(*shapes))
        };
        pack_classes(three_from(start), three_from(end), u32::from(end.wrapping_sub(start) > 1)) as u16
    }

    /// The same for a batch.
    #[inline(always)]
    pub fn classes_around_each<S: Simd>(&self, starts: Ints<S>, ends: Ints<S>) -> Ints<S> {
        let at_starts = gather_at(&self.shapes.0, 0, starts - 1);
        let at_ends = gather_at(&self.shapes.0, 0, ends - 1);
        pack_classes(at_starts, at_ends, value_if((ends - starts).simd_gt(1), 1))
    }
}

/// For [`Lattice::classes_around`], from the shapes that begin one atom before each end, a byte for each.
#[inline(always)]
fn pack_classes<T>(at_start: T, at_end: T, is_several: T) -> T
where
    T: Copy + Shl<u32, Output = T> + Shr<u32, Output = T> + BitAnd<u32, Output = T> + BitOr<Output = T>,
{
    const BITS: u32 = Shape::CLASS_BITS;
    const MASK: u32 = Shape::CLASS_MASK as u32;
    let start = (at_start & MASK) << BITS | (at_start >> u8::BITS) & MASK;
    let end = (at_end & MASK) << BITS | (at_end >> u8::BITS) & MASK;
    let repeats = (at_start >> (2 * u8::BITS + BITS)) & 1;
    (is_several << 1 | repeats) << (4 * BITS) | start << (2 * BITS) | end
}

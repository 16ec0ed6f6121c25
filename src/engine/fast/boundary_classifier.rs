//! The first stage: a logistic regression that scores a cut at every gap.
//!
//! Tagging never lists its features. Training adds each one's weights to the node of the lexicon's trie that the
//! feature's atoms lead to, or to a table by the classes of the four nearest atoms. `lattice` then sums what it meets
//! while it finds the words. This file has the form of those weights, and `boundary_features` has the features.

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;

use super::scores::GapScore;
use crate::simd::{Ints, field, sign_extend, value_if};
use crate::text::{Atom, Class, Gap};

/// An atom's class, and whether it repeats the atom before.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Shape(pub u8);

impl Shape {
    pub const BITS: u32 = 4;
    pub const CLASS_BITS: u32 = 3;
    pub const CLASS_MASK: u8 = (1 << Self::CLASS_BITS) - 1;

    #[inline(always)]
    pub fn new(class: Class, repeats: bool) -> Self {
        Self(class.0 | u8::from(repeats) << Self::CLASS_BITS)
    }

    #[cfg(feature = "cli")]
    pub fn repeats(self) -> bool {
        self.0 > Self::CLASS_MASK
    }
}

/// The weights of the shapes of four atoms, by [`shape_key`].
pub type ShapeWeights = [i8; SHAPE_KEYS];
pub const SHAPE_KEYS: usize = 1 << (Shape::CLASS_BITS + 3 * Shape::BITS);

/// For the gap between `b` and `c`. Whether `a` repeats is left out.
#[inline(always)]
pub fn shape_key([a, b, c, d]: [Shape; 4]) -> u16 {
    let append = |key: u16, shape: Shape| key << Shape::BITS | u16::from(shape.0);
    append(append(append(u16::from(a.0 & Shape::CLASS_MASK), b), c), d)
}

/// The weights that a node of the trie gives to the gaps around its atoms. Gap 0 is the one before its first atom.
///
/// A *short* node, of one or two atoms, has gaps -1 to 2. They lie in 16-bit lanes with an offset, so that one addition
/// of integers sums all four. A *long* node has a byte for each of gaps 0 to 7.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct NodeWeights(pub u64);

impl NodeWeights {
    pub const LONGEST_SHORT: usize = 2;
    /// It keeps a lane from borrowing. Eight of them, which is what a gap collects, make the sign bit.
    pub const OFFSET: i16 = 1 << 12;
    pub const SHORT_ZERO: Self = Self(Self::OFFSET as u64 * 0x0001_0001_0001_0001);

    #[inline(always)]
    pub fn long(&self) -> &[i8; 8] {
        bytemuck::cast_ref(self)
    }
}

/// Sums the lanes of the short nodes, batch after batch. It holds what the last batch has left for this one.
pub struct SlidingSums<S: Simd> {
    last_two_gaps: Ints<S>,
    first_two_gaps: Ints<S>,
}

impl<S: Simd> SlidingSums<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { last_two_gaps: Ints::splat(simd, 0), first_two_gaps: Ints::splat(simd, 0) }
    }

    /// Takes the halves of the weights of each position's atom, and of the bigram that it starts. The gap before the
    /// previous position then has all its weights, and its [`GapScore`] is returned, in the low 16 bits.
    #[inline(always)]
    pub fn advance(&mut self, atoms: [Ints<S>; 2], bigrams: [Ints<S>; 2]) -> Ints<S> {
        let last_two_gaps = atoms[1] + bigrams[1];
        // These are the last two gaps of the nodes that lie two positions earlier.
        let first_two_gaps = atoms[0] + bigrams[0] + self.last_two_gaps.slide::<14>(last_two_gaps);
        let sums = first_two_gaps + (self.first_two_gaps.slide::<15>(first_two_gaps) >> u16::BITS);
        *self = Self { last_two_gaps, first_two_gaps };
        sums ^ u32::from(i16::MIN as u16)
    }
}

/// What whitespace, a dictionary or the user says about a gap.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Mark(GapScore);

impl Mark {
    /// Past this the classifier's score counts no more, so that a mark can outweigh any.
    const MOST_UNMARKED: GapScore = GapScore(1000);
    const FORCED: i16 = 2 * Self::MOST_UNMARKED.0;
    /// What one update of evidence from a dictionary adds.
    const PER_UPDATE: i16 = 4;

    pub const CUT: Self = Self(GapScore(Self::FORCED));

    /// For the gap before each of a batch of `atoms`.
    #[inline(always)]
    pub fn of<S: Simd>(atoms: &[Ints<S>; 2]) -> Ints<S> {
        let gaps = field!(Atom.gap).of(atoms);
        let cuts = value_if(gaps.simd_eq(Gap::Cut as u32), Self::FORCED as u32);
        let joins = value_if(gaps.simd_eq(Gap::Join as u32), Self::FORCED as u32);
        cuts - joins + sign_extend(field!(Atom.hint.cut).of(atoms), i8::BITS) * Self::PER_UPDATE as u32
    }

    #[inline(always)]
    pub fn forces_cut(self) -> bool {
        self.0 > Self::MOST_UNMARKED
    }

    #[inline(always)]
    pub fn apply(self, score: GapScore) -> GapScore {
        (score.within(Self::MOST_UNMARKED) + self.0).within(GapScore::CERTAIN)
    }
}

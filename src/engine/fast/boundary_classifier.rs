//! The first stage: a logistic regression that scores a cut at every gap.
//!
//! Tagging never lists its features. Training adds each one's weights to the node of the lexicon's trie that the
//! feature's atoms lead to, or to a table by the classes of the four nearest atoms. `lattice` then sums what it meets
//! while it finds the words. This file has the form of those weights, and `boundary_features` has the features.

use bytemuck::{Pod, Zeroable};

use super::scores::GapScore;
use crate::text::{Atom, Class, Gap};

/// An atom's class, and whether it repeats the atom before.
#[derive(Clone, Copy, Zeroable)]
pub struct Shape(pub u8);

impl Shape {
    pub const BITS: u32 = 4;
    pub const CLASS_BITS: u32 = 3;
    pub const CLASS_MASK: u8 = (1 << Self::CLASS_BITS) - 1;

    #[inline(always)]
    pub fn new(class: Class, repeats: bool) -> Self {
        Self(class.0 | u8::from(repeats) << Self::CLASS_BITS)
    }

    #[inline(always)]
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
    pub const LONG_ZERO: Self = Self(0);

    #[inline(always)]
    pub fn long(&self) -> &[i8; 8] {
        bytemuck::cast_ref(self)
    }
}

/// The sums for four gaps in a row, in the lanes of short nodes.
#[derive(Default)]
pub struct SlidingSums(u64);

impl SlidingSums {
    /// Moves on by one atom, and adds its node and that of the bigram that it starts. The gap before the previous atom
    /// then has all its weights, and its score is returned.
    #[inline(always)]
    pub fn advance(&mut self, atom: NodeWeights, bigram: NodeWeights) -> GapScore {
        self.0 = (self.0 >> i16::BITS).wrapping_add(atom.0).wrapping_add(bigram.0);
        GapScore(self.0 as i16 ^ i16::MIN)
    }
}

/// What whitespace, a dictionary or the user says about a gap.
#[derive(Clone, Copy, Zeroable)]
pub struct Mark(GapScore);

impl Mark {
    /// Past this the classifier's score counts no more, so that a mark can outweigh any.
    const MOST_UNMARKED: GapScore = GapScore(1000);
    const FORCED: i16 = 2 * Self::MOST_UNMARKED.0;
    /// What one update of evidence from a dictionary adds.
    const PER_UPDATE: i16 = 4;

    /// For the gap before `atom`.
    #[inline(always)]
    pub fn of(atom: &Atom) -> Self {
        // A table, since a `match` may become a branch.
        const BY_GAP: [i16; 3] = {
            let mut by_gap = [0; 3];
            by_gap[Gap::Cut as usize] = Mark::FORCED;
            by_gap[Gap::Join as usize] = -Mark::FORCED;
            by_gap
        };
        Self(GapScore(BY_GAP[atom.gap as usize] + Self::PER_UPDATE * i16::from(atom.hint.cut)))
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

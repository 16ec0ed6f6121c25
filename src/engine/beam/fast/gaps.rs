//! The gap classifier: a linear score for cutting before an atom, in sixteenths of its log odds.
//!
//! Its features are the characters, bigrams and lexicon words around the gap, whose weights lie in their trie nodes,
//! and the classes of the four nearest atoms.

use bytemuck::{Pod, Zeroable};

use crate::text::{Atom, Gap};

pub const SCALE: f32 = 16.0;
/// The score of a gap that must be a cut. No other is further from zero.
pub const CERTAIN: i16 = 240;
/// Past this a score counts no more, so that a mark can outweigh any.
const UNMARKED: i16 = 1000;
/// What one update of evidence from a dictionary adds.
const HINT_SCALE: i16 = 4;

/// The weights for the classes of four atoms, by [`shape_key`].
pub type Shapes = [i8; 1 << 15];

/// Whether the first repeats is left out.
#[inline(always)]
pub fn shape_key([a, b, c, d]: [u8; 4]) -> u16 {
    u16::from(a & 7) << 12 | u16::from(b) << 8 | u16::from(c) << 4 | u16::from(d)
}

/// The weights that a node gives to the gaps around it.
///
/// One or two atoms have four, from the gap before the previous atom on, in 16-bit lanes with an offset, so that one
/// addition of words sums them all. A longer word has a byte for each gap from its start to its end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Nearby(pub u64);

impl Nearby {
    /// Eight of these, which is what a gap collects, make the sign bit.
    const OFFSET: i16 = 1 << 12;
    pub const SHORT_ZERO: Self = Self(0x1000_1000_1000_1000);
    pub const LONG_ZERO: Self = Self(0);

    /// For a node `len` atoms deep.
    pub fn new(len: usize, weights: [i16; 8]) -> Self {
        let weights = weights.map(|weight| weight.clamp(i8::MIN.into(), i8::MAX.into()));
        if len > 2 {
            return bytemuck::cast(weights.map(|weight| weight as i8));
        }
        bytemuck::cast([0, 1, 2, 3].map(|lane| weights[lane] + Self::OFFSET))
    }

    pub fn weights(self, len: usize) -> [i8; 8] {
        let short: [i16; 4] = bytemuck::cast(self);
        let lane = |lane: usize| short.get(lane).map_or(0, |weight| weight.wrapping_sub(Self::OFFSET) as i8);
        if len > 2 { bytemuck::cast(self) } else { std::array::from_fn(lane) }
    }

    /// The score in the lowest lane of a sum that has collected all of a gap's weights.
    #[inline(always)]
    pub fn total(sum: u64) -> i16 {
        sum as i16 ^ i16::MIN
    }
}

/// What the marks of `atom` add to the score of the gap before it.
#[inline(always)]
pub fn mark(atom: &Atom) -> i16 {
    const { assert!(Gap::Cut as usize == 1 && Gap::Join as usize == 2) };
    [0, 2 * UNMARKED, -2 * UNMARKED][atom.gap as usize] + HINT_SCALE * i16::from(atom.hint.cut)
}

/// Whether a [`mark`] forces a cut.
#[inline(always)]
pub fn forces_cut(mark: i16) -> bool {
    mark > UNMARKED
}

/// A gap's `score` with its `mark`, and no further from zero than [`CERTAIN`].
#[inline(always)]
pub fn marked(score: i16, mark: i16) -> i16 {
    (score.clamp(-UNMARKED, UNMARKED) + mark).clamp(-CERTAIN, CERTAIN)
}

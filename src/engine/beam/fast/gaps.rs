//! The gap classifier: a linear score for cutting before an atom, in sixteenths of its log odds.
//!
//! Its features are the characters, bigrams and lexicon words around the gap, whose weights lie in their trie nodes,
//! and the classes of the four nearest atoms.

use bytemuck::{Pod, Zeroable};

use crate::text::{Atom, Gap};

pub const SCALE: f32 = 16.0;
/// A gap that scores this much is a cut, and one that scores as much below zero is none. The search decides the rest.
pub const SURE_GAP: i16 = 40;
/// What one update of evidence from a dictionary adds.
const HINT_SCALE: i16 = 4;

/// The weights for the classes of four atoms, by [`next_shapes`].
pub type Shapes = [i8; 1 << 15];

/// The key of the last four atoms, given that of the four before this one. Whether the first repeats is left out.
#[inline(always)]
pub fn next_shapes(key: usize, shape: u8) -> usize {
    (key << 4 | usize::from(shape)) % size_of::<Shapes>()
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

/// The `score` of the gap before `atom`, in the light of its marks, and no further from zero than [`SURE_GAP`].
#[inline(always)]
pub fn marked(score: i16, atom: &Atom) -> i16 {
    const RANGES: [[i16; 2]; 3] = [[-SURE_GAP, SURE_GAP], [SURE_GAP; 2], [-SURE_GAP; 2]];
    const { assert!(Gap::Cut as usize == 1 && Gap::Join as usize == 2) };
    let [least, most] = RANGES[atom.gap as usize];
    score.wrapping_add(HINT_SCALE * i16::from(atom.hint.cut)).max(least).min(most)
}

//! The features of the boundary classifier. [`each_feature`] is their one definition.
//!
//! Training numbers whatever it lists, and stores the weights by the kind of [`Feature`]. Tagging and listing read
//! what is stored, and so know no template.

use std::ops::RangeInclusive;

use super::boundary_classifier::NodeWeights;
use super::lattice::Lattice;
use super::word_class::{Band, MAX_WORD, NO_TAG, Profile, WordClass};
use crate::text::{Atom, Gap, Symbol};

/// The most gaps that a feature has weights for: those of the longest word.
pub const MAX_GAPS: usize = MAX_WORD + 1;

/// Something in the text, with a weight for each of several gaps near it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Feature {
    /// The shapes of the four atoms around a gap. The weight is stored under this key.
    Shapes(u16),
    /// Some atoms in a row. The weights are stored in their node of the trie.
    Ngram(Ngram),
    /// A word of this class. The weights are added to the node of each of its words.
    Class(WordClass),
    /// A word of any class with this [`backoff`] profile. Likewise.
    Backoff(Profile),
}

/// Lists the features that start at `position` of the piece in `lattice`, each with the gaps that it fires at. Gap 0
/// is the one before that position.
pub fn each_feature(
    lattice: &Lattice,
    atoms: &[Atom],
    profiles: &[Profile],
    position: u16,
    mut visit: impl FnMut(Feature, RangeInclusive<isize>),
) {
    // The atoms from here on. An edge has none.
    let ahead = usize::from(position).checked_sub(1).map_or(&[][..], |atom| &atoms[atom..]);
    let ngram = |len| Feature::Ngram(Ngram::at(lattice, position, len));

    visit(Feature::Shapes(lattice.shape_key(position)), 0..=0);
    visit(ngram(1), -1..=2);
    if ahead.get(1).is_some_and(|second| second.gap != Gap::Cut) {
        visit(ngram(2), 0..=2);
    }
    for len in 1..=MAX_WORD.min(ahead.len()) {
        let class = lattice.class_of(position, position + len as u16);
        if class.is_word() {
            let word_gaps = 0..=len as isize;
            visit(Feature::Class(class), word_gaps.clone());
            visit(Feature::Backoff(backoff(profiles[class.index()])), word_gaps.clone());
            if len > 2 {
                visit(ngram(len), word_gaps);
            }
        }
    }
}

impl Feature {
    /// The gaps for which there is room to store a weight.
    pub fn room(&self) -> RangeInclusive<isize> {
        match self {
            Self::Shapes(_) => 0..=0,
            Self::Ngram(ngram) => NodeWeights::gaps(ngram.len.into()),
            Self::Class(_) | Self::Backoff(_) => NodeWeights::gaps(MAX_WORD),
        }
    }
}

/// What classes that share weights agree on. It spares a rare class from learning them alone.
pub fn backoff(profile: Profile) -> Profile {
    let band = if profile.is_own() { Band::COMMON } else { profile.band };
    Profile { band, second: NO_TAG, ..profile }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ngram {
    symbols: [Symbol; MAX_WORD],
    len: u8,
}

impl Ngram {
    /// `None` if they are too many.
    pub fn new(given: &[Symbol]) -> Option<Self> {
        let mut symbols = [Symbol::EDGE; MAX_WORD];
        symbols.get_mut(..given.len())?.copy_from_slice(given);
        Some(Self { symbols, len: given.len() as u8 })
    }

    fn at(lattice: &Lattice, position: u16, len: usize) -> Self {
        let mut symbols = [Symbol::EDGE; MAX_WORD];
        for (symbol, position) in symbols[..len].iter_mut().zip(position..) {
            *symbol = lattice.symbol(position);
        }
        Self { symbols, len: len as u8 }
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols[..self.len.into()]
    }
}

/// A node's weights are given here as an array whose first item is for the first of its [`Self::gaps`].
impl NodeWeights {
    /// The gaps of a node `len` atoms deep.
    pub fn gaps(len: usize) -> RangeInclusive<isize> {
        if len <= Self::LONGEST_SHORT { -1..=2 } else { 0..=len as isize }
    }

    pub fn pack(len: usize, weights: [i16; MAX_GAPS]) -> Self {
        let weights = weights.map(|weight| weight.clamp(i8::MIN.into(), i8::MAX.into()));
        if len > Self::LONGEST_SHORT {
            return bytemuck::cast(weights.map(|weight| weight as i8));
        }
        let lanes: [i16; 4] = std::array::from_fn(|lane| weights[lane] + Self::OFFSET);
        bytemuck::cast(lanes)
    }

    pub fn unpack(self, len: usize) -> [i8; MAX_GAPS] {
        if len > Self::LONGEST_SHORT {
            return *self.long();
        }
        let lanes: [i16; 4] = bytemuck::cast(self);
        std::array::from_fn(|lane| lanes.get(lane).map_or(0, |weight| weight.wrapping_sub(Self::OFFSET) as i8))
    }
}

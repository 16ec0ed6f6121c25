//! What a template can read at a position, which is a character, a word or a sub-word.

use bytemuck::{Pod, Zeroable};

use super::vocabulary::{SYMBOL_BITS, WordId};
use crate::model::TagId;
use crate::text::Atom;

/// How many atoms the longest affix has.
const LONGEST_AFFIX: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    Symbol,
    /// Wu's dictionary flag, which is the atom's class.
    Flag,
    Word,
    CoarseTag,
    Prefix(u32),
    Suffix(u32),
    /// All of a word's tags as one value.
    Tags,
    /// A feature for each of them. It is a template by itself.
    EachTag,
}

impl Field {
    /// How a template writes each field, up to its offset.
    pub const SPELLINGS: [(&str, Self); 12] = [
        ("c", Self::Symbol),
        ("flag", Self::Flag),
        ("w", Self::Word),
        ("t", Self::CoarseTag),
        ("prefix1(w", Self::Prefix(1)),
        ("prefix2(w", Self::Prefix(2)),
        ("prefix3(w", Self::Prefix(3)),
        ("suffix1(w", Self::Suffix(1)),
        ("suffix2(w", Self::Suffix(2)),
        ("suffix3(w", Self::Suffix(3)),
        ("tags(w", Self::Tags),
        ("tag(w", Self::EachTag),
    ];

    /// What its value takes in a key.
    pub fn bits(self) -> u32 {
        match self {
            Self::Symbol => SYMBOL_BITS,
            Self::CoarseTag => u16::BITS,
            Self::Flag | Self::EachTag => u8::BITS,
            Self::Word => WordId::BITS,
            Self::Prefix(len) | Self::Suffix(len) => SYMBOL_BITS * len,
            Self::Tags => u8::BITS * TagSet::CAPACITY as u32,
        }
    }
}

/// The tag that the stacked engine's local classifier gave a sub-word, with the sub-word's place in that word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CoarseTag(pub u16);

impl CoarseTag {
    /// The places, numbered as the labels B, S, M and E are.
    pub const PLACES: u16 = 4;

    /// Never zero, which is what lies beyond a piece.
    pub fn new(tag: TagId, starts_word: bool, ends_word: bool) -> Self {
        let place = 2 * u16::from(!starts_word) + u16::from(ends_word);
        Self(Self::PLACES * (u16::from(tag.0) + 1) + place)
    }
}

/// The tags that a word may have: one more than each, a byte each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct TagSet(pub u64);

impl TagSet {
    pub const EMPTY: Self = Self(0);
    pub const CAPACITY: usize = 6;

    #[cfg(feature = "cli")]
    pub fn with(self, tag: TagId) -> Self {
        Self(self.0 << u8::BITS | (u64::from(tag.0) + 1))
    }

    /// The byte of each tag.
    #[inline]
    pub fn bytes(self) -> impl Iterator<Item = u8> {
        self.0.to_le_bytes().into_iter().filter(|&byte| byte != 0)
    }
}

/// What templates read. Beyond either end of a piece every value is zero.
pub trait Position {
    fn value(&self, field: Field) -> u64;
}

impl Position for Atom {
    #[inline(always)]
    fn value(&self, field: Field) -> u64 {
        if field == Field::Flag { self.class.0.into() } else { self.symbol.0.into() }
    }
}

/// A word or a sub-word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Token {
    pub word: WordId,
    pub coarse_tag: CoarseTag,
    pub tags: TagSet,
    /// The outermost symbol of each is in the lowest bits. A short word is its own affix.
    pub prefix: u64,
    pub suffix: u64,
}

impl Token {
    /// With no coarse tag and no tags.
    pub fn new(word: WordId, atoms: &[Atom]) -> Self {
        let len = atoms.len().min(LONGEST_AFFIX);
        let push = |affix, atom: &Atom| affix << SYMBOL_BITS | u64::from(atom.symbol.0);
        let prefix = atoms[..len].iter().rev().fold(0, push);
        let suffix = atoms[atoms.len() - len..].iter().fold(0, push);
        Self { word, prefix, suffix, ..Self::default() }
    }
}

impl Position for Token {
    #[inline(always)]
    fn value(&self, field: Field) -> u64 {
        match field {
            Field::CoarseTag => self.coarse_tag.0.into(),
            Field::Prefix(len) => low_bits(self.prefix, SYMBOL_BITS * len),
            Field::Suffix(len) => low_bits(self.suffix, SYMBOL_BITS * len),
            Field::Tags | Field::EachTag => self.tags.0,
            Field::Symbol | Field::Flag | Field::Word => self.word.0.into(),
        }
    }
}

#[inline]
pub fn low_bits(value: u64, bits: u32) -> u64 {
    value & ((1 << bits) - 1)
}

//! How a `fast` feature is named: a family of keys, a key, and a slot for each template that shares those keys.
//!
//! Keys are small and dense, so a model finds a row by indexing. All of this is part of the model format.

use crate::engine::beam::names::Names;
use crate::learn::Handle;
use crate::text::{Class, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// A symbol.
    Char,
    /// A word, or what is known of it.
    Unit,
    /// Three atoms' classes, and which neighbours are equal.
    Classes,
    /// Two tags.
    Tags,
    /// Two symbols. These keys are sparse, so their handles live in the trie.
    Bigram,
}

/// How many symbols, units and tags a model has.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub symbols: usize,
    pub units: usize,
    pub tags: usize,
}

impl Family {
    pub const INDEXED: [Self; 4] = [Self::Char, Self::Unit, Self::Classes, Self::Tags];

    /// The family's templates, by slot. After the colon comes the tag that the feature is conjoined with.
    pub const fn templates(self) -> &'static [&'static str] {
        match self {
            Self::Char => &[
                "c-1: t0",
                "c0: t0",
                "c1: t0",
                "c0, appended: t0",
                "end(w-1), one atom: t-1",
                "end(w-1), known: t-1",
                "end(w-1), unknown, two atoms: t-1",
                "end(w-1), unknown, longer: t-1",
            ],
            Self::Unit => {
                &["word starting here: t0", "word spanning here: t0", "w-1: t-1", "w-1: t0", "w0, appended: t0"]
            }
            Self::Classes => &["classes of c-1 c0 c1: t0"],
            Self::Tags => &["t-2 t-1: t0", "t-1: t0"],
            Self::Bigram => &["c-2 c-1: t0", "c-1 c0: t0", "c0 c1: t0", "c1 c2: t0"],
        }
    }

    pub const fn slots(self) -> usize {
        self.templates().len()
    }

    /// How many keys an indexed family has.
    pub fn keys(self, sizes: Sizes) -> usize {
        match self {
            Self::Char => sizes.symbols,
            Self::Unit => sizes.units,
            Self::Classes => Class::COUNT.pow(3) * 4,
            Self::Tags => (sizes.tags + 1) * (sizes.tags + 1),
            Self::Bigram => 0,
        }
    }

    #[inline(always)]
    pub fn feature(self, slot: usize, key: impl Into<u32>) -> Feature {
        Feature { family: self, slot, key: key.into(), handle: Handle::default() }
    }

    /// Spells out a key. `unit` spells a unit.
    pub fn describe(
        self,
        slot: usize,
        key: usize,
        tags: usize,
        names: &Names,
        unit: impl Fn(usize) -> String,
    ) -> String {
        match self {
            Self::Char => names.symbol(key).into(),
            Self::Unit => unit(key),
            Self::Classes => {
                let class = |place: u32| Class::NAMES[key / 4 / Class::COUNT.pow(place) % Class::COUNT];
                let joint = |bit: usize| if key & bit == 0 { " " } else { "=" };
                [class(2), joint(2), class(1), joint(1), class(0)].concat()
            }
            Self::Tags if slot == 0 => format!("{} {}", names.tag(key / (tags + 1)), names.tag(key % (tags + 1))),
            Self::Tags => names.tag(key).into(),
            Self::Bigram => format!("{} {}", names.symbol(key >> 16), names.symbol(key & 0xffff)),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Feature {
    pub family: Family,
    pub slot: usize,
    pub key: u32,
    /// For a bigram, its handle in a model's trie.
    pub handle: Handle,
}

impl Feature {
    #[inline(always)]
    pub fn bigram(slot: usize, first: Symbol, second: Symbol, handle: Handle) -> Self {
        Self { family: Family::Bigram, slot, key: u32::from(first.0) << 16 | u32::from(second.0), handle }
    }

    pub fn unpack(key: u64) -> Self {
        let family = Family::INDEXED.get((key >> 56) as usize).copied().unwrap_or(Family::Bigram);
        family.feature(usize::from((key >> 48) as u8), key as u32)
    }
}

impl From<Feature> for u64 {
    #[inline(always)]
    fn from(feature: Feature) -> Self {
        (feature.family as u64) << 56 | (feature.slot as u64) << 48 | u64::from(feature.key)
    }
}

//! Word classes: all that the features know of some atoms in a row, as one small id.
//!
//! A frequent word is a class of its own. Other words share one with those of the same [`Profile`], and what is no word
//! shares one with all of its length.

use std::ops::Index;

use bytemuck::{Pod, Zeroable};

use super::buffers::INDICES;
use crate::model::TagId;

/// The longest word with weights for its gaps, in atoms. A longer one of the lexicon is simply kept whole.
pub const MAX_WORD: usize = 7;
pub const NO_TAG: TagId = TagId(u8::MAX);

/// They are numbered: none, those that are unknown, those that only start a word, the edge, and then the words. So of
/// two classes for the same atoms, the greater says more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct WordClass(pub u16);

impl WordClass {
    pub const NONE: Self = Self(0);
    /// What lies beyond either end of a line.
    pub const EDGE: Self = Self(Self::prefix(MAX_WORD - 1).0 + 1);
    pub const FIRST_WORD: Self = Self(Self::EDGE.0 + 1);

    /// `len` atoms that neither are a word nor start one. `MAX_WORD + 1` stands for any greater length.
    pub const fn unknown(len: usize) -> Self {
        Self(len as u16)
    }

    /// `len` atoms that are only the start of a word.
    pub const fn prefix(len: usize) -> Self {
        Self((MAX_WORD + 1 + len) as u16)
    }

    #[inline(always)]
    pub fn is_word(self) -> bool {
        self >= Self::FIRST_WORD
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

/// How often a word occurs in the corpus, from 0 (once) to 3 (often), or one of three other cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Band(pub u8);

impl Band {
    pub const MIDDLING: Self = Self(2);
    #[cfg(feature = "cli")]
    pub const COMMON: Self = Self(3);
    /// Only a word list has the word.
    pub const LISTED: Self = Self(4);
    /// It is no word.
    pub const UNKNOWN: Self = Self(5);
    /// The class is one word.
    pub const OWN: Self = Self(6);
}

/// What the lexicon says about the words of a class. A model file holds one for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct Profile {
    pub len: u8,
    pub band: Band,
    /// The commonest tag and the next. Either may be [`NO_TAG`], and the second may be [`Self::SURE`].
    pub usual: TagId,
    pub second: TagId,
    /// Of a rare word: the first word list that has it, counting from 1. [`Self::SILVER`] may be added.
    pub list: u8,
}

impl Profile {
    /// In place of a second tag: the usual one is taken for granted.
    pub const SURE: TagId = TagId(u8::MAX - 1);
    /// A bit of `list`: no gold text has the word.
    #[cfg(feature = "cli")]
    pub const SILVER: u8 = 1 << 7;

    pub fn is_own(self) -> bool {
        self.band == Band::OWN
    }

    pub fn is_sure(self) -> bool {
        self.second == Self::SURE
    }

    /// The usual tag and the second, where it has them.
    pub fn tags(self) -> impl Iterator<Item = TagId> {
        [self.usual, self.second].into_iter().filter(|&tag| tag < Self::SURE)
    }
}

/// A profile in the form that features take.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(8))]
pub struct ClassInfo {
    /// The usual tag, or without one a stand-in from [`Self::FIRST_STAND_IN`] on, by band and length.
    pub usual_or_stand_in: u16,
    /// Twice its length up to three, plus one if it is a word. It is under [`Self::KINDS`].
    pub kind: u8,
    /// Its length up to four, and its band. It is under [`Self::SIZES`].
    pub size: u8,
    pub usual: TagId,
    /// Unless its tag is taken for granted, one of these is 1: it is a class of its own, or it is not.
    pub is_common: u8,
    pub is_rare: u8,
    padding: u8,
}

impl ClassInfo {
    pub const FIRST_STAND_IN: u16 = 256;
    pub const STAND_INS_PER_BAND: u16 = 4;
    /// The greatest lengths that a kind and a size tell apart.
    const KIND_LEN: u8 = 3;
    const SIZE_LEN: u8 = 4;
    const SIZES_PER_LEN: u8 = 8;
    pub const KINDS: u32 = 2 * (Self::KIND_LEN as u32 + 1);
    pub const SIZES: u32 = (Self::SIZES_PER_LEN * (Self::SIZE_LEN + 1)) as u32;

    fn of(profile: Profile) -> Self {
        let Profile { len, band, usual, .. } = profile;
        let kind_len = len.min(Self::KIND_LEN);
        let stand_in = Self::FIRST_STAND_IN + u16::from(band.0) * Self::STAND_INS_PER_BAND + u16::from(kind_len);
        Self {
            usual_or_stand_in: if usual == NO_TAG { stand_in } else { usual.0.into() },
            usual,
            is_common: (!profile.is_sure() && profile.is_own()).into(),
            is_rare: (!profile.is_sure() && !profile.is_own()).into(),
            kind: kind_len * 2 + u8::from(band != Band::UNKNOWN),
            size: len.min(Self::SIZE_LEN) * Self::SIZES_PER_LEN + band.min(Band::OWN).0,
            padding: 0,
        }
    }
}

/// What is known of every class.
#[derive(Zeroable)]
pub struct WordClasses {
    pub info: [ClassInfo; INDICES],
    /// By tag.
    typical: [WordClass; 256],
}

impl WordClasses {
    pub fn new(profiles: &[Profile]) -> Box<Self> {
        let mut classes: Box<Self> = bytemuck::zeroed_box();
        for (info, &profile) in classes.info.iter_mut().zip(profiles) {
            *info = ClassInfo::of(profile);
        }
        // Of two atoms, with that tag alone, and of middling frequency: such classes have had the most training.
        let distance = |profile: Profile| {
            (profile.len.abs_diff(2), profile.tags().count(), profile.band.0.abs_diff(Band::MIDDLING.0), profile.list)
        };
        for (class, &profile) in (0..=u16::MAX).map(WordClass).zip(profiles) {
            let typical = &mut classes.typical[profile.usual.index()];
            let is_nearer = *typical == WordClass::NONE || distance(profile) < distance(profiles[typical.index()]);
            if profile.band < Band::LISTED && is_nearer {
                *typical = class;
            }
        }
        classes
    }

    /// The shared class that best stands for a word with `tag`.
    #[inline(always)]
    pub fn typical(&self, tag: TagId) -> Option<WordClass> {
        Some(self.typical[tag.index()]).filter(|class| class.is_word())
    }
}

impl Index<WordClass> for WordClasses {
    type Output = ClassInfo;

    #[inline(always)]
    fn index(&self, class: WordClass) -> &ClassInfo {
        &self.info[class.index()]
    }
}

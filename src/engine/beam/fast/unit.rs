//! Units: what the `fast` features know of a stretch of atoms, as one small id.
//!
//! A frequent word is a unit by itself. Other words share one with those of the same profile, and what is no word
//! shares one with all of its length. A word's id is greater than that of any shorter word and of anything else, so the
//! longest word at a place is a maximum.

use std::cmp::Reverse;

use bytemuck::{Pod, Zeroable};

use crate::engine::names::Names;
use crate::model::TagId;

/// The longest word in the lexicon, in atoms.
pub const MAX_WORD: usize = 7;
/// A word keeps its usual tag unscored if no more than one token in so many has another.
const SURE_ODDS: u64 = 70;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Unit(pub u16);

impl Unit {
    pub const NONE: Self = Self(0);
    pub const FIRST_WORD: Self = Self(2 * MAX_WORD as u16 + 2);

    /// `len` atoms that neither are a word nor start one. `MAX_WORD + 1` stands for any greater length.
    pub const fn unknown(len: usize) -> Self {
        Self(len as u16)
    }

    /// `len` atoms that are only the start of a word.
    pub const fn prefix(len: usize) -> Self {
        Self((MAX_WORD + 1 + len) as u16)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.into()
    }
}

const NO_TAG: u8 = u8::MAX;
/// In place of a second tag: the usual one is all but certain.
const SURE: u8 = u8::MAX - 1;
const BANDS: [&str; 4] = ["single", "rare", "middling", "common"];
/// In place of a band: the unit is one word.
const OWN: u8 = u8::MAX;

/// What the lexicon says about a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Profile {
    len: u8,
    band: u8,
    pub usual: u8,
    second: u8,
}

impl Profile {
    pub const NO_WORD: Self = Self { len: 0, band: 0, usual: NO_TAG, second: NO_TAG };

    /// The profile of a word of `len` atoms with these counts, unless they are all zero.
    pub fn of(len: usize, sure_tokens: u64, counts: impl Iterator<Item = (TagId, u32)>) -> Option<Self> {
        let mut ranked: Vec<_> = counts.filter(|&(_, count)| count > 0).map(|(tag, n)| (tag.0, u64::from(n))).collect();
        ranked.sort_by_key(|&(_, count)| Reverse(count));
        let (&(usual, most), total) = (ranked.first()?, ranked.iter().map(|&(_, count)| count).sum::<u64>());
        let second = match ranked.get(1) {
            _ if total >= sure_tokens && (total - most) * SURE_ODDS <= total => SURE,
            Some(&(tag, count)) if count * 20 >= total => tag,
            _ => NO_TAG,
        };
        let band = [1, 4, 20].into_iter().filter(|&fewer| total > fewer).count() as u8;
        Some(Self { len: len as u8, band, usual, second })
    }

    pub fn own(self) -> Self {
        Self { band: OWN, ..self }
    }

    /// For a profile too rare to learn from.
    pub fn coarse(self) -> Self {
        Self { second: if self.is_sure() { SURE } else { NO_TAG }, ..self }
    }

    #[inline(always)]
    pub fn is_own(self) -> bool {
        self.band == OWN
    }

    #[inline(always)]
    pub fn is_sure(self) -> bool {
        self.second == SURE
    }

    pub fn kinds(tags: usize) -> usize {
        tags * BANDS.len() * MAX_WORD
    }

    /// All that the gap classifier knows of a word: its usual tag, its band and its length.
    pub fn kind(self) -> usize {
        (usize::from(self.usual) * BANDS.len() + usize::from(self.band.min(3))) * MAX_WORD + usize::from(self.len) - 1
    }
}

/// Spells out a unit. `word` spells one that is a single word.
pub fn describe(unit: usize, profiles: &[Profile], names: &Names, word: impl Fn(usize) -> String) -> String {
    let Some(profile) = profiles.get(unit).filter(|_| unit >= Unit::FIRST_WORD.index()) else {
        return match unit {
            0 => "<none>".into(),
            1..=MAX_WORD => format!("<{unit} unknown>"),
            _ if unit == MAX_WORD + 1 => "<long>".into(),
            _ => format!("<{} prefix>", unit - MAX_WORD - 1),
        };
    };
    let Some(band) = BANDS.get(usize::from(profile.band)) else { return word(unit) };
    let second = match profile.second {
        NO_TAG => String::new(),
        SURE => " only".into(),
        tag => format!(",{}", names.tag(tag.into())),
    };
    format!("<{} {band} {}{second}>", profile.len, names.tag(profile.usual.into()))
}

//! Units: what the `fast` features know of a stretch of atoms, as one small id.
//!
//! A frequent word is a unit by itself. Other words share one with those of the same profile, and what is no word
//! shares one with all of its length. A word's id is greater than that of any shorter word and of anything else, so the
//! longest word at a place is a maximum.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};

use crate::engine::beam::names::Names;
use crate::model::TagId;

/// The longest word in the lexicon, in atoms.
pub const MAX_WORD: usize = 7;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct Unit(pub u16);

impl Unit {
    pub const FIRST_WORD: Self = Self(2 * MAX_WORD as u16 + 2);

    /// `len` atoms that neither are a word nor start one. `MAX_WORD + 1` stands for any greater length.
    pub const fn unknown(len: usize) -> Self {
        Self(len as u16)
    }

    /// `len` atoms that are only the start of a word.
    pub const fn prefix(len: usize) -> Self {
        Self((MAX_WORD + 1 + len) as u16)
    }
}

const NO_TAG: u8 = u8::MAX;
const BANDS: [&str; 3] = ["rare", "middling", "common"];
/// In place of a band: the unit is one word.
const OWN: u8 = u8::MAX;

/// What the lexicon says about a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Profile {
    len: u8,
    band: u8,
    usual: u8,
    second: u8,
}

impl Profile {
    /// The profile of a word of `len` atoms with these counts, unless they are all zero.
    pub fn of(len: usize, counts: impl Iterator<Item = (TagId, u32)>) -> Option<Self> {
        let mut ranked: Vec<_> = counts.filter(|&(_, count)| count > 0).collect();
        ranked.sort_by_key(|&(_, count)| Reverse(count));
        let (usual, total) = (ranked.first()?.0, ranked.iter().map(|&(_, count)| u64::from(count)).sum::<u64>());
        let second =
            ranked.get(1).filter(|&&(_, count)| u64::from(count) * 20 >= total).map_or(NO_TAG, |(tag, _)| tag.0);
        Some(Self { len: len as u8, band: u8::from(total > 2) + u8::from(total > 15), usual: usual.0, second })
    }

    pub fn own(self) -> Self {
        Self { band: OWN, usual: 0, second: 0, ..self }
    }

    /// For a profile too rare to learn from.
    pub fn coarse(self) -> Self {
        Self { second: NO_TAG, ..self }
    }
}

/// Numbers the units, each given as its profile and, if it is one word, that word's rank.
pub fn number(units: impl Iterator<Item = (Profile, usize)>) -> BTreeMap<(Profile, usize), Unit> {
    let mut ids: BTreeMap<_, _> = units.map(|unit| (unit, Unit::default())).collect();
    ids.values_mut().zip(Unit::FIRST_WORD.0..).for_each(|(unit, id)| *unit = Unit(id));
    ids
}

/// Spells out a unit. `profiles` starts at the first word's id, and `word` spells a unit that is one word.
pub fn describe(unit: usize, profiles: &[Profile], names: &Names, word: impl Fn(usize) -> String) -> String {
    let Some(profile) = profiles.get(unit.wrapping_sub(Unit::FIRST_WORD.0.into())) else {
        return match unit {
            0 => "<none>".into(),
            1..=MAX_WORD => format!("<{unit} unknown>"),
            _ if unit == MAX_WORD + 1 => "<long>".into(),
            _ => format!("<{} prefix>", unit - MAX_WORD - 1),
        };
    };
    let Some(band) = BANDS.get(usize::from(profile.band)) else { return word(unit) };
    let second =
        if profile.second == NO_TAG { String::new() } else { format!(",{}", names.tag(profile.second.into())) };
    format!("<{} {band} {}{second}>", profile.len, names.tag(profile.usual.into()))
}

//! Units: what the `fast` features know of a stretch of atoms, as one small id.
//!
//! A frequent word is a unit by itself. Other words share one with those of the same profile, and what is no word
//! shares one with all of its length.

use std::cmp::Reverse;
use std::ops::Index;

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
    /// What lies beyond either end of a line.
    pub const EDGE: Self = Self(2 * MAX_WORD as u16 + 1);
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

pub const NO_TAG: u8 = u8::MAX;
/// In place of a second tag: the usual one is all but certain.
const SURE: u8 = u8::MAX - 1;
const BANDS: [&str; 6] = ["single", "rare", "middling", "common", "listed", "unknown"];
/// In place of a band of frequency: only a word list has the word; it is no word; the unit is one word.
const LISTED: u8 = 4;
const UNKNOWN: u8 = 5;
const OWN: u8 = 6;

/// What the lexicon says about a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(C)]
pub struct Profile {
    pub len: u8,
    pub band: u8,
    pub usual: u8,
    second: u8,
    /// Of a rare word: the first word list that has it, counting from 1.
    list: u8,
}

impl Profile {
    /// Those of the units before [`Unit::FIRST_WORD`].
    pub fn reserved() -> Vec<Self> {
        let unknown = |len: usize| Self { len: len as u8, band: UNKNOWN, usual: NO_TAG, second: NO_TAG, list: 0 };
        let edge = Self { band: OWN, second: SURE, ..unknown(1) };
        (0..=MAX_WORD + 1).chain(1..MAX_WORD).map(unknown).chain([edge]).collect()
    }

    /// The profile of a word of `len` atoms with these counts, unless they are all zero and it is in no `list`.
    pub fn of(len: usize, sure_tokens: u64, list: u8, counts: impl Iterator<Item = (TagId, u32)>) -> Option<Self> {
        let mut ranked: Vec<_> = counts.filter(|&(_, count)| count > 0).map(|(tag, n)| (tag.0, u64::from(n))).collect();
        ranked.sort_by_key(|&(_, count)| Reverse(count));
        let Some(&(usual, most)) = ranked.first() else {
            return (list > 0).then_some(Self { len: len as u8, band: LISTED, usual: NO_TAG, second: NO_TAG, list });
        };
        let total = ranked.iter().map(|&(_, count)| count).sum::<u64>();
        let second = match ranked.get(1) {
            _ if total >= sure_tokens && (total - most) * SURE_ODDS <= total => SURE,
            Some(&(tag, count)) if count * 20 >= total => tag,
            _ => NO_TAG,
        };
        let band = [1, 4, 20].into_iter().filter(|&fewer| total > fewer).count() as u8;
        Some(Self { len: len as u8, band, usual, second, list: if band < 2 { list } else { 0 } })
    }

    pub fn own(self) -> Self {
        Self { band: OWN, ..self }
    }

    /// For a profile too rare to learn from.
    pub fn coarse(self) -> Self {
        let list = if self.band == LISTED { self.list } else { 0 };
        Self { second: if self.is_sure() { SURE } else { NO_TAG }, list, ..self }
    }

    /// With a tag that is no longer taken for granted.
    pub fn unsure(self) -> Self {
        Self { second: if self.is_sure() { NO_TAG } else { self.second }, ..self }
    }

    pub fn is_own(self) -> bool {
        self.band == OWN
    }

    pub fn is_sure(self) -> bool {
        self.second == SURE
    }

    /// The usual tag and the second, where it has them.
    pub fn tags(self) -> impl Iterator<Item = u8> {
        [self.usual, self.second].into_iter().filter(|&tag| tag < SURE)
    }

    /// What units that share their weights in the gap classifier agree on.
    pub fn kin(self) -> Self {
        Self { band: if self.is_own() { 3 } else { self.band }, second: NO_TAG, ..self }
    }
}

/// A profile as tagging reads it.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(8))]
pub struct Traits {
    /// The usual tag, or for what has none a stand-in that is no tag.
    pub usual: u16,
    /// The usual tag, or [`NO_TAG`].
    pub tag: u8,
    /// Unless its tag is taken for granted, one of these is 1: it is a unit by itself, or it is not.
    pub common: u8,
    pub rare: u8,
    /// Its length up to three and whether it is a word, in three bits.
    pub kind: u8,
    /// Its length up to four and its band.
    pub size: u8,
}

#[derive(Zeroable)]
pub struct AllTraits {
    by_unit: [Traits; 1 << 16],
    /// By tag, the shared unit that best stands for a word with it, or none.
    pub typical: [Unit; 256],
}

impl Index<usize> for AllTraits {
    type Output = Traits;

    #[inline(always)]
    fn index(&self, unit: usize) -> &Traits {
        &self.by_unit[unit]
    }
}

pub fn traits(profiles: &[Profile]) -> Box<AllTraits> {
    let mut all: Box<AllTraits> = bytemuck::zeroed_box();
    for (traits, profile) in all.by_unit.iter_mut().zip(profiles) {
        let Profile { len, band, usual: tag, .. } = *profile;
        let stand_in = 256 + u16::from(band) * 4 + u16::from(len.min(3));
        *traits = Traits {
            usual: if tag == NO_TAG { stand_in } else { tag.into() },
            tag,
            common: (!profile.is_sure() && profile.is_own()).into(),
            rare: (!profile.is_sure() && !profile.is_own()).into(),
            kind: len.min(3) * 2 + u8::from(band != UNKNOWN),
            size: len.min(4) * 8 + band.min(OWN),
        };
    }
    // Of two atoms, with that tag alone, and of middling frequency: such units have had the most training.
    let distance =
        |profile: &Profile| (profile.len.abs_diff(2), profile.tags().count(), profile.band.abs_diff(2), profile.list);
    for (unit, profile) in (0..=u16::MAX).map(Unit).zip(profiles).filter(|(_, profile)| profile.band < LISTED) {
        let typical = &mut all.typical[usize::from(profile.usual)];
        if *typical == Unit::NONE || distance(profile) < distance(&profiles[typical.index()]) {
            *typical = unit;
        }
    }
    all
}

/// Spells out [`Traits::usual`].
pub fn describe_usual(usual: usize, names: &Names) -> String {
    match usual.checked_sub(256).and_then(|stand_in| Some((stand_in % 4, BANDS.get(stand_in / 4)?))) {
        Some((len, band)) => format!("<{len} {band}>"),
        None => names.tag(usual).into(),
    }
}

/// Spells out a unit. `word` spells one that is a single word.
pub fn describe(unit: usize, profiles: &[Profile], names: &Names, word: impl Fn(usize) -> String) -> String {
    let Some(profile) = profiles.get(unit).filter(|_| unit >= Unit::FIRST_WORD.index()) else {
        return match unit {
            0 => "<none>".into(),
            1..=MAX_WORD => format!("<{unit} unknown>"),
            _ if unit == MAX_WORD + 1 => "<long>".into(),
            _ if unit == Unit::EDGE.index() => "<edge>".into(),
            _ => format!("<{} prefix>", unit - MAX_WORD - 1),
        };
    };
    let Some(band) = BANDS.get(usize::from(profile.band)) else { return word(unit) };
    let tags = Vec::from_iter(profile.tags().map(|tag| names.tag(tag.into()))).join(",");
    let only = if profile.is_sure() { " only" } else { "" };
    let list = if profile.list > 0 { format!(" list {}", profile.list) } else { String::new() };
    format!("<{} {band}{}{tags}{only}{list}>", profile.len, if tags.is_empty() { "" } else { " " })
}

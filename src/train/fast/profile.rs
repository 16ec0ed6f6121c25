//! Makes the profile of a word from its counts.

use std::cmp::Reverse;

use super::counts::Counts;
use super::hyperparameters::Hyperparameters;
use crate::engine::fast::word_class::{Band, MAX_WORD, NO_TAG, Profile};

/// A word's usual tag is taken for granted if no more than one token in so many has another.
const SURE_ODDS: u64 = 70;
/// Its second tag is kept if at least one token in so many has it.
const SECOND_ODDS: u64 = 20;
/// In place of the number of a word list.
pub const UNLISTED: u8 = 0;

impl Profile {
    /// Those of the classes before the first word's.
    pub fn reserved() -> Vec<Self> {
        let unknown = |len| Self::untagged(len, Band::UNKNOWN, UNLISTED);
        let none_and_unknown = (0..=MAX_WORD + 1).map(unknown);
        let prefixes = (1..MAX_WORD).map(unknown);
        let edge = Self { band: Band::OWN, second: Self::SURE, ..unknown(1) };
        none_and_unknown.chain(prefixes).chain([edge]).collect()
    }

    /// Of a word that only the word list with this number has.
    pub fn listed(len: usize, list: u8) -> Self {
        Self::untagged(len, Band::LISTED, list)
    }

    fn untagged(len: usize, band: Band, list: u8) -> Self {
        Self { len: len as u8, band, usual: NO_TAG, second: NO_TAG, list }
    }

    /// Of a word of `len` atoms with these counts, unless they are all zero and it is in no `list`.
    pub fn of(len: usize, list: u8, counts: &Counts, hyperparameters: Hyperparameters) -> Option<Self> {
        let len = len.min(MAX_WORD + 1);
        let mut ranked = counts.weighted();
        ranked.sort_by_key(|&(_, count)| Reverse(count));
        let Some(&(usual, most)) = ranked.first() else {
            return (list != UNLISTED).then(|| Self::listed(len, list));
        };
        let total: u64 = ranked.iter().map(|&(_, count)| count).sum();
        let tokens = counts.tokens();
        let second = match ranked.get(1) {
            _ if u64::from(tokens) >= hyperparameters.sure_tokens && (total - most) * SURE_ODDS <= total => Self::SURE,
            Some(&(tag, count)) if count * SECOND_ODDS >= total => tag,
            _ => NO_TAG,
        };
        let band = Band(hyperparameters.band_limits.partition_point(|&limit| tokens > limit) as u8);
        let list = match (counts.is_in_gold(), band < Band::MIDDLING) {
            (true, true) => list,
            (true, false) => UNLISTED,
            (false, _) => Self::SILVER,
        };
        Some(Self { len: len as u8, band, usual, second, list })
    }

    /// For a word with a class of its own.
    pub fn own(self) -> Self {
        Self { band: Band::OWN, list: UNLISTED, ..self }
    }

    /// For a profile too rare to learn from.
    pub fn coarse(self) -> Self {
        let second = if self.is_sure() { Self::SURE } else { NO_TAG };
        let list = if self.band == Band::LISTED { self.list } else { self.list & Self::SILVER };
        Self { second, list, ..self }
    }

    /// With a tag that is no longer taken for granted.
    pub fn unsure(self) -> Self {
        Self { second: if self.is_sure() { NO_TAG } else { self.second }, ..self }
    }
}

//! Counts a corpus's words, and numbers their units.
//!
//! The lexicon is jack-knifed: each tenth of the corpus sees only what the other nine hold, so that training meets
//! unknown words as tagging will.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::effort::Effort;
use crate::engine::Example;
use crate::engine::beam::fast::trie::Entries;
use crate::engine::beam::fast::unit::{MAX_WORD, Profile, Unit};
use crate::model::TagId;
use crate::text::Symbol;

pub const FOLDS: usize = 10;
/// With the coarse profiles, these limits keep a unit's id within 16 bits.
const MAX_OWN_UNITS: usize = 22_000;
const MAX_FINE_UNITS: usize = 22_000;
/// Later word lists count as this one.
const LAST_LIST: usize = 64;

/// Folds are contiguous, so that one article's rare words fall in one fold.
pub fn fold_of(index: usize, examples: usize) -> usize {
    index * FOLDS / examples
}

/// For each tag, a count for each fold.
pub type Counts = BTreeMap<TagId, [u32; FOLDS]>;

fn total(counts: &Counts) -> u32 {
    counts.values().flatten().sum()
}

struct Word {
    symbols: Vec<Symbol>,
    /// Its unit without each fold, and last with them all.
    units: [Unit; FOLDS + 1],
}

/// The words of `examples` that are short enough for the lexicon, the most frequent first.
pub fn count_words(examples: &[Example]) -> Vec<(Vec<Symbol>, Counts)> {
    let (mut words, mut symbols) = (HashMap::<Vec<Symbol>, Counts>::new(), Vec::new());
    for (index, example) in examples.iter().enumerate() {
        for (word, tag) in example.tokens().filter(|(word, _)| word.len() <= MAX_WORD) {
            symbols.clear();
            symbols.extend(word.iter().map(|atom| atom.symbol));
            let counts = match words.get_mut(&symbols) {
                Some(counts) => counts,
                None => words.entry(symbols.clone()).or_default(),
            };
            counts.entry(tag).or_default()[fold_of(index, examples.len())] += 1;
        }
    }
    let mut words = Vec::from_iter(words);
    words.sort_by_cached_key(|(symbols, counts)| (Reverse(total(counts)), symbols.clone()));
    words
}

pub struct Lexicon {
    words: Vec<Word>,
    /// For every unit.
    pub profiles: Vec<Profile>,
}

impl Lexicon {
    /// `words` has each one's unit in each fold, and last in the finished model.
    pub fn of(words: BTreeMap<Vec<Symbol>, [Unit; FOLDS + 1]>, profiles: Vec<Profile>) -> Self {
        Self { words: words.into_iter().map(|(symbols, units)| Word { symbols, units }).collect(), profiles }
    }

    pub fn count(examples: &[Example], lists: &[Vec<Vec<Symbol>>], effort: Effort) -> Self {
        let (mut words, mut listed) = (count_words(examples), BTreeMap::new());
        for (number, list) in (1..).zip(lists) {
            for word in list.iter().filter(|word| (2..=MAX_WORD).contains(&word.len())) {
                listed.entry(word).or_insert(LAST_LIST.min(number) as u8);
            }
        }
        let mut lists = Vec::from_iter(words.iter().map(|(symbols, _)| listed.remove(symbols).unwrap_or(0)));
        lists.extend(listed.values());
        words.extend(listed.into_keys().map(|symbols| (symbols.clone(), Counts::new())));
        let own = words.partition_point(|(_, counts)| total(counts) >= effort.own_tokens).min(MAX_OWN_UNITS);

        let profile = |rank: usize, fold: usize| {
            let (symbols, counts) = &words[rank];
            let outside = |folds: &[u32; FOLDS]| folds.iter().sum::<u32>() - folds.get(fold).unwrap_or(&0);
            Profile::of(
                symbols.len(),
                effort.sure_tokens,
                lists[rank],
                counts.iter().map(|(&tag, folds)| (tag, outside(folds))),
            )
        };
        let mut fine = BTreeMap::<Option<Profile>, u32>::new();
        (own..words.len()).for_each(|rank| *fine.entry(profile(rank, FOLDS)).or_default() += total(&words[rank].1));
        fine = fine.into_iter().filter(|&(_, tokens)| tokens >= effort.fine_tokens).take(MAX_FINE_UNITS).collect();

        // A unit is named by its length, then by its rank if it is one word, so that the hot rows lie together.
        let name = |rank: usize, fold: usize| match (words[rank].0.len(), profile(rank, fold)?) {
            (len, _) if rank < own => Some((len, rank, profile(rank, FOLDS)?.own())),
            (len, profile) => {
                Some((len, own, if fine.contains_key(&Some(profile)) { profile } else { profile.coarse() }))
            }
        };
        let names: Vec<[_; FOLDS + 1]> = (0..words.len()).map(|rank| std::array::from_fn(|f| name(rank, f))).collect();
        let mut units: BTreeMap<_, Unit> = names.iter().flatten().flatten().map(|&name| (name, Unit::NONE)).collect();
        units.values_mut().zip(Unit::FIRST_WORD.0..).for_each(|(unit, id)| *unit = Unit(id));

        let mut profiles = Profile::reserved();
        profiles.extend(units.keys().map(|&(_, _, profile)| profile));
        let words = words.into_iter().zip(names).map(|((symbols, _), names)| Word {
            symbols,
            units: names.map(|name| name.map_or(Unit::NONE, |name| units[&name])),
        });
        Self { words: words.collect(), profiles }
    }

    /// Every word and every prefix, with no weights yet.
    pub fn keys(&self) -> Entries {
        let prefixes = self.words.iter().flat_map(|word| (1..=word.symbols.len()).map(|len| &word.symbols[..len]));
        prefixes.map(|prefix| (prefix.to_vec(), [0; 8])).collect()
    }

    /// The words outside `fold`, with their units. The fold [`FOLDS`] knows them all.
    pub fn words(&self, fold: usize) -> impl Iterator<Item = (&[Symbol], Unit)> {
        self.words.iter().map(move |word| (&word.symbols[..], word.units[fold])).filter(|&(_, unit)| unit != Unit::NONE)
    }
}

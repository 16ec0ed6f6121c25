//! Counts a corpus's words, and numbers their units.
//!
//! The lexicon is jack-knifed: each tenth of the corpus sees only what the other nine hold, so that training meets
//! unknown words as tagging will.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::trie::{Entries, OwnedTrie};
use super::unit::{MAX_WORD, Profile, Unit};
use crate::engine::Example;
use crate::model::TagId;
use crate::text::Symbol;

pub const FOLDS: usize = 10;
/// A word with this many tokens is a unit by itself.
const OWN_UNIT_TOKENS: u32 = 50;
/// A profile with this many keeps its second tag.
const FINE_UNIT_TOKENS: u32 = 30;
/// With the coarse profiles, these limits keep a unit's id within 16 bits.
const MAX_OWN_UNITS: usize = 25_000;
const MAX_FINE_UNITS: usize = 25_000;

/// Folds are contiguous, so that one article's rare words fall in one fold.
pub fn fold_of(index: usize, examples: usize) -> usize {
    index * FOLDS / examples
}

/// For each tag, a count for each fold.
type Counts = BTreeMap<TagId, [u32; FOLDS]>;

fn total(counts: &Counts) -> u32 {
    counts.values().flatten().sum()
}

struct Word {
    symbols: Vec<Symbol>,
    /// Its unit without each fold, and last with them all.
    units: [Unit; FOLDS + 1],
}

pub struct Lexicon {
    words: Vec<Word>,
    /// For every unit.
    pub profiles: Vec<Profile>,
}

impl Lexicon {
    pub fn count(examples: &[Example], sure_tokens: u64) -> Self {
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
        let own = words.partition_point(|(_, counts)| total(counts) >= OWN_UNIT_TOKENS).min(MAX_OWN_UNITS);

        let profile = |rank: usize, fold: usize| {
            let (symbols, counts) = &words[rank];
            let outside = |folds: &[u32; FOLDS]| folds.iter().sum::<u32>() - folds.get(fold).unwrap_or(&0);
            Profile::of(symbols.len(), sure_tokens, counts.iter().map(|(&tag, folds)| (tag, outside(folds))))
        };
        let mut fine = BTreeMap::<Option<Profile>, u32>::new();
        (own..words.len()).for_each(|rank| *fine.entry(profile(rank, FOLDS)).or_default() += total(&words[rank].1));
        fine = fine.into_iter().filter(|&(_, tokens)| tokens >= FINE_UNIT_TOKENS).take(MAX_FINE_UNITS).collect();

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

        let mut profiles = vec![Profile::NO_WORD; Unit::FIRST_WORD.index()];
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

    /// The words outside `fold`, or all words, with their units.
    pub fn words(&self, fold: Option<usize>) -> impl Iterator<Item = (&[Symbol], Unit)> {
        let words = self.words.iter().map(move |word| (&word.symbols[..], word.units[fold.unwrap_or(FOLDS)]));
        words.filter(|&(_, unit)| unit != Unit::NONE)
    }

    /// Gives a trie that holds [`Self::keys`] the units of those words.
    pub fn with_units(&self, mut trie: OwnedTrie, fold: Option<usize>) -> OwnedTrie {
        for (word, unit) in self.words(fold) {
            for len in 1..=word.len() {
                let node = trie.node_mut(&word[..len]);
                node.unit = node.unit.max(if len < word.len() { Unit::prefix(len) } else { unit });
            }
        }
        trie
    }
}

//! Gives each word of the corpus and the word lists its class.
//!
//! The lexicon is jack-knifed: each fold sees only the words and counts that the other folds hold.

use std::collections::{BTreeMap, BTreeSet};

use super::counts::{CountedWord, Counts, count_words};
use super::folds::{ByFold, Fold};
use super::hyperparameters::Hyperparameters;
use super::material::Material;
use super::profile::UNLISTED;
use crate::engine::fast::word_class::{MAX_WORD, Profile, WordClass};
use crate::text::Symbol;

/// A class's id has 16 bits.
pub const MAX_CLASSES: usize = u16::MAX as usize;
/// So many are left for adapting.
const SPARE_CLASSES: usize = 4096;
/// With the coarse profiles, which are fewer than 40,000, this leaves room for the commonest words.
const MAX_FINE_CLASSES: usize = 16_000;
/// Later word lists count as this one.
const LAST_LIST: usize = 64;

struct Entry {
    word: CountedWord,
    /// The first word list that has it, counting from 1.
    list: u8,
}

impl Entry {
    /// `None` for a fold that does not know the word.
    fn profiles(&self, hyperparameters: Hyperparameters) -> ByFold<Option<Profile>> {
        let CountedWord { symbols, counts } = &self.word;
        Fold::each(|fold| Profile::of(symbols.len(), self.list, &counts.outside(fold), hyperparameters))
    }
}

/// Whether a word of a word list goes into the lexicon. A longer one is a phrase by most standards.
pub fn takes_listed(word: &[Symbol]) -> bool {
    (2..=MAX_WORD).contains(&word.len())
}

/// The `words` with their lists, and then the other words of the `lists`.
fn entries(words: Vec<CountedWord>, lists: &[Vec<Vec<Symbol>>]) -> Vec<Entry> {
    let mut first_list = BTreeMap::new();
    for (number, list) in (1..).zip(lists) {
        for word in list.iter().filter(|word| takes_listed(word)) {
            first_list.entry(word).or_insert(LAST_LIST.min(number) as u8);
        }
    }
    let mut entries = Vec::new();
    for word in words {
        entries.push(Entry { list: first_list.remove(&word.symbols).unwrap_or(UNLISTED), word });
    }
    for (symbols, list) in first_list {
        entries.push(Entry { word: CountedWord { symbols: symbols.clone(), counts: Counts::default() }, list });
    }
    entries
}

/// The profiles that words with these numbers of `tokens` have so often that they need not be made coarse.
fn fine_profiles(
    profiles: &[ByFold<Option<Profile>>],
    tokens: &[u32],
    hyperparameters: Hyperparameters,
) -> BTreeSet<Profile> {
    let mut by_profile = BTreeMap::<Profile, u32>::new();
    for (profiles, tokens) in profiles.iter().zip(tokens) {
        if let Some(profile) = profiles[Fold::FINISHED.0] {
            *by_profile.entry(profile).or_default() += tokens;
        }
    }
    by_profile.retain(|_, &mut tokens| tokens >= hyperparameters.second_tag_tokens);
    by_profile.into_keys().take(MAX_FINE_CLASSES).collect()
}

/// What tells a class from the others. Ids are given in this order, so that the hot rows lie together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ClassKey {
    len: u8,
    /// Of its word by frequency, if it is one word. Shared classes come after those.
    rank: usize,
    profile: Profile,
}

pub struct Lexicon {
    /// Each with its class in each fold.
    pub words: Vec<(Vec<Symbol>, ByFold<WordClass>)>,
    /// By class.
    pub profiles: Vec<Profile>,
    /// How many words would have had a class of their own, had there been room.
    pub crowded_out: usize,
}

impl Lexicon {
    pub fn count(material: Material, hyperparameters: Hyperparameters) -> Self {
        let entries = entries(count_words(material), material.lists);
        let tokens = Vec::from_iter(entries.iter().map(|entry| entry.word.counts.tokens()));
        let by_word = Vec::from_iter(entries.iter().map(|entry| entry.profiles(hyperparameters)));
        let frequent = tokens.partition_point(|&tokens| tokens >= hyperparameters.own_tokens);
        let fine = fine_profiles(&by_word[frequent..], &tokens[frequent..], hyperparameters);
        let shared = |profile: Profile| if fine.contains(&profile) { profile } else { profile.coarse() };

        // The frequent words take the ids that the shared classes leave.
        let mut profiles = Profile::reserved();
        let mut shared_profiles = BTreeSet::new();
        shared_profiles.extend(by_word.iter().flatten().flatten().map(|&profile| shared(profile)));
        let room = (MAX_CLASSES - SPARE_CLASSES).saturating_sub(profiles.len() + shared_profiles.len());
        let own_classes = frequent.min(room);

        let key_of = |rank: usize, fold: Fold| {
            let in_fold = by_word[rank][fold.0]?;
            let profile = if rank < own_classes { by_word[rank][Fold::FINISHED.0]?.own() } else { shared(in_fold) };
            Some(ClassKey { len: profile.len, rank: rank.min(own_classes), profile })
        };
        let keys_of = |rank: usize| Fold::each(|fold| key_of(rank, fold));
        let mut classes = BTreeMap::new();
        classes.extend((0..entries.len()).flat_map(keys_of).flatten().map(|key| (key, WordClass::NONE)));
        for (key, class) in &mut classes {
            *class = WordClass(profiles.len() as u16);
            profiles.push(key.profile);
        }
        let classes_of = |rank| keys_of(rank).map(|key| key.map_or(WordClass::NONE, |key| classes[&key]));
        let words = entries.into_iter().enumerate().map(|(rank, entry)| (entry.word.symbols, classes_of(rank)));
        Self { words: words.collect(), profiles, crowded_out: frequent - own_classes }
    }

    /// The words that `fold` knows, with their classes.
    pub fn known_to(&self, fold: Fold) -> impl Iterator<Item = (&[Symbol], WordClass)> {
        let words = self.words.iter().map(move |(symbols, classes)| (&symbols[..], classes[fold.0]));
        words.filter(|&(_, class)| class != WordClass::NONE)
    }

    /// The words with a class of their own.
    pub fn frequent_words(&self) -> impl Iterator<Item = &[Symbol]> {
        let known = self.known_to(Fold::FINISHED);
        known.filter(|(_, class)| self.profiles[class.index()].is_own()).map(|(word, _)| word)
    }
}

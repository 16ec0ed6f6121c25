//! Counts a corpus's words, and gives each its class.
//!
//! The lexicon is jack-knifed: each fold sees only the words and counts that the other folds hold.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::folds::{ByFold, FOLDS, Fold};
use super::hyperparameters::Hyperparameters;
use super::profile::UNLISTED;
use crate::engine::Example;
use crate::engine::fast::word_class::{MAX_WORD, Profile, WordClass};
use crate::model::TagId;
use crate::text::Symbol;

/// With the coarse profiles, these limits keep a class's id within 16 bits.
const MAX_OWN_CLASSES: usize = 22_000;
const MAX_FINE_CLASSES: usize = 22_000;
/// Later word lists count as this one.
const LAST_LIST: usize = 64;

/// How often a word has each tag in each fold.
#[derive(Default)]
pub struct Counts(BTreeMap<TagId, [u32; FOLDS]>);

impl Counts {
    /// For each of its tags, the count in all the other folds.
    pub fn outside(&self, fold: Fold) -> impl Iterator<Item = (TagId, u32)> {
        let outside = move |by_fold: &[u32; FOLDS]| by_fold.iter().sum::<u32>() - by_fold.get(fold.0).unwrap_or(&0);
        self.0.iter().map(move |(&tag, by_fold)| (tag, outside(by_fold)))
    }

    fn total(&self) -> u32 {
        self.0.values().flatten().sum()
    }
}

pub struct CountedWord {
    pub symbols: Vec<Symbol>,
    pub counts: Counts,
    /// The first word list that has it, counting from 1.
    list: u8,
}

impl CountedWord {
    /// `None` if `fold` does not know the word.
    pub fn profile(&self, fold: Fold, sure_tokens: u64) -> Option<Profile> {
        Profile::of(self.symbols.len(), sure_tokens, self.list, self.counts.outside(fold))
    }
}

/// The words of `examples` that are short enough for the lexicon, the most frequent first.
pub fn count_words(examples: &[Example]) -> Vec<CountedWord> {
    let mut counted = HashMap::<Vec<Symbol>, Counts>::new();
    let mut symbols = Vec::new();
    for (index, example) in examples.iter().enumerate() {
        let fold = Fold::of(index, examples.len());
        for (word, tag) in example.tokens().filter(|(word, _)| word.len() <= MAX_WORD) {
            symbols.clear();
            symbols.extend(word.iter().map(|atom| atom.symbol));
            // Only a new word's symbols are copied.
            let counts = match counted.get_mut(&symbols) {
                Some(counts) => counts,
                None => counted.entry(symbols.clone()).or_default(),
            };
            counts.0.entry(tag).or_default()[fold.0] += 1;
        }
    }
    let words = counted.into_iter().map(|(symbols, counts)| CountedWord { symbols, counts, list: UNLISTED });
    let mut words = Vec::from_iter(words);
    words.sort_by_cached_key(|word| (Reverse(word.counts.total()), word.symbols.clone()));
    words
}

/// Whether a word of a word list goes into the lexicon.
pub fn takes_listed(word: &[Symbol]) -> bool {
    (2..=MAX_WORD).contains(&word.len())
}

/// Marks the `words` that the `lists` have, and appends the rest of theirs.
fn add_lists(words: &mut Vec<CountedWord>, lists: &[Vec<Vec<Symbol>>]) {
    let mut first_list = BTreeMap::new();
    for (number, list) in (1..).zip(lists) {
        for word in list.iter().filter(|word| takes_listed(word)) {
            first_list.entry(word).or_insert(LAST_LIST.min(number) as u8);
        }
    }
    for word in words.iter_mut() {
        word.list = first_list.remove(&word.symbols).unwrap_or(UNLISTED);
    }
    for (symbols, list) in first_list {
        words.push(CountedWord { symbols: symbols.clone(), counts: Counts::default(), list });
    }
}

/// The profiles that `words` have so often that they need not be made coarse.
fn fine_profiles(words: &[CountedWord], hyperparameters: Hyperparameters) -> BTreeSet<Profile> {
    let mut tokens = BTreeMap::<Profile, u32>::new();
    for word in words {
        if let Some(profile) = word.profile(Fold::FINISHED, hyperparameters.sure_tokens) {
            *tokens.entry(profile).or_default() += word.counts.total();
        }
    }
    tokens.retain(|_, &mut tokens| tokens >= hyperparameters.second_tag_tokens);
    tokens.into_keys().take(MAX_FINE_CLASSES).collect()
}

/// What tells a class from the others. Ids are given in this order, so that the hot rows lie together.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ClassKey {
    len: usize,
    /// Of its word by frequency, if it is one word. Shared classes come after those.
    rank: usize,
    profile: Profile,
}

pub struct Lexicon {
    /// Each with its class in each fold.
    pub words: Vec<(Vec<Symbol>, ByFold<WordClass>)>,
    /// By class.
    pub profiles: Vec<Profile>,
}

impl Lexicon {
    pub fn count(examples: &[Example], lists: &[Vec<Vec<Symbol>>], hyperparameters: Hyperparameters) -> Self {
        let Hyperparameters { own_tokens, sure_tokens, .. } = hyperparameters;
        let mut words = count_words(examples);
        add_lists(&mut words, lists);
        let own_classes = words.partition_point(|word| word.counts.total() >= own_tokens).min(MAX_OWN_CLASSES);
        let fine = fine_profiles(&words[own_classes..], hyperparameters);

        let key_of = |rank: usize, fold: Fold| {
            let word = &words[rank];
            let in_fold = word.profile(fold, sure_tokens)?;
            let profile = if rank < own_classes {
                word.profile(Fold::FINISHED, sure_tokens)?.own()
            } else if fine.contains(&in_fold) {
                in_fold
            } else {
                in_fold.coarse()
            };
            Some(ClassKey { len: word.symbols.len(), rank: rank.min(own_classes), profile })
        };
        let keys = Vec::from_iter((0..words.len()).map(|rank| Fold::each(|fold| key_of(rank, fold))));

        let distinct_keys = BTreeSet::from_iter(keys.iter().flatten().flatten());
        let mut profiles = Profile::reserved();
        let mut classes = BTreeMap::new();
        for key in distinct_keys {
            classes.insert(key, WordClass(profiles.len() as u16));
            profiles.push(key.profile);
        }
        let class_of = |key: Option<ClassKey>| key.map_or(WordClass::NONE, |key| classes[&key]);
        let words = words.into_iter().zip(&keys).map(|(word, keys)| (word.symbols, keys.map(class_of))).collect();
        Self { words, profiles }
    }

    /// The words that `fold` knows, with their classes.
    pub fn known_to(&self, fold: Fold) -> impl Iterator<Item = (&[Symbol], WordClass)> {
        let words = self.words.iter().map(move |(symbols, classes)| (&symbols[..], classes[fold.0]));
        words.filter(|&(_, class)| class != WordClass::NONE)
    }
}

//! Counts the words of the gold and the silver text, by tag and by fold.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::folds::Fold;
use super::long_words::reliable_long_words;
use super::material::{Material, SILVER_PER_GOLD};
use crate::engine::fast::word_class::MAX_WORD;
use crate::model::TagId;
use crate::text::Symbol;

/// A word that only silver text has, and less often than this, is likely a slip and counts for nothing.
const LEAST_SILVER: u32 = 2;

/// How often a word has one tag in one fold.
#[derive(Clone, Copy)]
struct Count {
    tag: TagId,
    fold: u8,
    gold: u32,
    silver: u32,
}

#[derive(Default)]
pub struct Counts(Vec<Count>);

impl Counts {
    /// Those of all the other folds.
    pub fn outside(&self, fold: Fold) -> Self {
        Self(self.0.iter().copied().filter(|count| Fold(count.fold.into()) != fold).collect())
    }

    pub fn is_in_gold(&self) -> bool {
        self.0.iter().any(|count| count.gold > 0)
    }

    pub fn tags(&self) -> impl Iterator<Item = TagId> {
        self.0.iter().map(|count| count.tag)
    }

    /// How many gold tokens they are worth.
    pub fn tokens(&self) -> u32 {
        let (gold, silver) = self.totals();
        if gold == 0 && silver < LEAST_SILVER {
            return 0;
        }
        gold + silver.div_ceil(SILVER_PER_GOLD)
    }

    /// Each tag with its weight, in the order of the tags.
    pub fn weighted(&self) -> Vec<(TagId, u64)> {
        if self.tokens() == 0 {
            return Vec::new();
        }
        let weight = |count: &Count| u64::from(count.gold) * u64::from(SILVER_PER_GOLD) + u64::from(count.silver);
        let by_tag = self.0.chunk_by(|a, b| a.tag == b.tag);
        by_tag.map(|counts| (counts[0].tag, counts.iter().map(weight).sum())).collect()
    }

    fn totals(&self) -> (u32, u32) {
        self.0.iter().fold((0, 0), |(gold, silver), count| (gold + count.gold, silver + count.silver))
    }

    fn add(&mut self, tag: TagId, fold: Fold, is_silver: bool) {
        let fold = fold.0 as u8;
        let index =
            self.0.binary_search_by_key(&(tag, fold), |count| (count.tag, count.fold)).unwrap_or_else(|index| {
                self.0.insert(index, Count { tag, fold, gold: 0, silver: 0 });
                index
            });
        let count = &mut self.0[index];
        *(if is_silver { &mut count.silver } else { &mut count.gold }) += 1;
    }
}

pub struct CountedWord {
    pub symbols: Vec<Symbol>,
    pub counts: Counts,
}

/// The most frequent first.
pub fn count_words(material: Material) -> Vec<CountedWord> {
    let mut counted = HashMap::<Vec<Symbol>, Counts>::new();
    let mut symbols = Vec::new();
    for (examples, is_silver) in [(material.examples, false), (material.silver, true)] {
        for (index, example) in examples.iter().enumerate() {
            for (word, tag) in example.tokens() {
                symbols.clear();
                symbols.extend(word.iter().map(|atom| atom.symbol));
                // Only a new word's symbols are copied.
                let counts = match counted.get_mut(&symbols) {
                    Some(counts) => counts,
                    None => counted.entry(symbols.clone()).or_default(),
                };
                counts.add(tag, Fold::of(index, examples.len()), is_silver);
            }
        }
    }
    let long_words = reliable_long_words(material);
    counted.retain(|word, counts| counts.tokens() > 0 && (word.len() <= MAX_WORD || long_words.contains(word)));
    let mut words = Vec::from_iter(counted.into_iter().map(|(symbols, counts)| CountedWord { symbols, counts }));
    words.sort_by_cached_key(|word| (Reverse(word.counts.tokens()), word.symbols.clone()));
    words
}

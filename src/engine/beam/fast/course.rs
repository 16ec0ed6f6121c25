//! Training with the `fast` features.
//!
//! The lexicon is jack-knifed: each tenth of the corpus sees only what the other nine hold, so that
//! training meets unknown words as tagging will.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::compiled;
use super::key::Sizes;
use super::lattice::Lattice;
use super::templates::Templates;
use super::trie::{Entries, OwnedTrie};
use super::unit::{self, MAX_WORD, Profile, Unit};
use crate::engine::Example;
use crate::engine::beam::update::Course;
use crate::learn::Weight;
use crate::model::{TagId, Writer};
use crate::text::{Atom, Symbol};

const FOLDS: usize = 10;
/// A word with this many tokens is a unit by itself.
const OWN_UNIT_TOKENS: u32 = 100;
/// A profile with this many keeps its second tag.
const FINE_UNIT_TOKENS: u32 = 30;
/// With the coarse profiles, these limits keep a unit's id within 16 bits.
const MAX_OWN_UNITS: usize = 30_000;
const MAX_FINE_UNITS: usize = 25_000;

/// A count for each fold.
#[derive(Clone, Copy, Default)]
struct Folded([u32; FOLDS]);

impl Folded {
    fn without(&self, fold: Option<usize>) -> u32 {
        self.0.iter().sum::<u32>() - fold.map_or(0, |fold| self.0[fold])
    }
}

/// Folds are contiguous, so that one article's rare words fall in one fold.
fn fold_of(index: usize, examples: usize) -> usize {
    index * FOLDS / examples
}

pub struct FastCourse {
    sizes: Sizes,
    examples: usize,
    profiles: Vec<Profile>,
    lexicon: Entries,
    /// For each fold, the words of the others.
    tries: Vec<OwnedTrie>,
    lattice: Lattice,
}

impl FastCourse {
    pub fn new(examples: &[Example], symbols: usize, tags: usize) -> Self {
        let mut words = BTreeMap::<Vec<Symbol>, BTreeMap<TagId, Folded>>::new();
        for (index, example) in examples.iter().enumerate() {
            for (word, tag) in example.tokens().filter(|(word, _)| word.len() <= MAX_WORD) {
                let counts = words.entry(word.iter().map(|atom| atom.symbol).collect()).or_default();
                counts.entry(tag).or_default().0[fold_of(index, examples.len())] += 1;
            }
        }
        let lexicon = Lexicon::new(words);
        let profiles: Vec<Profile> = lexicon.units.keys().map(|&(profile, _)| profile).collect();
        Self {
            sizes: Sizes { symbols, units: usize::from(Unit::FIRST_WORD.0) + profiles.len(), tags },
            examples: examples.len(),
            profiles,
            lexicon: lexicon.without(None),
            tries: (0..FOLDS).map(|fold| OwnedTrie::build(symbols, &lexicon.without(Some(fold)))).collect(),
            lattice: Lattice::default(),
        }
    }

    /// Prepares for text outside the corpus, with the lexicon that a model gets.
    #[cfg(test)]
    pub fn open_unseen(&mut self, atoms: &[Atom]) {
        self.lattice.fill(atoms, OwnedTrie::build(self.sizes.symbols, &self.lexicon).view(), |_| ());
    }
}

struct Lexicon {
    /// The most frequent first.
    words: Vec<(Vec<Symbol>, BTreeMap<TagId, Folded>)>,
    /// How many of them are units by themselves.
    own: usize,
    units: BTreeMap<(Profile, usize), Unit>,
}

impl Lexicon {
    fn new(words: BTreeMap<Vec<Symbol>, BTreeMap<TagId, Folded>>) -> Self {
        let total = |counts: &BTreeMap<TagId, Folded>| counts.values().map(|count| count.without(None)).sum::<u32>();
        let mut words = Vec::from_iter(words);
        words.sort_by_cached_key(|(_, counts)| Reverse(total(counts)));
        let own = words.partition_point(|(_, counts)| total(counts) >= OWN_UNIT_TOKENS).min(MAX_OWN_UNITS);
        let mut lexicon = Self { words, own, units: BTreeMap::new() };

        let mut tokens = BTreeMap::<Profile, u32>::new();
        for (rank, (_, counts)) in lexicon.words.iter().enumerate().skip(own) {
            *tokens.entry(lexicon.profile(rank, None).unwrap_or_default()).or_default() += total(counts);
        }
        let fine = tokens.into_iter().filter(|&(_, tokens)| tokens >= FINE_UNIT_TOKENS).take(MAX_FINE_UNITS);
        let views = (0..lexicon.words.len()).flat_map(|rank| (0..=FOLDS).map(move |fold| (rank, fold)));
        let coarse = views.filter_map(|(rank, fold)| {
            let profile = lexicon.profile(rank, Some(fold).filter(|&fold| fold < FOLDS))?;
            Some(if rank < own { (profile.own(), rank) } else { (profile.coarse(), 0) })
        });
        lexicon.units = unit::number(fine.map(|(profile, _)| (profile, 0)).chain(coarse));
        lexicon
    }

    fn profile(&self, rank: usize, left_out: Option<usize>) -> Option<Profile> {
        let (word, counts) = &self.words[rank];
        Profile::of(word.len(), counts.iter().map(|(&tag, count)| (tag, count.without(left_out))))
    }

    /// The words that occur outside `fold`, and their prefixes.
    fn without(&self, fold: Option<usize>) -> Entries {
        let mut entries = Entries::new();
        for (rank, (word, _)) in self.words.iter().enumerate() {
            let Some(profile) = self.profile(rank, fold) else { continue };
            entries.entry(word.clone()).or_default().unit = match self.units.get(&(profile, 0)) {
                _ if rank < self.own => self.units[&(profile.own(), rank)],
                Some(&fine) => fine,
                None => self.units[&(profile.coarse(), 0)],
            };
            for len in 1..word.len() {
                let prefix = entries.entry(word[..len].to_vec()).or_default();
                prefix.unit = prefix.unit.max(Unit::prefix(len));
            }
        }
        entries
    }
}

impl Course for FastCourse {
    type Features<'a> = Templates<'a>;

    fn open(&mut self, index: usize, atoms: &[Atom]) {
        self.lattice.fill(atoms, self.tries[fold_of(index, self.examples)].view(), |_| ());
    }

    fn features<'a>(&'a self, _atoms: &'a [Atom]) -> Templates<'a> {
        Templates { sites: self.lattice.sites(), tags: self.sizes.tags }
    }

    fn compile(&self, weights: &[Weight], chunks: usize, writer: &mut Writer) {
        compiled::write(weights, chunks, self.sizes, self.lexicon.clone(), &self.profiles, writer);
    }
}

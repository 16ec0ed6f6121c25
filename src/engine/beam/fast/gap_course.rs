//! Trains the gap classifier by logistic regression.
//!
//! The search must learn how far to trust the classifier on text that it has not seen. So each fifth of the corpus is
//! scored by a classifier trained on the other four, and the one that goes into the model is trained on all five.

use std::collections::HashMap;

use super::gaps::{SCALE, Shapes, next_shapes};
use super::lattice::Lattice;
use super::lexicon::{FOLDS, Lexicon, fold_of};
use super::trie::Entries;
use super::unit::{MAX_WORD, Profile, Unit};
use crate::engine::Example;
use crate::learn::{Logistic, MixedMap, Random, in_parallel, mix};
use crate::text::{Gap, Symbol};

const GROUPS: usize = 5;
const EPOCHS: usize = 4;

/// The gap before an atom.
struct Case {
    /// Where its features end among the example's.
    end: u32,
    /// Whether it is a cut, unless the text forces that.
    label: Option<bool>,
}

#[derive(Default)]
struct Cases {
    /// From the second atom on.
    cases: Vec<Case>,
    features: Vec<u32>,
}

impl Cases {
    fn iter(&self) -> impl Iterator<Item = (&[u32], Option<bool>)> {
        let starts = [0].into_iter().chain(self.cases.iter().map(|case| case.end as usize));
        starts.zip(&self.cases).map(|(start, case)| (&self.features[start..case.end as usize], case.label))
    }
}

/// The weights lie in this order: those of the classes; four for each symbol; one for each gap of each kind of word;
/// and then, as they are met, one for each gap of each bigram and of each longer word.
pub struct GapCourse {
    kinds: usize,
    first_ngram: usize,
    weights: usize,
    bigrams: MixedMap<([Symbol; 2], usize)>,
    long_words: HashMap<Vec<Symbol>, usize>,
    examples: Vec<Cases>,
}

impl GapCourse {
    pub fn new(symbols: usize, tags: usize) -> Self {
        let kinds = size_of::<Shapes>() + 4 * symbols;
        let first_ngram = kinds + Profile::kinds(tags) * (MAX_WORD + 1);
        let (bigrams, long_words, examples) = Default::default();
        Self { kinds, first_ngram, weights: first_ngram, bigrams, long_words, examples }
    }

    /// Lists the features of the next example, whose sites `lattice` holds.
    pub fn add(&mut self, example: &Example, lattice: &Lattice, profiles: &[Profile]) {
        let (atoms, mut found) = (&example.atoms, Vec::new());
        // The weights from `first` on belong to the gaps from `gap` on, which count from 1 here.
        let mut fire = |gap: usize, first: usize, count: usize| found.extend((0..count).map(|k| (gap + k, first + k)));
        let mut key = 0;
        for index in 0..atoms.len() + 2 {
            let site = &lattice.sites[index];
            key = next_shapes(key, lattice.shapes[index]);
            fire(index.saturating_sub(1), key, 1);
            let own = size_of::<Shapes>() + 4 * usize::from(site.symbol());
            if index == 0 {
                fire(0, own + 1, 3)
            } else {
                fire(index - 1, own, 4)
            }

            let Some(rest) = atoms.get(index.wrapping_sub(1)..) else { continue };
            let mut reserve = |count: usize| {
                self.weights += count;
                self.weights - count
            };
            if let [first, second, ..] = rest
                && second.gap != Gap::Cut
            {
                let hash = mix(u64::from(first.symbol.0) << 16 | u64::from(second.symbol.0));
                fire(
                    index,
                    self.bigrams.entry(hash).or_insert_with(|| ([first.symbol, second.symbol], reserve(3))).1,
                    3,
                );
            }
            for len in (1..=MAX_WORD.min(rest.len())).filter(|&len| site.unit(len) >= Unit::FIRST_WORD) {
                fire(index, self.kinds + profiles[site.unit(len).index()].kind() * (MAX_WORD + 1), len + 1);
                if len > 2 {
                    let word = rest[..len].iter().map(|atom| atom.symbol).collect();
                    fire(index, *self.long_words.entry(word).or_insert_with(|| reserve(len + 1)), len + 1);
                }
            }
        }
        found.retain(|(gap, _)| (2..=atoms.len()).contains(gap));
        found.sort_by_key(|&(gap, _)| gap);
        let (gold, mut cases) = (example.tags_by_atom(), Cases::default());
        for (at, gap) in (1..).zip(found.chunk_by(|a, b| a.0 == b.0)) {
            cases.features.extend(gap.iter().map(|&(_, weight)| weight as u32));
            let label = (atoms[at].gap == Gap::Free).then_some(gold[at].is_some());
            cases.cases.push(Case { end: cases.features.len() as u32, label });
        }
        cases.features.shrink_to_fit();
        self.examples.push(cases);
    }

    /// The classifier's weights, and each example's scores from one that never saw it.
    ///
    /// N-grams' weights under `weakest` are dropped, and the rest then get two more epochs.
    pub fn train(&self, weakest: f32, seed: u64, threads: usize) -> (Logistic, Vec<Vec<i16>>) {
        let group = |index: usize| fold_of(index, self.examples.len()) * GROUPS / FOLDS;
        // The longest job first.
        let jobs = Vec::from_iter([None].into_iter().chain((0..GROUPS).map(Some)));
        let mut trained = in_parallel(&jobs, threads, |&left_out| {
            let (held, mut order): (Vec<_>, Vec<_>) =
                (0..self.examples.len()).partition(|&i| Some(group(i)) == left_out);
            let (mut logistic, mut random) = (Logistic::new(self.weights), Random::new(seed));
            for epoch in 0..EPOCHS + if left_out.is_none() { 2 } else { 0 } {
                if epoch == EPOCHS {
                    logistic.drop_weaker(self.first_ngram.., weakest);
                }
                random.shuffle(&mut order);
                for (features, label) in order.iter().flat_map(|&index| self.examples[index].iter()) {
                    label.inspect(|&cut| logistic.learn(features, cut, random.draw()));
                }
            }
            let score = |(features, _): (&[u32], _)| (logistic.score(features) * SCALE).round() as i16;
            let scores = Vec::from_iter(held.iter().map(|&index| self.examples[index].iter().map(score).collect()));
            (left_out.is_none().then_some(logistic), scores)
        });
        let whole = trained[0].0.take().expect("the first job leaves nothing out");
        (whole, trained.into_iter().flat_map(|(_, scores)| scores).collect())
    }

    /// Rounds the weights, and sums those of each key of the trie for the lexicon without `fold`.
    pub fn compile(&self, logistic: &Logistic, lexicon: &Lexicon, fold: Option<usize>) -> (Entries, Box<Shapes>) {
        let weight = |index: usize| (logistic.weight(index) * SCALE).round() as i16;
        let mut entries = lexicon.keys();
        let mut add = |key: &[Symbol], lane: usize, first: usize, count: usize| {
            if (first..first + count).any(|index| weight(index) != 0) {
                let lanes = entries.entry(key.to_vec()).or_default()[lane..].iter_mut();
                lanes.zip(first..first + count).for_each(|(sum, index)| *sum = sum.saturating_add(weight(index)));
            }
        };
        for (symbol, first) in (0..).zip((size_of::<Shapes>()..self.kinds).step_by(4)) {
            add(&[Symbol(symbol)], 0, first, 4);
        }
        self.bigrams.values().for_each(|(pair, first)| add(pair, 1, *first, 3));
        for (word, unit) in lexicon.words(fold) {
            let kind = self.kinds + lexicon.profiles[unit.index()].kind() * (MAX_WORD + 1);
            for first in [kind].into_iter().chain(self.long_words.get(word).copied()) {
                add(word, usize::from(word.len() <= 2), first, word.len() + 1);
            }
        }
        (entries, Box::new(std::array::from_fn(|key| weight(key).clamp(-127, 127) as i8)))
    }

    /// The sum of the rounded weights of each gap of the example `index`.
    #[cfg(test)]
    pub fn rounded_scores(&self, logistic: &Logistic, index: usize) -> Vec<i16> {
        let weight = |&index: &u32| (logistic.weight(index as usize) * SCALE).round() as i16;
        self.examples[index].iter().map(|(features, _)| features.iter().map(weight).sum()).collect()
    }
}

//! Trains the tag classifier.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::folds::{FoldPair, Origin};
use super::hyperparameters::{Hyperparameters, importance};
use super::indexed::OwnedIndexedWeights;
use crate::engine::fast::indexed::Feature;
use crate::engine::fast::scores::TagScore;
use crate::engine::fast::tag_classifier::{CONTEXT_STARTS, WORD, WORD_SLOTS};
use crate::engine::fast::word_class::Profile;
use crate::learn::{MixedMap, Ragged, Random, Softmax, mix};
use crate::model::TagId;
use crate::simd::chunks_for;

const EPOCHS: usize = 3;
/// So many words that lie together in the text are learned together, which spares the cache.
const RUN: usize = 8;
/// Where weak weights are dropped, those under this, in log odds, go before the last epoch.
const WEAKEST: f32 = 0.2;
/// What a word's usual tag and its second start from, in log odds.
const HEAD_STARTS: [i8; 2] = [4, 2];

/// Each feature's weight for each tag, or for the first few tags.
pub type TagRows = BTreeMap<Feature, Vec<i8>>;

/// Those as tagging reads them.
pub type PackedTagRows = OwnedIndexedWeights<WORD_SLOTS>;

/// The row that a word with this profile starts from.
pub fn head_start(profile: Profile) -> Vec<i8> {
    let mut row = Vec::new();
    for (tag, log_odds) in profile.tags().zip(HEAD_STARTS) {
        row.resize(row.len().max(tag.index() + 1), 0);
        row[tag.index()] = log_odds * TagScore::SCALE as i8;
    }
    row
}

/// What is known before any example.
pub fn untrained_rows(profiles: &[Profile]) -> TagRows {
    profiles.iter().zip(0..).map(|(&profile, class)| (WORD.feature(class), head_start(profile))).collect()
}

/// Equal rows are stored once. Those of the first `rows` lie together, and past 65,535 the rest are lost.
pub fn pack<'a>(rows: impl IntoIterator<Item = (Feature, &'a [i8])>, tags: usize) -> PackedTagRows {
    let mut packed = PackedTagRows::new(CONTEXT_STARTS, chunks_for(tags));
    let mut indices = HashMap::<&[i8], u16>::from([(&[][..], 0)]);
    for (feature, weights) in rows {
        let without_last_zeros = weights.iter().rposition(|&weight| weight != 0).map_or(0, |last| last + 1);
        let weights = &weights[..without_last_zeros];
        if let Some(index) = indices.get(weights).copied().or_else(|| packed.add_row(weights)) {
            indices.insert(weights, index);
            packed.set_row(feature, index);
        }
    }
    packed
}

struct Labelled {
    tag: TagId,
    origin: Origin,
}

struct CountedFeature {
    feature: Feature,
    count: u32,
}

#[derive(Default)]
pub struct TagTrainer {
    ids: MixedMap<u32>,
    /// By id.
    features: Vec<CountedFeature>,
    words: Vec<Labelled>,
    /// For each word, the ids of its features.
    word_features: Ragged<u32>,
}

impl TagTrainer {
    /// Adds a word with these features that should get `tag`.
    pub fn add(&mut self, features: impl Iterator<Item = Feature>, tag: TagId, origin: Origin) {
        for feature in features {
            let id = *self.ids.entry(mix(feature.into())).or_insert_with(|| {
                self.features.push(CountedFeature { feature, count: 0 });
                self.features.len() as u32 - 1
            });
            self.features[id as usize].count += 1;
            self.word_features.items.push(id);
        }
        self.word_features.close();
        self.words.push(Labelled { tag, origin });
    }

    /// `before` with what the words outside `held_out` teach. `prior` says how slowly a feature moves.
    pub fn train(
        &self,
        before: &TagRows,
        tags: usize,
        held_out: Option<FoldPair>,
        prior: impl Fn(Feature) -> f32,
        hyperparameters: Hyperparameters,
    ) -> PackedTagRows {
        let mut softmax = Softmax::new(tags, hyperparameters.rates.tag_classifier);
        for &CountedFeature { feature, .. } in &self.features {
            let start = before.get(&feature).into_iter().flatten();
            softmax.add_feature(start.map(|&weight| TagScore(weight.into()).log_odds()), prior(feature));
        }
        let is_chosen = |&word: &u32| Some(self.words[word as usize].origin.pair) != held_out;
        let chosen = Vec::from_iter((0..self.words.len() as u32).filter(is_chosen));
        let mut random = Random::new(hyperparameters.seed);
        let mut runs = Vec::from_iter(chosen.chunks(RUN));
        let epochs = hyperparameters.epochs(EPOCHS);
        for epoch in 1..=epochs {
            if epoch == epochs && hyperparameters.drops_weak_weights {
                softmax.drop_weaker(WEAKEST);
            }
            random.shuffle(&mut runs);
            for (index, &word) in runs.iter().copied().flatten().enumerate() {
                let Labelled { tag, origin } = self.words[word as usize];
                let importance = importance(origin, epoch == epochs, index, chosen.len());
                softmax.learn(self.word_features.get(word as usize), tag.index(), importance);
            }
        }
        self.compile(&softmax, before, tags)
    }

    /// The rounded rows of `softmax`, and those of `before` that no word had.
    fn compile(&self, softmax: &Softmax, before: &TagRows, tags: usize) -> PackedTagRows {
        // The hot rows come first, and so share their cache lines.
        let mut ids = Vec::from_iter(0..self.features.len());
        ids.sort_by_cached_key(|&id| Reverse(self.features[id].count));
        let round = |weight: &f32| (weight * TagScore::SCALE as f32).round() as i8;
        let rounded = |id: usize| Vec::from_iter(softmax.weights(id).iter().map(round));
        let learned = Vec::from_iter(ids.into_iter().map(|id| (self.features[id].feature, rounded(id))));

        let learned = learned.iter().map(|(feature, row)| (*feature, &row[..]));
        let untouched = before.iter().map(|(feature, row)| (*feature, &row[..]));
        let untouched = untouched.filter(|&(feature, _)| !self.ids.contains_key(&mix(feature.into())));
        pack(learned.chain(untouched), tags)
    }
}

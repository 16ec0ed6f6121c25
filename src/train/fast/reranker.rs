//! Trains a reranker, or the confidence, which has the same form.

use super::folds::{FoldPair, Origin};
use super::hyperparameters::{Hyperparameters, importance};
use crate::engine::fast::reranker::{FeatureHash, FeatureKey, Instance, Slot, Table};
use crate::engine::fast::scores::RerankerScore;
use crate::learn::{AdaGrad, Logistic, MixedMap, Random, mix};
use crate::model::TableUse;

const EPOCHS: usize = 4;
/// So many instances that lie together in the text are learned together, which spares the cache.
const RUN: usize = 16;
/// Even the smallest table has room for what adapting adds. Past the largest, place and check would share their bits.
const LEAST_PLACES: usize = 1 << 17;
const MOST_PLACES: usize = 1 << 24;
/// A table has a place for one in so many features. Most of them are weak, and a small table stays in the cache.
const FEATURES_PER_PLACE: usize = 4;

/// A table, and the feature in each of its places.
#[derive(Clone)]
pub struct Reranker {
    pub table: Box<Table>,
    keys: Vec<FeatureKey>,
    /// How many places it lacked for its features.
    left_out: usize,
}

impl Reranker {
    pub fn untrained() -> Self {
        Self::with_places(LEAST_PLACES)
    }

    fn with_places(places: usize) -> Self {
        Self { table: bytemuck::zeroed_slice_box(places), keys: vec![FeatureKey::default(); places], left_out: 0 }
    }

    /// From a model file, which has only the [`Self::used_keys`].
    pub fn from_stored(table: &Table, used_keys: &[FeatureKey]) -> Self {
        let mut reranker = Self::with_places(table.len());
        reranker.table.copy_from_slice(table);
        let used_places = (0..table.len()).filter(|&place| table[place].weight != 0);
        for (place, &key) in used_places.zip(used_keys) {
            reranker.keys[place] = key;
        }
        reranker
    }

    /// The keys of the weights that are not zero, in the table's order.
    pub fn used_keys(&self) -> Vec<FeatureKey> {
        self.table.iter().zip(&self.keys).filter(|(slot, _)| slot.weight != 0).map(|(_, &key)| key).collect()
    }

    pub fn usage(&self, name: &str) -> TableUse {
        TableUse { name: name.into(), size: self.table.len(), used: self.used_keys().len(), left_out: self.left_out }
    }

    /// One to go on from with so many `features`. An untrained one grows to suit them, but weights cannot be moved.
    fn for_features(&self, features: usize) -> Self {
        let wanted = features / FEATURES_PER_PLACE;
        let mut reranker = if self.table.iter().all(|slot| slot.weight == 0) {
            Self::with_places(wanted.next_power_of_two().clamp(LEAST_PLACES, MOST_PLACES))
        } else {
            self.clone()
        };
        reranker.left_out = wanted.saturating_sub(reranker.table.len());
        reranker
    }

    /// Adds to a feature's weight. Of two that want one place, the stronger has it.
    fn add(&mut self, hash: FeatureHash, key: FeatureKey, weight: i8) {
        let place = hash.place(self.table.len());
        let slot = &mut self.table[place];
        if slot.weight != 0 && slot.check == hash.check() {
            slot.weight = slot.weight.saturating_add(weight);
        } else if weight.unsigned_abs() > slot.weight.unsigned_abs() {
            *slot = Slot { check: hash.check(), weight };
            self.keys[place] = key;
        }
    }
}

struct Labelled {
    /// The log odds before its features.
    start: f32,
    /// Whether they should end above zero.
    label: bool,
    origin: Origin,
}

#[derive(Default)]
pub struct RerankerTrainer {
    /// By hash.
    ids: MixedMap<u32>,
    /// By id.
    features: Vec<(FeatureHash, FeatureKey)>,
    instances: Vec<Labelled>,
    /// The ids of the features of each instance in turn. All have as many.
    instance_features: Vec<u32>,
}

impl RerankerTrainer {
    /// Adds an instance whose score starts at `start`, and should end above zero if `label` is true.
    pub fn add(&mut self, instance: &impl Instance, start: RerankerScore, label: bool, origin: Origin) {
        instance.each_feature(|hash, key| self.add_feature(hash, key));
        self.instances.push(Labelled { start: start.log_odds(), label, origin });
    }

    #[inline(never)]
    fn add_feature(&mut self, hash: FeatureHash, key: FeatureKey) {
        let id = self.ids.entry(mix(hash.0.into())).or_insert_with(|| {
            self.features.push((hash, key));
            self.features.len() as u32 - 1
        });
        self.instance_features.push(*id);
    }

    fn features_of(&self, instance: usize) -> &[u32] {
        let count = self.instance_features.len() / self.instances.len();
        &self.instance_features[instance * count..][..count]
    }

    /// `before` with what the instances outside `held_out` teach.
    pub fn train(
        &self,
        before: &Reranker,
        held_out: Option<FoldPair>,
        adagrad: AdaGrad,
        hyperparameters: Hyperparameters,
    ) -> Reranker {
        let is_chosen = |&index: &usize| Some(self.instances[index].origin.pair) != held_out;
        let chosen = Vec::from_iter((0..self.instances.len()).filter(is_chosen));
        let mut logistic = Logistic::new(self.features.len(), adagrad);
        let mut features = self.features.len();
        if hyperparameters.drops_weak_weights {
            features -= self.drop_features_of_one_passage(&chosen, &mut logistic);
        }
        let mut after = before.for_features(features);
        let mut random = Random::new(hyperparameters.seed);
        let mut runs = Vec::from_iter(chosen.chunks(RUN));
        let epochs = hyperparameters.epochs(EPOCHS);
        for epoch in 1..=epochs {
            if epoch == epochs / 2 + 1 {
                self.keep_one_for_each_place(after.table.len(), &mut logistic);
            }
            random.shuffle(&mut runs);
            for (done, &index) in runs.iter().copied().flatten().enumerate() {
                let Labelled { start, label, origin } = self.instances[index];
                let importance = importance(origin, epoch == epochs, done, chosen.len());
                logistic.learn(self.features_of(index), start, label, importance, random.draw());
            }
        }
        for (id, &(hash, key)) in self.features.iter().enumerate() {
            after.add(hash, key, (logistic.weight(id) * RerankerScore::SCALE as f32).round() as i8);
        }
        after
    }

    /// Such a feature only learns its passage by heart, and would take a place. A passage is a 64th of the text.
    /// Returns how many they are.
    fn drop_features_of_one_passage(&self, chosen: &[usize], logistic: &mut Logistic) -> usize {
        let mut passages = vec![0_u64; self.features.len()];
        for (rank, &instance) in chosen.iter().enumerate() {
            let passage = rank * u64::BITS as usize / chosen.len();
            for &id in self.features_of(instance) {
                passages[id as usize] |= 1 << passage;
            }
        }
        let mut dropped = 0;
        for (id, passages) in passages.into_iter().enumerate() {
            if passages.count_ones() < 2 {
                logistic.drop(id);
                dropped += 1;
            }
        }
        dropped
    }

    /// Of the features that want one place in the table, the most useful so far goes on learning.
    fn keep_one_for_each_place(&self, places: usize, logistic: &mut Logistic) {
        let mut holders = vec![None; places];
        for (id, (hash, _)) in self.features.iter().enumerate() {
            let holder = &mut holders[hash.place(places)];
            if holder.is_some_and(|holder| logistic.importance(holder) >= logistic.importance(id)) {
                logistic.drop(id);
            } else if let Some(loser) = holder.replace(id) {
                logistic.drop(loser);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use fearless_simd::prelude::*;

    use super::*;
    use crate::engine::fast::reranker::{Batch, instance};
    use crate::simd::{Ints, Vectors, count_from, vectorized};

    instance! {
        Pair, "test"
        attributes { a: Number, b: Number, }
        templates { [a] [b] [a b] }
    }

    /// Learns whether the sum of two numbers is even, which only the template with both can tell.
    #[test]
    fn an_instances_score_is_the_sum_of_its_own_features_weights_on_every_instruction_set() {
        let pairs = || (0..20_u32).flat_map(|a| (0..20).map(move |b| (Pair { a, b }, (a + b).is_multiple_of(2))));
        let mut trainer = RerankerTrainer::default();
        for (pair, label) in (0..50).flat_map(|_| pairs()) {
            trainer.add(&pair, RerankerScore(0), label, Origin { pair: FoldPair(0), is_silver: false });
        }
        let adagrad = AdaGrad { rate: 0.1, prior: 1.0, dropout: 0 };
        let reranker = trainer.train(&Reranker::untrained(), None, adagrad, Hyperparameters::fresh(1 << 20, 1));

        let weights = reranker.table.iter().filter(|slot| slot.weight != 0).map(|slot| i32::from(slot.weight));
        let listed: HashMap<FeatureKey, i32> = reranker.used_keys().into_iter().zip(weights).collect();
        let mut right = 0;
        for (pair, label) in pairs() {
            let mut sum = RerankerScore(0);
            pair.each_feature(|_, key| sum.0 += listed.get(&key).unwrap_or(&0));
            assert_eq!(pair.score(&reranker.table), sum);
            for vectors in Vectors::all() {
                let scores = vectorized!(vectors, simd => {
                    let batch = Pair { a: count_from(simd, 0), b: Ints::splat(simd, pair.b) };
                    *batch.scores(simd, &reranker.table)
                });
                assert!(scores.get(pair.a as usize).is_none_or(|&score| score as i32 == sum.0));
            }
            right += usize::from((sum.0 > 0) == label);
        }
        assert!(right > 390, "{right}");
        assert_eq!(Pair::descriptions()[2].name, "test: a b");
    }
}

//! Trains a reranker, or the confidence, which has the same form.

use super::folds::FoldPair;
use super::hyperparameters::Hyperparameters;
use crate::engine::fast::reranker::{FeatureHash, FeatureKey, Instance, PLACES, Slot, Table};
use crate::engine::fast::scores::RerankerScore;
use crate::learn::{AdaGrad, Logistic, MixedMap, Random, mix};

const EPOCHS: usize = 4;
/// So many instances that lie together in the text are learned together, which spares the cache.
const RUN: usize = 16;

/// A table, and the feature in each of its places.
#[derive(Clone)]
pub struct Reranker {
    pub table: Box<Table>,
    keys: Vec<FeatureKey>,
}

impl Reranker {
    pub fn untrained() -> Self {
        Self { table: bytemuck::zeroed_box(), keys: vec![FeatureKey::default(); PLACES] }
    }

    /// From a model file, which has only the [`Self::used_keys`].
    pub fn from_stored(table: &Table, used_keys: &[FeatureKey]) -> Self {
        let mut reranker = Self::untrained();
        reranker.table.copy_from_slice(table);
        let used_places = (0..PLACES).filter(|&place| table[place].weight != 0);
        for (place, &key) in used_places.zip(used_keys) {
            reranker.keys[place] = key;
        }
        reranker
    }

    /// The keys of the weights that are not zero, in the table's order.
    pub fn used_keys(&self) -> Vec<FeatureKey> {
        (0..PLACES).filter(|&place| self.table[place].weight != 0).map(|place| self.keys[place]).collect()
    }

    /// Adds to a feature's weight. Of two that want one place, the stronger has it.
    fn add(&mut self, hash: FeatureHash, key: FeatureKey, weight: i8) {
        let slot = &mut self.table[hash.place()];
        if slot.weight != 0 && slot.check == hash.check() {
            slot.weight = slot.weight.saturating_add(weight);
        } else if weight.unsigned_abs() > slot.weight.unsigned_abs() {
            *slot = Slot { check: hash.check(), weight };
            self.keys[hash.place()] = key;
        }
    }
}

struct Labelled {
    /// The log odds before its features.
    start: f32,
    /// Whether they should end above zero.
    label: bool,
    pair: FoldPair,
}

#[derive(Default)]
pub struct RerankerTrainer {
    /// Features that tagging cannot tell apart share an id.
    ids: MixedMap<u32>,
    /// By id.
    features: Vec<(FeatureHash, FeatureKey)>,
    instances: Vec<Labelled>,
    /// The ids of the features of each instance in turn. All have as many.
    instance_features: Vec<u32>,
}

impl RerankerTrainer {
    /// Adds an instance whose score starts at `start`, and should end above zero if `label` is true.
    pub fn add(&mut self, instance: &impl Instance, start: RerankerScore, label: bool, pair: FoldPair) {
        instance.each_feature(|hash, key| self.add_feature(hash, key));
        self.instances.push(Labelled { start: start.log_odds(), label, pair });
    }

    #[inline(never)]
    fn add_feature(&mut self, hash: FeatureHash, key: FeatureKey) {
        let identity = mix((hash.place() as u64) << u8::BITS | u64::from(hash.check()));
        let id = self.ids.entry(identity).or_insert_with(|| {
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
        let is_chosen = |&index: &usize| Some(self.instances[index].pair) != held_out;
        let chosen = Vec::from_iter((0..self.instances.len()).filter(is_chosen));
        let mut logistic = Logistic::new(self.features.len(), adagrad);
        if hyperparameters.drops_weak_weights {
            self.drop_features_of_one_passage(&chosen, &mut logistic);
        }
        let mut random = Random::new(hyperparameters.seed);
        let mut runs = Vec::from_iter(chosen.chunks(RUN));
        let epochs = hyperparameters.epochs(EPOCHS);
        for epoch in 0..epochs {
            if epoch == epochs / 2 {
                self.keep_one_for_each_place(&mut logistic);
            }
            random.shuffle(&mut runs);
            for &index in runs.iter().copied().flatten() {
                let Labelled { start, label, .. } = self.instances[index];
                logistic.learn(self.features_of(index), start, label, random.draw());
            }
        }
        let mut after = before.clone();
        for (id, &(hash, key)) in self.features.iter().enumerate() {
            after.add(hash, key, (logistic.weight(id) * RerankerScore::SCALE as f32).round() as i8);
        }
        after
    }

    /// Such a feature only learns its passage by heart, and would take a place. A passage is a 64th of the text.
    fn drop_features_of_one_passage(&self, chosen: &[usize], logistic: &mut Logistic) {
        let mut passages = vec![0_u64; self.features.len()];
        for (rank, &instance) in chosen.iter().enumerate() {
            let passage = rank * u64::BITS as usize / chosen.len();
            for &id in self.features_of(instance) {
                passages[id as usize] |= 1 << passage;
            }
        }
        for (id, passages) in passages.into_iter().enumerate() {
            if passages.count_ones() < 2 {
                logistic.drop(id);
            }
        }
    }

    /// Of the features that want one place in the table, the most useful so far goes on learning.
    fn keep_one_for_each_place(&self, logistic: &mut Logistic) {
        let mut holders = vec![None; PLACES];
        for (id, (hash, _)) in self.features.iter().enumerate() {
            let holder = &mut holders[hash.place()];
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

    use super::*;
    use crate::engine::fast::reranker::instance;
    use crate::simd::{Vectors, vectorized};

    instance! {
        Pair, "test"
        attributes { a: Number, b: Number, }
        templates { [a] [b] [a b] }
    }

    // More than one vector holds.
    instance! {
        LongPair, "test"
        attributes { a: Number, b: Number, }
        templates { [a] [b] [a] [b] [a] [b] [a] [b] [a] [b] [a] [b] [a] [b] [a] [b] [a b] }
    }

    /// Learns whether the sum of two numbers is even, which only the template with both can tell.
    fn check<I: Instance>(make: fn(u32, u32) -> I) {
        let pairs = || (0..20).flat_map(|a| (0..20).map(move |b| (make(a, b), (a + b).is_multiple_of(2))));
        let mut trainer = RerankerTrainer::default();
        for (pair, label) in (0..50).flat_map(|_| pairs()) {
            trainer.add(&pair, RerankerScore(0), label, FoldPair(0));
        }
        let adagrad = AdaGrad { rate: 0.1, prior: 1.0, dropout: 0 };
        let reranker = trainer.train(&Reranker::untrained(), None, adagrad, Hyperparameters::fresh(1 << 20, 1));

        let weights = reranker.table.iter().filter(|slot| slot.weight != 0).map(|slot| i32::from(slot.weight));
        let listed: HashMap<FeatureKey, i32> = reranker.used_keys().into_iter().zip(weights).collect();
        let mut right = 0;
        for (pair, label) in pairs() {
            let mut sum = RerankerScore(0);
            pair.each_feature(|_, key| sum.0 += listed.get(&key).unwrap_or(&0));
            assert_eq!(pair.plain_score(&reranker.table), sum);
            for vectors in [Vectors::detect(), Vectors::portable()] {
                assert_eq!(vectorized!(vectors, simd => pair.score(simd, &reranker.table)), sum);
            }
            right += usize::from((sum.0 > 0) == label);
        }
        assert!(right > 390, "{right}");
    }

    #[test]
    fn an_instances_score_is_the_sum_of_its_own_features_weights_on_every_instruction_set() {
        check(|a, b| Pair { a, b });
        check(|a, b| LongPair { a, b });
        assert_eq!(Pair::descriptions()[2].name, "test: a b");
    }
}

//! Trains a table of duels.

use super::effort::Effort;
use crate::engine::beam::fast::duel::{Case, Hash, Key, PLACES, SCALE, Slot, Table};
use crate::learn::{Logistic, MixedMap, Pace, Random, mix};

const EPOCHS: usize = 4;
/// Duels that lie together in the text are learned together, which spares the cache.
const RUN: usize = 16;

/// A table, and the feature in each of its places.
#[derive(Clone)]
pub struct Duels {
    pub table: Box<Table>,
    keys: Vec<Key>,
}

impl Duels {
    pub fn empty() -> Self {
        Self { table: bytemuck::zeroed_box(), keys: vec![Key::default(); PLACES] }
    }

    /// The inverse of [`Self::listed_keys`].
    pub fn with_keys(table: &Table, listed: &[Key]) -> Self {
        let mut duels = Self::empty();
        duels.table.copy_from_slice(table);
        let used = duels.keys.iter_mut().zip(table).filter(|(_, slot)| slot.weight != 0);
        used.zip(listed).for_each(|((key, _), listed)| *key = *listed);
        duels
    }

    /// The keys of the weights that are not zero, in the table's order.
    pub fn listed_keys(&self) -> Vec<Key> {
        self.keys.iter().zip(&*self.table).filter(|(_, slot)| slot.weight != 0).map(|(&key, _)| key).collect()
    }

    /// Adds to a feature's weight. Of two that want one place, the stronger has it.
    fn add(&mut self, hash: Hash, key: Key, weight: i8) {
        let slot = &mut self.table[hash.place()];
        if slot.weight != 0 && slot.check == hash.check() {
            slot.weight = slot.weight.saturating_add(weight);
        } else if weight.unsigned_abs() > slot.weight.unsigned_abs() {
            (*slot, self.keys[hash.place()]) = (Slot { check: hash.check(), weight }, key);
        }
    }
}

struct Duel {
    start: f32,
    label: bool,
    group: u8,
}

#[derive(Default)]
pub struct DuelCourse {
    ids: MixedMap<u32>,
    /// By id.
    known: Vec<(Hash, Key)>,
    duels: Vec<Duel>,
    /// As many for each duel.
    features: Vec<u32>,
}

impl DuelCourse {
    /// Adds a duel whose score starts at `start`, and should end above zero if `label` is true.
    pub fn add(&mut self, case: &impl Case, start: i32, label: bool, group: usize) {
        case.each_feature(|hash, key| {
            let identity = mix((hash.place() as u64) << 8 | u64::from(hash.check()));
            self.features.push(*self.ids.entry(identity).or_insert_with(|| {
                self.known.push((hash, key));
                self.known.len() as u32 - 1
            }));
        });
        self.duels.push(Duel { start: start as f32 / SCALE as f32, label, group: group as u8 });
    }

    fn features(&self, duel: usize) -> &[u32] {
        let count = self.features.len() / self.duels.len();
        &self.features[duel * count..][..count]
    }

    /// `before` with what the duels outside the group `left_out` teach.
    pub fn train(&self, before: &Duels, left_out: Option<usize>, pace: Pace, effort: Effort) -> Duels {
        let chosen = Vec::from_iter((0..self.duels.len()).filter(|&i| Some(self.duels[i].group.into()) != left_out));
        let (mut logistic, mut random) = (Logistic::new(self.known.len(), pace), Random::new(effort.seed));
        if effort.frugal {
            // A feature of one passage alone only learns that passage by heart, and would take a place.
            let mut passages = vec![0_u64; self.known.len()];
            for (rank, &duel) in chosen.iter().enumerate() {
                self.features(duel).iter().for_each(|&id| passages[id as usize] |= 1 << (rank * 64 / chosen.len()));
            }
            (0..self.known.len()).filter(|&id| passages[id].count_ones() < 2).for_each(|id| logistic.drop(id));
        }
        let mut runs = Vec::from_iter(chosen.chunks(RUN));
        let epochs = effort.epochs(EPOCHS);
        for epoch in 0..epochs {
            if epoch == epochs / 2 {
                self.keep_one_for_each_place(&mut logistic);
            }
            random.shuffle(&mut runs);
            for &index in runs.iter().copied().flatten() {
                logistic.learn(self.features(index), self.duels[index].start, self.duels[index].label, random.draw());
            }
        }
        let mut after = before.clone();
        for (id, &(hash, key)) in self.known.iter().enumerate() {
            after.add(hash, key, (logistic.weight(id) * SCALE as f32).round() as i8);
        }
        after
    }

    fn keep_one_for_each_place(&self, logistic: &mut Logistic) {
        let mut holders = vec![None; PLACES];
        for (id, (hash, _)) in self.known.iter().enumerate() {
            match holders[hash.place()].replace(id) {
                Some(holder) if logistic.worth(holder) >= logistic.worth(id) => {
                    holders[hash.place()] = Some(holder);
                    logistic.drop(id);
                }
                Some(holder) => logistic.drop(holder),
                None => {}
            }
        }
    }
}

#[test]
fn a_duels_score_is_the_sum_of_its_own_features_weights_on_every_instruction_set() {
    use crate::engine::beam::fast::duel::case;
    case! { Pair, "test" { a: Number, b: Number, } [a] [b] [a b] }
    let (mut course, label) = (DuelCourse::default(), |a: u32, b: u32| (a + b).is_multiple_of(2));
    let pairs = || (0..20).flat_map(|a| (0..20).map(move |b| Pair { a, b }));
    (0..50).flat_map(|_| pairs()).for_each(|pair| course.add(&pair, 0, label(pair.a, pair.b), 0));
    let duels =
        course.train(&Duels::empty(), None, Pace { rate: 0.1, prior: 1.0, dropout: 0 }, Effort::fresh(1 << 20, 1));
    let weights = duels.table.iter().filter(|slot| slot.weight != 0).map(|slot| i32::from(slot.weight));
    let listed: std::collections::HashMap<Key, i32> = duels.listed_keys().into_iter().zip(weights).collect();
    let mut right = 0;
    for pair in pairs() {
        let mut sum = 0;
        pair.each_feature(|_, key| sum += listed.get(&key).unwrap_or(&0));
        assert_eq!(pair.plain_score(&duels.table), sum);
        for level in [fearless_simd::Level::new(), fearless_simd::Level::baseline()] {
            assert_eq!(fearless_simd::dispatch!(level, simd => pair.score(simd, &duels.table)), sum);
        }
        right += usize::from((sum > 0) == label(pair.a, pair.b));
    }
    assert!(right > 390 && Pair::templates()[2].0 == "test: a b", "{right}");
}

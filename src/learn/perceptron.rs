//! The averaged perceptron (Collins, 2002).
//!
//! The search sees weights as saturating bytes even while they are learned. Training therefore adapts to the range that
//! a model file can hold, and runs on the same vector code as tagging.

use super::hash::{MixedMap, mix};
use super::packing::{FREE_LANE, Weight};
use super::weights::Handle;
use crate::simd::{Chunk, ROW_PADDING};

/// Part of an update: add `count` steps to one weight.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub key: u64,
    pub lane: u8,
    pub count: i32,
}

/// A weight averaged over training.
#[derive(Clone, Copy, Debug)]
struct Average {
    key: u64,
    lane: u8,
    value: f32,
}

impl Average {
    /// The nearest weight that a model can hold, unless that is zero.
    fn quantised(&self) -> Option<Weight> {
        Some(Weight { key: self.key, lane: self.lane, value: self.value.round() as i8 }).filter(|w| w.value != 0)
    }
}

/// How far an update moves a weight.
#[derive(Clone, Copy, Debug)]
pub struct Rate {
    pub step: u8,
    /// The largest weight, either way.
    pub limit: i8,
    /// With this, a weight's steps shrink as in AdaGrad: to 71% after so many updates, and to half after thrice that.
    pub patience: Option<f32>,
}

/// A weight that has been changed.
struct ChangedWeight {
    lane: u8,
    /// Before rounding.
    value: f32,
    /// The sum of the squares of the updates' counts.
    squares: f32,
    /// The sum of each change times the clock at that moment. The average follows from it.
    moments: f64,
}

struct Feature {
    key: u64,
    weights: Vec<ChangedWeight>,
}

pub struct Perceptron {
    chunks: usize,
    rate: Rate,
    /// These two hold the rounded weights, which the search reads.
    handles: MixedMap<Handle>,
    rows: Vec<Chunk>,
    features: MixedMap<Feature>,
    /// How many examples have ended.
    clock: i64,
    /// Whether only the features that it has already may get weights.
    is_closed: bool,
}

impl Perceptron {
    /// All weights zero, in rows of `chunks` chunks.
    pub fn new(chunks: usize, rate: Rate) -> Self {
        let rows = vec![Chunk::default(); chunks + ROW_PADDING];
        let (handles, features) = Default::default();
        Self { chunks, rate, handles, rows, features, clock: 0, is_closed: false }
    }

    /// A new one, in which only those features can get weights that have one here whose average `is_strong`.
    pub fn with_only(&self, is_strong: impl Fn(u64, f32) -> bool) -> Self {
        let mut closed = Self { is_closed: true, ..Self::new(self.chunks, self.rate) };
        for Average { key, .. } in self.averages().into_iter().filter(|average| is_strong(average.key, average.value)) {
            closed.features.insert(mix(key), Feature { key, weights: Vec::new() });
        }
        closed
    }

    /// Gives a new perceptron these weights.
    pub fn start_from(&mut self, weights: &[Weight]) {
        // They are nearly right already, so where steps shrink they start at three tenths.
        let head_start = 10.0 * self.rate.patience.unwrap_or_default();
        for weight in weights {
            self.change(weight.key, weight.lane, |squares| {
                *squares = head_start;
                weight.value.into()
            });
        }
    }

    #[inline(always)]
    pub fn find(&self, key: u64) -> Handle {
        self.handles.get(&mix(key)).copied().unwrap_or_default()
    }

    /// With padding after them.
    #[inline(always)]
    pub fn rows(&self) -> &[Chunk] {
        &self.rows
    }

    /// Applies `changes` and empties it. Changes that cancel out leave no trace. `factor` scales a feature's steps.
    pub fn update(&mut self, changes: &mut Vec<Change>, factor: impl Fn(u64) -> f32) {
        let Rate { step, patience, .. } = self.rate;
        let weight_of = |change: &Change| (change.key, change.lane);
        changes.sort_unstable_by_key(weight_of);
        for same in changes.chunk_by(|a, b| weight_of(a) == weight_of(b)) {
            let count = same.iter().map(|change| change.count).sum::<i32>() as f32;
            if count != 0.0 && (!self.is_closed || self.features.contains_key(&mix(same[0].key))) {
                self.change(same[0].key, same[0].lane, |squares| {
                    *squares += count * count;
                    let shrinking = patience.map_or(1.0, |patience| (patience / (patience + *squares)).sqrt());
                    count * f32::from(step) * shrinking * factor(same[0].key)
                });
            }
        }
        changes.clear();
    }

    /// Ends one example: the weights as they stand count once more towards the average.
    pub fn tick(&mut self) {
        self.clock += 1;
    }

    /// Adds to a weight what `amount` gives for its sum of squares.
    fn change(&mut self, key: u64, lane: u8, amount: impl FnOnce(&mut f32) -> f32) {
        let feature = self.features.entry(mix(key)).or_insert_with(|| Feature { key, weights: Vec::with_capacity(2) });
        let handle = self.handles.entry(mix(key)).or_default();
        if lane != FREE_LANE && handle.row() == 0 {
            let new_row = (self.rows.len() - ROW_PADDING) / self.chunks;
            if new_row == Handle::MAX_ROWS {
                return;
            }
            *handle = Handle::new(new_row, handle.free());
            self.rows.resize(self.rows.len() + self.chunks, Chunk::default());
        }
        let index = feature.weights.iter().position(|weight| weight.lane == lane).unwrap_or_else(|| {
            feature.weights.push(ChangedWeight { lane, value: 0.0, squares: 0.0, moments: 0.0 });
            feature.weights.len() - 1
        });

        let weight = &mut feature.weights[index];
        let limit = f32::from(self.rate.limit);
        let value = (weight.value + amount(&mut weight.squares)).clamp(-limit, limit);
        weight.moments += f64::from(value - weight.value) * self.clock as f64;
        weight.value = value;

        let rounded = value.round() as i8;
        match lane {
            FREE_LANE => *handle = Handle::new(handle.row(), rounded),
            _ => self.rows[handle.row() * self.chunks..].as_flattened_mut()[usize::from(lane)] = rounded,
        }
    }

    /// The averaged weights as a model holds them, sorted. Those that round to zero are left out.
    pub fn averaged_weights(&self) -> Vec<Weight> {
        self.averages().iter().filter_map(Average::quantised).collect()
    }

    /// Every weight averaged over the examples so far, sorted by key and lane.
    fn averages(&self) -> Vec<Average> {
        let mut averages = Vec::new();
        for feature in self.features.values() {
            for weight in &feature.weights {
                let value = f64::from(weight.value) - weight.moments / self.clock.max(1) as f64;
                averages.push(Average { key: feature.key, lane: weight.lane, value: value as f32 });
            }
        }
        averages.sort_unstable_by_key(|average| (average.key, average.lane));
        averages
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const RATE: Rate = Rate { step: 2, limit: 127, patience: None };

    fn change(key: u64, lane: u8, count: i32) -> Change {
        Change { key, lane, count }
    }

    fn values(perceptron: &Perceptron) -> Vec<(u64, u8, f32)> {
        perceptron.averages().iter().map(|a| (a.key, a.lane, a.value)).collect()
    }

    #[test]
    fn averages_the_weights_after_each_example() {
        let mut perceptron = Perceptron::new(1, RATE);
        let examples = [vec![change(7, 3, 1)], vec![], vec![change(7, 3, 2), change(9, FREE_LANE, -1)], vec![]];
        for mut changes in examples {
            perceptron.update(&mut changes, |_| 1.0);
            perceptron.tick();
        }
        // Key 7 stood at 2, 2, 6, 6, and key 9 at 0, 0, -2, -2.
        assert_eq!(values(&perceptron), [(7, 3, 4.0), (9, FREE_LANE, -1.0)]);
    }

    #[test]
    fn weights_saturate_and_cancelling_changes_leave_nothing() {
        let mut perceptron = Perceptron::new(1, RATE);
        perceptron.update(&mut vec![change(1, 0, 500), change(2, 0, 1), change(2, 0, -1)], |_| 1.0);
        perceptron.tick();
        assert_eq!(values(&perceptron), [(1, 0, 127.0)]);
    }

    #[test]
    fn with_patience_the_steps_shrink() {
        let mut perceptron = Perceptron::new(1, Rate { patience: Some(3.0), ..RATE });
        perceptron.update(&mut vec![change(1, 0, 3)], |_| 1.0);
        perceptron.update(&mut vec![change(1, 0, -6)], |_| 1.0);
        assert_eq!(values(&perceptron), [(1, 0, 3.0 * 2.0 / 2.0 - 6.0 * 2.0 / 4.0)]);
        perceptron.update(&mut vec![change(1, 0, 12)], |_| 1.0);
        assert_eq!(values(&perceptron), [(1, 0, 12.0 * 2.0 / 8.0)]);
    }

    #[test]
    fn once_weak_features_are_dropped_only_the_others_learn_and_from_nothing() {
        let mut first = Perceptron::new(1, RATE);
        first.update(&mut vec![change(1, 0, 3), change(2, 0, 1)], |_| 1.0);
        first.tick();
        let mut second = first.with_only(|_, average| average > 2.0);
        second.update(&mut vec![change(1, 4, 1), change(2, 0, 1), change(3, 0, 1)], |_| 0.5);
        second.tick();
        assert_eq!(values(&second), [(1, 4, 1.0)]);
    }

    #[test]
    fn it_goes_on_from_given_weights() {
        let mut perceptron = Perceptron::new(1, RATE);
        perceptron.start_from(&[Weight { key: 1, lane: 0, value: 5 }]);
        perceptron.update(&mut vec![change(1, 0, 1), change(2, 0, 1)], |_| 1.0);
        perceptron.tick();
        assert_eq!(values(&perceptron), [(1, 0, 7.0), (2, 0, 2.0)]);
    }
}

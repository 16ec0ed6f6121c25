//! The averaged perceptron (Collins, 2002).
//!
//! Weights are saturating bytes even while they are learned. Training therefore adapts to the range that a model file
//! can hold, and its search runs on the same vector code as tagging.

use std::collections::hash_map::Entry;

use super::hash::{MixedMap, mix};
use super::weights::{Chunk, FREE_LANE, Handle, Weight};

/// Part of an update: add `count` steps to one weight.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub key: u64,
    pub lane: u8,
    pub count: i32,
}

/// A weight averaged over training.
#[derive(Clone, Copy, Debug)]
pub struct Average {
    pub key: u64,
    pub lane: u8,
    pub value: f32,
}

impl Average {
    /// The nearest weight that a model can hold, unless that is zero.
    pub fn quantised(&self) -> Option<Weight> {
        Some(Weight { key: self.key, lane: self.lane, value: self.value.round() as i8 }).filter(|w| w.value != 0)
    }
}

struct Feature {
    key: u64,
    /// For each lane ever changed, the sum of each change times the clock at that moment.
    history: Vec<(u8, i64)>,
}

pub struct Perceptron {
    chunks: usize,
    step: i8,
    limit: i8,
    handles: MixedMap<Handle>,
    rows: Vec<Chunk>,
    features: MixedMap<Feature>,
    clock: i64,
    /// No new weights may appear.
    closed: bool,
}

impl Perceptron {
    /// All weights zero, in rows of `chunks` chunks. One update moves a weight by `step`, up to `limit` either way.
    pub fn new(chunks: usize, step: i8, limit: i8) -> Self {
        let rows = vec![Chunk::default(); chunks];
        Self {
            chunks,
            step,
            limit,
            handles: MixedMap::default(),
            rows,
            features: MixedMap::default(),
            clock: 0,
            closed: false,
        }
    }

    /// A perceptron that starts from `survivors` and never learns any other weight.
    pub fn restricted_to(&self, survivors: &[Weight]) -> Self {
        let mut next = Self::new(self.chunks, self.step, self.limit);
        survivors.iter().for_each(|weight| next.add(weight.key, weight.lane, weight.value.into()));
        Self { closed: true, ..next }
    }

    #[inline(always)]
    pub fn find(&self, key: u64) -> Handle {
        self.handles.get(&mix(key)).copied().unwrap_or_default()
    }

    #[inline(always)]
    pub fn rows(&self) -> &[Chunk] {
        &self.rows
    }

    /// Applies `changes` and empties it. Changes that cancel out leave no trace.
    pub fn update(&mut self, changes: &mut Vec<Change>) {
        changes.sort_unstable_by_key(|change| (change.key, change.lane));
        for same in changes.chunk_by(|a, b| (a.key, a.lane) == (b.key, b.lane)) {
            let count: i32 = same.iter().map(|change| change.count).sum();
            if count != 0 {
                self.add(same[0].key, same[0].lane, count * i32::from(self.step));
            }
        }
        changes.clear();
    }

    /// Ends one example: the weights as they stand count once more towards the average.
    pub fn tick(&mut self) {
        self.clock += 1;
    }

    fn add(&mut self, key: u64, lane: u8, amount: i32) {
        let feature = match self.features.entry(mix(key)) {
            Entry::Occupied(entry) => entry.into_mut(),
            Entry::Vacant(_) if self.closed => return,
            Entry::Vacant(entry) => entry.insert(Feature { key, history: Vec::with_capacity(2) }),
        };
        let handle = self.handles.entry(mix(key)).or_default();
        let known = feature.history.iter().position(|&(other, _)| other == lane);
        let needs_row = lane != FREE_LANE && handle.row() == 0;
        if (known.is_none() && self.closed) || (needs_row && self.rows.len() / self.chunks == Handle::MAX_ROWS) {
            return;
        }
        if needs_row {
            *handle = Handle::new(self.rows.len() / self.chunks, handle.free());
            self.rows.resize(self.rows.len() + self.chunks, Chunk::default());
        }
        let mut free = handle.free();
        let weight = match lane {
            FREE_LANE => &mut free,
            _ => &mut self.rows[handle.row() * self.chunks..].as_flattened_mut()[usize::from(lane)],
        };
        let before = i32::from(*weight);
        *weight = (before + amount).clamp((-self.limit).into(), self.limit.into()) as i8;
        let moment = i64::from(i32::from(*weight) - before) * self.clock;
        *handle = Handle::new(handle.row(), free);
        match known {
            Some(index) => feature.history[index].1 += moment,
            None => feature.history.push((lane, moment)),
        }
    }

    /// Every weight averaged over the examples so far, sorted by key and lane.
    pub fn averages(&self) -> Vec<Average> {
        let mut averages = Vec::new();
        for &Feature { key, ref history } in self.features.values() {
            let handle = self.find(key);
            averages.extend(history.iter().map(|&(lane, moments)| {
                let now = match lane {
                    FREE_LANE => handle.free(),
                    _ => self.rows[handle.row() * self.chunks..].as_flattened()[usize::from(lane)],
                };
                Average { key, lane, value: (f64::from(now) - moments as f64 / self.clock.max(1) as f64) as f32 }
            }));
        }
        averages.sort_unstable_by_key(|average| (average.key, average.lane));
        averages
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn change(key: u64, lane: u8, count: i32) -> Change {
        Change { key, lane, count }
    }

    fn values(perceptron: &Perceptron) -> Vec<(u64, u8, f32)> {
        perceptron.averages().iter().map(|a| (a.key, a.lane, a.value)).collect()
    }

    #[test]
    fn averages_the_weights_after_each_example() {
        let mut perceptron = Perceptron::new(1, 2, 127);
        let examples = [vec![change(7, 3, 1)], vec![], vec![change(7, 3, 2), change(9, FREE_LANE, -1)], vec![]];
        for mut changes in examples {
            perceptron.update(&mut changes);
            perceptron.tick();
        }
        // Key 7 stood at 2, 2, 6, 6, and key 9 at 0, 0, -2, -2.
        assert_eq!(values(&perceptron), [(7, 3, 4.0), (9, FREE_LANE, -1.0)]);
    }

    #[test]
    fn weights_saturate_and_cancelling_changes_leave_nothing() {
        let mut perceptron = Perceptron::new(1, 2, 127);
        perceptron.update(&mut vec![change(1, 0, 500), change(2, 0, 1), change(2, 0, -1)]);
        perceptron.tick();
        assert_eq!(values(&perceptron), [(1, 0, 127.0)]);
    }

    #[test]
    fn a_restricted_perceptron_moves_only_the_survivors() {
        let mut perceptron = Perceptron::new(1, 2, 127).restricted_to(&[Weight { key: 1, lane: 0, value: 5 }]);
        perceptron.update(&mut vec![change(1, 0, 1), change(1, 1, 1), change(2, 0, 1)]);
        perceptron.tick();
        assert_eq!(values(&perceptron), [(1, 0, 7.0)]);
    }
}

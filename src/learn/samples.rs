//! Labelled sequences whose features have been given dense ids, once for all epochs.

use std::ops::Range;

use super::chain::Label;
use super::{Ragged, TableBuilder};

/// Gives feature keys the ids 0, 1, 2, … as they come.
#[derive(Default)]
pub struct Index {
    /// Its values are one more than the ids.
    pub table: TableBuilder,
    pub keys: Vec<u64>,
}

impl Index {
    pub fn id(&mut self, key: u64) -> u32 {
        self.table.view().get(key).checked_sub(1).unwrap_or_else(|| {
            self.keys.push(key);
            self.table.insert(key, self.keys.len() as u32);
            self.keys.len() as u32 - 1
        })
    }
}

/// A part of a sequence that an online learner takes in one step.
pub struct Span {
    pub positions: Range<usize>,
    /// The gold label before it, or one past the last label at the start of a sequence.
    pub previous: Label,
    /// Whether the sequence ends with it.
    pub closes: bool,
}

/// The label before a position is a feature too. Its key and its id are that label.
pub struct Samples {
    pub labels: usize,
    pub index: Index,
    /// For each position, distinct ids.
    pub features: Ragged<u32>,
    pub gold: Vec<Label>,
    pub sequences: Vec<Range<usize>>,
    pub spans: Vec<Span>,
}

impl Samples {
    pub fn new(labels: usize) -> Self {
        let (mut index, features, gold, sequences, spans) = <(Index, _, _, _, _)>::default();
        (0..=labels as u64).for_each(|previous| _ = index.id(previous));
        Self { labels, index, features, gold, sequences, spans }
    }

    /// Adds a sequence, whose spans end at the rising positions `breaks` and at its end.
    pub fn add(&mut self, keys: &Ragged<u64>, gold: impl Iterator<Item = Label>, breaks: impl Iterator<Item = usize>) {
        let first = self.gold.len();
        self.gold.extend(gold);
        keys.items.iter().for_each(|&key| self.index.table.view().foresee(key));
        for at in 0..keys.len() {
            self.features.items.extend(keys.get(at).iter().map(|&key| self.index.id(key)));
            self.features.close();
        }
        debug_assert_eq!(self.features.len(), self.gold.len());
        self.sequences.push(first..self.gold.len());
        let (mut start, mut previous) = (first, self.labels as Label);
        for end in breaks.filter(|&end| end < keys.len()).chain([keys.len()]).map(|end| first + end) {
            if end > start {
                self.spans.push(Span { positions: start..end, previous, closes: end == self.gold.len() });
                (start, previous) = (end, self.gold[end - 1]);
            }
        }
    }
}

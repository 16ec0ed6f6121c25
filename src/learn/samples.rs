//! Labelled sequences whose features have been given dense ids, once for all epochs.

use std::ops::Range;

use super::chain::Label;
use super::ragged::Ragged;
use super::table_builder::TableBuilder;

/// Gives feature keys the ids 0, 1, 2, … as they come.
#[derive(Default)]
pub struct Index {
    /// Its values are one more than the ids.
    pub table: TableBuilder,
    pub keys: Vec<u64>,
}

impl Index {
    pub fn id(&mut self, key: u64) -> u32 {
        let stored = self.table.view().get(key);
        if stored != 0 {
            return stored - 1;
        }
        let id = self.keys.len() as u32;
        self.keys.push(key);
        self.table.insert(key, id + 1);
        id
    }
}

/// A run of a sequence's positions that an online learner takes in one step.
pub struct Span {
    pub positions: Range<usize>,
    /// The gold label before it, or one past the last label at the start of a sequence.
    pub previous: Label,
    /// Whether the sequence ends with it.
    pub closes: bool,
}

/// Positions are numbered through all the sequences. The label before a position is a feature too, whose key and id
/// are that label.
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
        let mut index = Index::default();
        for previous in 0..=labels as u64 {
            index.id(previous);
        }
        Self { labels, index, features: Ragged::default(), gold: Vec::new(), sequences: Vec::new(), spans: Vec::new() }
    }

    /// Adds a sequence, whose spans end at the rising positions `breaks` and at its end.
    pub fn add(&mut self, keys: &Ragged<u64>, gold: impl Iterator<Item = Label>, breaks: impl Iterator<Item = usize>) {
        let first = self.gold.len();
        self.gold.extend(gold);
        self.add_features(keys);
        self.sequences.push(first..self.gold.len());
        for end in breaks.filter(|&end| end < keys.len()) {
            self.end_span(first, first + end);
        }
        self.end_span(first, first + keys.len());
    }

    fn add_features(&mut self, keys: &Ragged<u64>) {
        for &key in &keys.items {
            self.index.table.view().prefetch(key);
        }
        for at in 0..keys.len() {
            self.features.items.extend(keys.get(at).iter().map(|&key| self.index.id(key)));
            self.features.close();
        }
        debug_assert_eq!(self.features.len(), self.gold.len());
    }

    /// Adds a span from the end of the last one to `end`, unless it is empty. Its sequence starts at `first`.
    fn end_span(&mut self, first: usize, end: usize) {
        let start = self.spans.last().map_or(0, |span| span.positions.end);
        if end > start {
            let previous = if start == first { self.labels as Label } else { self.gold[start - 1] };
            self.spans.push(Span { positions: start..end, previous, closes: end == self.gold.len() });
        }
    }
}

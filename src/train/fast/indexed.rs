//! Lays out the weights of the tag classifier or the search as tagging reads them.

use crate::engine::fast::buffers::INDICES;
use crate::engine::fast::indexed::{ContextStarts, Feature, IndexedWeights, SYMBOL_SLOTS, Table};
use crate::model::TableUse;
use crate::simd::{Chunk, ROW_PADDING};

pub struct OwnedIndexedWeights<const WORD_SLOTS: usize> {
    words: Box<[[u16; WORD_SLOTS]; INDICES]>,
    symbols: Box<[[u16; SYMBOL_SLOTS]; INDICES]>,
    contexts: Box<[u16; INDICES]>,
    context_starts: ContextStarts,
    rows: Vec<Chunk>,
    /// How many chunks a row has.
    chunks: usize,
    used_rows: usize,
    /// How many rows came after the indices had run out.
    left_out: usize,
}

impl<const WORD_SLOTS: usize> OwnedIndexedWeights<WORD_SLOTS> {
    /// With only row 0, which is all zeros and which every feature has.
    pub fn new(context_starts: ContextStarts, chunks: usize) -> Self {
        Self {
            words: bytemuck::zeroed_box(),
            symbols: bytemuck::zeroed_box(),
            contexts: bytemuck::zeroed_box(),
            context_starts,
            rows: vec![Chunk::default(); INDICES * chunks + ROW_PADDING],
            chunks,
            used_rows: 1,
            left_out: 0,
        }
    }

    /// Adds a row that starts with `weights`, and returns its index, unless the indices have run out.
    pub fn add_row(&mut self, weights: &[i8]) -> Option<u16> {
        let Ok(index) = u16::try_from(self.used_rows) else {
            self.left_out += 1;
            return None;
        };
        self.rows[self.used_rows * self.chunks..].as_flattened_mut()[..weights.len()].copy_from_slice(weights);
        self.used_rows += 1;
        Some(index)
    }

    pub fn set_row(&mut self, feature: Feature, row: u16) {
        let key = usize::from(feature.key);
        let slot = usize::from(feature.slot);
        match feature.table {
            Table::Words => self.words[key][slot] = row,
            Table::Symbols => self.symbols[key][slot] = row,
            Table::Contexts => self.contexts[usize::from(self.context_starts[slot]) + key] = row,
        }
    }

    pub fn view(&self) -> IndexedWeights<'_, WORD_SLOTS> {
        IndexedWeights { words: &self.words, symbols: &self.symbols, contexts: &self.contexts, rows: &self.rows }
    }

    pub fn usage(&self, name: &str) -> TableUse {
        TableUse { name: name.into(), size: INDICES, used: self.used_rows, left_out: self.left_out }
    }

    pub fn used_rows(&self) -> &[Chunk] {
        &self.rows[..self.used_rows * self.chunks]
    }

    pub fn used_contexts(&self) -> &[u16] {
        &self.contexts[..self.context_starts.last().map_or(0, |&end| end.into())]
    }
}

#[test]
fn rows_past_the_last_index_are_counted_as_left_out() {
    let mut weights = OwnedIndexedWeights::<1>::new(&[0], 1);
    let indices = Vec::from_iter((0..INDICES + 2).map(|_| weights.add_row(&[1])));
    assert_eq!(indices[INDICES - 2..], [Some(u16::MAX), None, None, None]);
    let TableUse { size, used, left_out, .. } = weights.usage("rows");
    assert_eq!((size, used, left_out), (INDICES, INDICES, 3));
}

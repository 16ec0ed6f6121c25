//! Sparse weights in a model file: a table from a feature's key to its row, which is a run of cells.

use bytemuck::{Pod, Zeroable};

use crate::learn::{Label, Slot, Table};
use crate::model::{Container, Section};
use crate::simd::prefetch;

/// How many look-ups are on their way at a time.
pub const AHEAD: usize = 16;

/// The names of the two sections that hold one model's weights.
#[derive(Clone, Copy)]
pub struct WeightSections {
    pub features: &'static str,
    pub cells: &'static str,
}

/// A feature's weight for one label.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Cell {
    /// With [`Self::LAST`] where that applies.
    pub marked_label: Label,
    pub weight: i16,
}

impl Cell {
    /// Marks the last cell of a row.
    pub const LAST: Label = 1 << 15;

    #[inline]
    pub fn label(self) -> usize {
        usize::from(self.marked_label & !Self::LAST)
    }

    #[inline]
    pub fn is_last(self) -> bool {
        self.marked_label & Self::LAST != 0
    }
}

/// Rows of weights that are found by key, in a model or in training.
pub trait Rows {
    /// Gives the place of each feature's row. Place zero is an empty row.
    fn table(&self) -> Table<'_>;

    /// Starts loading the row at `place`.
    fn prefetch(&self, place: u32);

    /// Adds the row at `place` to each label's score.
    fn add(&self, place: u32, scores: &mut [f32]);

    #[inline]
    fn add_feature(&self, key: u64, scores: &mut [f32]) {
        self.add(self.table().get(key), scores);
    }

    /// Replaces each key with its place. Doing many at once lets the cache misses overlap.
    fn locate(&self, keys: &mut [u64]) {
        let table = self.table();
        for &key in keys.iter().take(AHEAD) {
            table.prefetch(key);
        }
        for at in 0..keys.len() {
            if let Some(&later) = keys.get(at + AHEAD) {
                table.prefetch(later);
            }
            let place = table.get(keys[at]);
            self.prefetch(place);
            keys[at] = place.into();
        }
    }
}

pub struct Weights {
    features: Section<Slot>,
    cells: Section<Cell>,
}

impl Weights {
    pub fn read(sections: WeightSections, container: &Container) -> Result<Self, String> {
        Ok(Self { features: container.section(sections.features)?, cells: container.section(sections.cells)? })
    }

    /// For many look-ups.
    pub fn view(&self) -> StoredRows<'_> {
        StoredRows { table: Table(&self.features), cells: &self.cells }
    }

    /// Each cell that holds a weight for one of the first `labels`, with its feature's key.
    #[cfg(feature = "cli")]
    pub fn entries(&self, labels: usize) -> Vec<(u64, Cell)> {
        let rows = self.view();
        let mut entries = Vec::new();
        for (key, place) in rows.table.entries() {
            for &cell in rows.cells_from(place, labels) {
                // Only in a crafted file do features share cells, which could make a listing far larger than the file.
                if entries.len() < rows.cells.len() {
                    entries.push((key, cell));
                }
                if cell.is_last() {
                    break;
                }
            }
        }
        entries.retain(|(_, cell)| cell.label() < labels && cell.weight != 0);
        entries
    }
}

#[derive(Clone, Copy)]
pub struct StoredRows<'a> {
    table: Table<'a>,
    cells: &'a [Cell],
}

impl<'a> StoredRows<'a> {
    /// The cells from `place` on, as many as a row can have.
    #[inline]
    fn cells_from(&self, place: u32, labels: usize) -> &'a [Cell] {
        let rest = self.cells.get(place as usize..).unwrap_or_default();
        &rest[..rest.len().min(labels)]
    }
}

impl Rows for StoredRows<'_> {
    #[inline]
    fn table(&self) -> Table<'_> {
        self.table
    }

    #[inline]
    fn prefetch(&self, place: u32) {
        prefetch(self.cells.as_ptr().wrapping_add(place as usize));
    }

    #[inline]
    fn add(&self, place: u32, scores: &mut [f32]) {
        for cell in self.cells_from(place, scores.len()) {
            if let Some(score) = scores.get_mut(cell.label()) {
                *score += f32::from(cell.weight);
            }
            if cell.is_last() {
                break;
            }
        }
    }
}

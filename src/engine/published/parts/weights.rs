//! Sparse weights in a model file: a table from a feature's key to its run of cells.

use bytemuck::{Pod, Zeroable};

use super::SCALE;
use crate::learn::{Label, Learned, Slot, Table, TableBuilder};
use crate::model::{Container, Section, Writer};
use crate::simd::prefetch;

/// The names of the two sections.
pub type Sections = [&'static str; 2];

/// In a cell's label: the feature has no more cells.
const LAST: Label = 1 << 15;
/// How many look-ups are on their way at a time.
const AHEAD: usize = 16;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Cell {
    label: Label,
    weight: i16,
}

/// Rows of weights that are found by key, in a model or in training.
pub trait Rows {
    /// Gives the place of each feature's row. Place zero is an empty row.
    fn table(&self) -> Table<'_>;
    fn foresee(&self, place: u32);
    fn add(&self, place: u32, scores: &mut [f32]);

    #[inline]
    fn add_feature(&self, key: u64, scores: &mut [f32]) {
        self.add(self.table().get(key), scores);
    }

    /// Replaces each key with its place. Doing many at once lets the cache misses overlap.
    fn locate(&self, keys: &mut [u64]) {
        let table = self.table();
        keys.iter().take(AHEAD).for_each(|&key| table.foresee(key));
        for at in 0..keys.len() {
            keys.get(at + AHEAD).inspect(|&&key| table.foresee(key));
            keys[at] = table.get(keys[at]).into();
            self.foresee(keys[at] as u32);
        }
    }
}

pub struct Weights {
    features: Section<Slot>,
    cells: Section<Cell>,
}

impl Weights {
    /// Writes weights whose features are together and whose unit is `worth` updates. Returns how many are not zero.
    pub fn write(sections: Sections, learned: &[Learned], worth: f32, writer: &mut Writer) -> usize {
        let (mut cells, mut places) = (vec![Cell { label: LAST, weight: 0 }], Vec::new());
        for feature in learned.chunk_by(|a, b| a.0 == b.0) {
            let (start, stored) = (cells.len(), |value: f32| (value * worth * f32::from(SCALE)).round() as i16);
            let row = feature.iter().map(|&(_, label, value)| Cell { label, weight: stored(value) });
            cells.extend(row.filter(|cell| cell.weight != 0));
            if let Some(last) = cells[start..].last_mut() {
                last.label |= LAST;
                places.push((feature[0].0, start as u32));
            }
        }
        let mut table = TableBuilder::with_capacity(places.len());
        for batch in places.chunks(AHEAD) {
            batch.iter().for_each(|&(key, _)| table.view().foresee(key));
            batch.iter().for_each(|&(key, place)| table.insert(key, place));
        }
        writer.required(sections[0], table.view().0);
        writer.required(sections[1], &cells);
        cells.len() - 1
    }

    pub fn read(sections: Sections, container: &Container) -> Result<Self, String> {
        Ok(Self { features: container.section(sections[0])?, cells: container.section(sections[1])? })
    }

    /// For many look-ups.
    pub fn view(&self) -> Stored<'_> {
        Stored { table: Table(&self.features), cells: &self.cells }
    }

    /// Each weight under one of the first `labels`, with its key and label.
    pub fn entries(&self, labels: usize) -> impl Iterator<Item = (u64, usize, i16)> {
        let stored = self.view();
        let all = Vec::from_iter(stored.table.entries()).into_iter().flat_map(move |(key, place)| {
            let cells = stored.rest(place, labels);
            let len = cells.iter().position(|cell| cell.label & LAST != 0).map_or(cells.len(), |last| last + 1);
            cells[..len].iter().map(move |cell| (key, usize::from(cell.label & !LAST), cell.weight))
        });
        // Only in a crafted file do features share cells, which could make the listing far larger than the file.
        all.take(self.cells.len()).filter(move |&(_, label, weight)| label < labels && weight != 0)
    }
}

#[derive(Clone, Copy)]
pub struct Stored<'a> {
    table: Table<'a>,
    cells: &'a [Cell],
}

impl<'a> Stored<'a> {
    /// The cells from `place` on, as many as a row can have.
    #[inline]
    fn rest(&self, place: u32, labels: usize) -> &'a [Cell] {
        let rest = self.cells.get(place as usize..).unwrap_or_default();
        &rest[..rest.len().min(labels)]
    }
}

impl Rows for Stored<'_> {
    #[inline]
    fn table(&self) -> Table<'_> {
        self.table
    }

    #[inline]
    fn foresee(&self, place: u32) {
        prefetch(self.cells.as_ptr().wrapping_add(place as usize));
    }

    #[inline]
    fn add(&self, place: u32, scores: &mut [f32]) {
        for cell in self.rest(place, scores.len()) {
            if let Some(score) = scores.get_mut(usize::from(cell.label & !LAST)) {
                *score += f32::from(cell.weight);
            }
            if cell.label & LAST != 0 {
                break;
            }
        }
    }
}

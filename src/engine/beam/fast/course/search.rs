//! Writes the search's `fast` weights as a model's sections.

use std::cmp::Reverse;

use crate::engine::beam::ROWS;
use crate::engine::beam::fast::compiled;
use crate::engine::beam::fast::key::{CONTEXT_STARTS, Feature, WIDTHS};
use crate::learn::{Chunk, FREE_LANE, Weight};
use crate::model::Writer;

/// A weight and a tag-free weight must fit in one byte together.
pub const WEIGHT_LIMIT: i8 = i8::MAX / 2;

/// `weights` is sorted. `keys` says how many symbols and units there are.
pub fn write([symbols, units]: [usize; 2], tags: usize, weights: &[Weight], chunks: usize, writer: &mut Writer) {
    let contexts = CONTEXT_STARTS[CONTEXT_STARTS.len() - 1].into();
    let mut tables = [symbols * WIDTHS[0], units * WIDTHS[1], contexts].map(|len| vec![0; len]);
    let (mut rows, mut free) = (vec![Chunk::default(); chunks], vec![0]);
    // The heaviest rows are the hot ones, which then share pages. An index has 16 bits, so any more are lost.
    let mut features = Vec::from_iter(weights.chunk_by(|a, b| a.key == b.key));
    features.sort_by_cached_key(|own| Reverse(own.iter().map(|w| usize::from(w.value.unsigned_abs())).sum::<usize>()));
    for (row, own) in (1..=u16::MAX).zip(features) {
        // The tag-free weight is added to every lane.
        free.push(own.iter().find(|weight| weight.lane == FREE_LANE).map_or(0, |weight| weight.value));
        rows.resize(free.len() * chunks, Chunk::default());
        let lanes = &mut rows[usize::from(row) * chunks..].as_flattened_mut()[..=tags];
        lanes.fill(free[usize::from(row)]);
        own.iter().filter(|w| w.lane != FREE_LANE).for_each(|weight| lanes[usize::from(weight.lane)] += weight.value);
        let feature = Feature::unpack(own[0].key);
        tables[feature.family as usize][feature.place()] = row;
    }
    writer.required(ROWS, &rows);
    compiled::SEARCH_TABLES.into_iter().zip(tables).for_each(|(name, table)| writer.required(name, &table));
    writer.required(compiled::FREE, &free);
}

//! Turns a list of weights into handles and rows, and back.

use std::collections::HashMap;

use super::weights::Handle;
use crate::simd::Chunk;

/// The lane that stands for a feature's label-free weight.
pub const FREE_LANE: u8 = u8::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight {
    pub key: u64,
    pub lane: u8,
    pub value: i8,
}

impl Handle {
    pub const MAX_ROWS: usize = 1 << (u32::BITS - u8::BITS);

    pub fn new(row: usize, free: i8) -> Self {
        Self((row as u32) << u8::BITS | u32::from(free as u8))
    }

    /// The weights behind this handle that are not zero, as the feature `key`'s.
    pub fn weights(self, key: u64, rows: &[Chunk], chunks: usize) -> impl Iterator<Item = Weight> {
        let row = rows.chunks_exact(chunks).nth(self.row()).unwrap_or_default().as_flattened();
        let lanes = (0..FREE_LANE).zip(row.iter().copied()).chain([(FREE_LANE, self.free())]);
        lanes.filter(|&(_, value)| value != 0).map(move |(lane, value)| Weight { key, lane, value })
    }
}

/// Lays sorted weights out as rows of `chunks` chunks, and gives each feature's handle.
///
/// Equal rows are stored once. Most rare features have a single weight, so they share a few hot rows.
pub fn pack_rows(weights: &[Weight], chunks: usize) -> (Vec<(u64, Handle)>, Vec<Chunk>) {
    let zeros = vec![Chunk::default(); chunks];
    let mut rows = zeros.clone();
    let mut indices = HashMap::from([(zeros.clone(), 0)]);
    let mut handles = Vec::new();
    for feature in weights.chunk_by(|a, b| a.key == b.key) {
        let mut row = zeros.clone();
        let mut free = 0;
        for weight in feature {
            match weight.lane {
                FREE_LANE => free = weight.value,
                lane => row.as_flattened_mut()[usize::from(lane)] = weight.value,
            }
        }
        let index = *indices.entry(row).or_insert_with_key(|row| {
            rows.extend(row);
            rows.len() / chunks - 1
        });
        handles.push((feature[0].key, Handle::new(index, free)));
    }
    (handles, rows)
}

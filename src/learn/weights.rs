//! The layout of weights, the same in training and in a model file.
//!
//! A feature has one weight that holds for every label, and a row with a lane for each label.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};

/// Sixteen lanes. A row is one or more of these.
pub type Chunk = [i8; 16];

/// The lane that stands for a feature's label-free weight.
pub const FREE_LANE: u8 = u8::MAX;

/// A feature's label-free weight in the low byte, and its row's index above that. Row 0 is all zeros.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Handle(pub u32);

impl Handle {
    pub const MAX_ROWS: usize = 1 << 24;

    pub fn new(row: usize, free: i8) -> Self {
        Self((row as u32) << 8 | u32::from(free as u8))
    }

    #[inline(always)]
    pub fn row(self) -> usize {
        (self.0 >> 8) as usize
    }

    #[inline(always)]
    pub fn free(self) -> i8 {
        self.0 as i8
    }

    /// The weights behind this handle that are not zero, as the feature `key`'s.
    pub fn weights(self, key: u64, rows: &[Chunk], chunks: usize) -> impl Iterator<Item = Weight> {
        let row = rows.chunks_exact(chunks).nth(self.row()).unwrap_or_default().as_flattened();
        let lanes = (0..FREE_LANE).zip(row.iter().copied()).chain([(FREE_LANE, self.free())]);
        lanes.filter(|&(_, value)| value != 0).map(move |(lane, value)| Weight { key, lane, value })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight {
    pub key: u64,
    pub lane: u8,
    pub value: i8,
}

/// Lays sorted weights out as rows of `chunks` chunks, and gives each feature's handle.
///
/// Equal rows are stored once. Most rare features have a single weight, so they share a few hot rows.
pub fn pack_rows(weights: &[Weight], chunks: usize) -> (Vec<(u64, Handle)>, Vec<Chunk>) {
    let mut rows = vec![Chunk::default(); chunks];
    let mut seen = HashMap::from([(rows.clone(), 0)]);
    let handles = weights.chunk_by(|a, b| a.key == b.key).map(|feature| {
        let (mut row, mut free) = (vec![Chunk::default(); chunks], 0);
        for weight in feature {
            match weight.lane {
                FREE_LANE => free = weight.value,
                lane => row.as_flattened_mut()[usize::from(lane)] = weight.value,
            }
        }
        let index = *seen.entry(row).or_insert_with_key(|row| {
            rows.extend(row);
            rows.len() / chunks - 1
        });
        (feature[0].key, Handle::new(index, free))
    });
    (handles.collect(), rows)
}

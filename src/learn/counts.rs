//! Counts keys by sorting them, so that keys with the same high bits end up together.

/// How often a key occurs.
#[derive(Clone, Copy)]
pub struct Count {
    pub key: u64,
    pub times: u64,
}

impl Count {
    pub fn once(key: u64) -> Self {
        Self { key, times: 1 }
    }

    pub fn total(counts: &[Self]) -> u64 {
        counts.iter().map(|count| count.times).sum()
    }
}

/// Sorted by key, with one count for each key.
pub fn tally(mut counts: Vec<Count>) -> Vec<Count> {
    counts.sort_unstable_by_key(|count| count.key);
    counts.chunk_by(|a, b| a.key == b.key).map(|same| Count { key: same[0].key, times: Count::total(same) }).collect()
}

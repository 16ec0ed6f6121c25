//! Lays out the weights of the search as tagging reads them.

use std::cmp::Reverse;

use super::indexed::OwnedIndexedWeights;
use crate::engine::fast::conjunctions::{Conjunctions, Key};
use crate::engine::fast::indexed::Feature;
use crate::engine::fast::search_features::{CONTEXT_STARTS, WORD_SLOTS};
use crate::engine::fast::search_weights::SearchWeights;
use crate::learn::{FREE_LANE, KeyHash, Weight, pilots_for};
use crate::simd::chunks_for;

/// A weight of the search and its feature's tag-free weight must fit in one byte together.
pub const SEARCH_WEIGHT_LIMIT: i8 = i8::MAX / 2;

pub fn is_conjunction(key: u64) -> bool {
    Key(key).number() != 0
}

pub struct PackedSearchWeights {
    pub indexed: OwnedIndexedWeights<WORD_SLOTS>,
    /// By row. Each is added to all its row's lanes.
    pub tag_free_weights: Vec<i8>,
    pub pilots: Vec<u16>,
    pub conjunctions: Vec<u64>,
}

impl PackedSearchWeights {
    /// `weights` are sorted.
    pub fn new(weights: &[Weight], tags: usize) -> Self {
        let (indexed, conjoined) = weights.split_at(weights.partition_point(|weight| !is_conjunction(weight.key)));
        let (indexed, tag_free_weights) = pack_rows(indexed, tags);
        let (pilots, slots) = pilots_for(conjoined.iter().map(|weight| weight.key));
        let mut conjunctions = vec![0; slots];
        for &Weight { key, value, .. } in conjoined {
            conjunctions[KeyHash::of(key).place(&pilots, slots)] = Conjunctions::slot(Key(key), value);
        }
        Self { indexed, tag_free_weights, pilots, conjunctions }
    }

    pub fn view(&self) -> SearchWeights<'_> {
        let conjunctions = Conjunctions { pilots: &self.pilots, slots: &self.conjunctions };
        SearchWeights { indexed: self.indexed.view(), conjunctions }
    }
}

/// Also returns each row's tag-free weight.
fn pack_rows(weights: &[Weight], tags: usize) -> (OwnedIndexedWeights<WORD_SLOTS>, Vec<i8>) {
    // The heaviest rows are the hot ones, which then share pages. Once the indices run out, the lightest are lost.
    let heaviness =
        |weights: &[Weight]| weights.iter().map(|weight| u32::from(weight.value.unsigned_abs())).sum::<u32>();
    let mut by_feature = Vec::from_iter(weights.chunk_by(|a, b| a.key == b.key));
    by_feature.sort_by_cached_key(|weights| Reverse(heaviness(weights)));

    let mut packed = OwnedIndexedWeights::new(CONTEXT_STARTS, chunks_for(tags));
    let mut tag_free_weights = vec![0];
    for weights in by_feature {
        let tag_free = weights.iter().find(|weight| weight.lane == FREE_LANE).map_or(0, |weight| weight.value);
        // The boundary has a lane too.
        let mut lanes = vec![tag_free; tags + 1];
        for weight in weights.iter().filter(|weight| weight.lane != FREE_LANE) {
            lanes[usize::from(weight.lane)] += weight.value;
        }
        let Some(row) = packed.add_row(&lanes) else { continue };
        packed.set_row(Feature::from_key(weights[0].key), row);
        tag_free_weights.push(tag_free);
    }
    (packed, tag_free_weights)
}

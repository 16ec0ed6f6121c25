//! The two kinds of feature that the search has, and where a model keeps their weights.

use super::conjunctions::{Conjunctions, Key};
use super::indexed::{Feature, IndexedWeights};
use super::search_features::{CONTEXT_STARTS, WORD_SLOTS};
use crate::engine::beam::Score;
use crate::engine::beam::weights::{Found, Weights};
use crate::simd::{Rows, Width};

#[derive(Clone, Copy)]
pub enum SearchFeature {
    Indexed(Feature),
    Conjunction(Key),
}

/// The key that the perceptron knows it by.
impl From<SearchFeature> for u64 {
    #[inline(always)]
    fn from(feature: SearchFeature) -> Self {
        match feature {
            SearchFeature::Indexed(feature) => feature.into(),
            SearchFeature::Conjunction(Key(key)) => key,
        }
    }
}

#[derive(Clone, Copy)]
pub struct SearchWeights<'a> {
    /// Each row includes its feature's tag-free weight.
    pub indexed: IndexedWeights<'a, WORD_SLOTS>,
    pub conjunctions: Conjunctions<'a>,
}

impl<'a> Weights<'a, SearchFeature> for SearchWeights<'a> {
    #[inline(always)]
    fn rows<S, const N: usize>(&self, width: Width<S, N>) -> Rows<'a, N> {
        self.indexed.rows(width)
    }

    #[inline(always)]
    fn find(&self, feature: SearchFeature, _at: usize) -> Found {
        match feature {
            SearchFeature::Indexed(feature) => {
                Found { tag_free: Score::ZERO, row: self.indexed.row_index(feature, CONTEXT_STARTS) }
            }
            SearchFeature::Conjunction(key) => Found { tag_free: Score::of(self.conjunctions.weight(key)), row: 0 },
        }
    }
}

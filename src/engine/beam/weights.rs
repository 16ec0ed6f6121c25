//! Where the search gets its weights: from a model file, or from a perceptron in training.

use super::score::Score;
use crate::learn::Handle;
use crate::model::TagId;
use crate::simd::{Rows, Width};

pub trait Weights<'a, Feature>: Copy {
    /// Whether they are a model's. In training, an update would soon outdate any score that was summed ahead.
    const ARE_FINAL: bool = true;

    fn rows<S, const N: usize>(&self, width: Width<S, N>) -> Rows<'a, N>;

    /// The weights of a feature of the step `at`.
    fn find(&self, feature: Feature, at: usize) -> Found;

    /// What training adds to the scores at `at`, so that the gold action has to win by a margin.
    #[inline(always)]
    fn costs(&self, _at: usize) -> Option<StepCosts> {
        None
    }
}

#[derive(Clone, Copy)]
pub struct Found {
    /// The weight that holds whatever the tag.
    pub tag_free: Score,
    /// The index of the row with a weight for each tag.
    pub row: usize,
}

impl From<Handle> for Found {
    #[inline(always)]
    fn from(handle: Handle) -> Self {
        Self { tag_free: Score::of(handle.free()), row: handle.row() }
    }
}

/// Relative to separating with a wrong tag.
#[derive(Clone, Copy)]
pub struct StepCosts {
    pub append: Score,
    /// If the gold action separates: its tag, and what that tag's lane gets.
    pub gold_tag: Option<(TagId, i16)>,
}

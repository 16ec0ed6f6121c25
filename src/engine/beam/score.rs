//! Scores of the search.

use std::ops::{Add, AddAssign, Sub};

use fearless_simd::Simd;

use crate::model::TagId;
use crate::simd::{Lanes, StoredLanes};

/// A sum of weights of the search, in the model's own units: eighths of log odds for `fast`, and quarters of an update
/// for `paper`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score(pub i32);

impl Score {
    pub const ZERO: Self = Self(0);
    /// Under any real score, with room to subtract from it.
    pub const NONE: Self = Self(i32::MIN / 2);

    #[inline(always)]
    pub fn of(weight: impl Into<i32>) -> Self {
        Self(weight.into())
    }
}

impl Add for Score {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl AddAssign for Score {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Sub for Score {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}

/// A score for each tag: a part that all share, plus the tag's lane.
#[derive(Clone, Copy)]
pub struct TagScores<S: Simd, const N: usize> {
    pub shared: Score,
    pub lanes: Lanes<S, N>,
}

impl<S: Simd, const N: usize> TagScores<S, N> {
    #[inline(always)]
    pub fn splat(simd: S, shared: Score) -> Self {
        Self { shared, lanes: Lanes::splat(simd, 0) }
    }

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        self.shared += other.shared;
        self.lanes.add_lanes(&other.lanes);
    }

    #[inline(always)]
    pub fn best(&self) -> Score {
        self.shared + Score(self.lanes.best())
    }

    /// Calls `visit` with each tag that may be chosen and scores at least `floor`, in order.
    #[inline(always)]
    pub fn each_at_least(&self, floor: Score, mut visit: impl FnMut(TagId, Score)) {
        self.lanes.each_at_least(
            (floor - self.shared).0,
            #[inline(always)]
            |lane, score| visit(TagId(lane), self.shared + Score(score)),
        );
    }

    #[inline(always)]
    pub fn store(&self) -> StoredTagScores<N> {
        StoredTagScores { shared: self.shared, lanes: self.lanes.store() }
    }
}

/// [`TagScores`] in memory, where one tag's can be picked.
#[derive(Clone, Copy)]
pub struct StoredTagScores<const N: usize> {
    shared: Score,
    lanes: StoredLanes<N>,
}

impl<const N: usize> StoredTagScores<N> {
    #[inline(always)]
    pub fn of(&self, tag: TagId) -> Score {
        self.shared + Score::of(self.lanes.as_flattened()[tag.index()])
    }
}

//! The stages' scores. All are log odds, each in the finest steps that its weights have room for.

use std::ops::{Add, Neg};

use bytemuck::{Pod, Zeroable};

use crate::engine::beam::Score;

/// For a cut at a gap, against none.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct GapScore(pub i16);

impl GapScore {
    /// How many make one in log odds.
    pub const SCALE: i16 = 16;
    pub const EVEN: Self = Self(0);
    /// The score of a gap that must be a cut. No other is further from zero.
    pub const CERTAIN: Self = Self(15 * Self::SCALE);

    #[cfg(feature = "cli")]
    pub fn is_cut(self) -> bool {
        self > Self::EVEN
    }

    /// How sure it is, either way.
    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    pub fn within(self, limit: Self) -> Self {
        Self(self.0.clamp(-limit.0, limit.0))
    }

    #[cfg(feature = "cli")]
    pub fn log_odds(self) -> f32 {
        f32::from(self.0) / f32::from(Self::SCALE)
    }

    /// The search's weights have the scale of a [`TagScore`].
    #[inline(always)]
    pub fn for_search(self) -> Score {
        Score::of(self.0 >> (Self::SCALE / TagScore::SCALE as i16).ilog2())
    }
}

impl Add for GapScore {
    type Output = Self;

    /// Only a crafted model can make it wrap.
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.wrapping_add(other.0))
    }
}

impl Neg for GapScore {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

/// For one tag of a word, against another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TagScore(pub i32);

impl TagScore {
    /// How many make one in log odds.
    pub const SCALE: i32 = 8;

    pub fn log_odds(self) -> f32 {
        self.0 as f32 / Self::SCALE as f32
    }
}

/// How far a word's tag leads the runner-up: a [`TagScore`] that fits a byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
pub struct TagMargin(pub u8);

impl TagMargin {
    /// Of a tag that was given, or is taken for granted.
    pub const CERTAIN: Self = Self(u8::MAX);

    /// `lead` is not negative.
    #[inline(always)]
    pub fn of(lead: TagScore) -> Self {
        Self(lead.0.min(i32::from(Self::CERTAIN.0) - 1) as u8)
    }

    #[inline(always)]
    pub fn score(self) -> TagScore {
        TagScore(self.0.into())
    }
}

/// For the first of the two readings that a reranker compares.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct RerankerScore(pub i32);

impl RerankerScore {
    /// How many make one in log odds.
    pub const SCALE: i32 = 64;
    const PER_GAP_SCORE: i32 = Self::SCALE / GapScore::SCALE as i32;
    const PER_TAG_SCORE: i32 = Self::SCALE / TagScore::SCALE;

    /// What a reranker starts from: three quarters of the classifier's score, since it sees much of the same evidence
    /// again.
    #[inline(always)]
    pub fn after_gap_score(score: GapScore) -> Self {
        Self(i32::from(score.0) * (Self::PER_GAP_SCORE * 3 / 4))
    }

    /// Likewise.
    #[inline(always)]
    pub fn after_tag_score(score: TagScore) -> Self {
        Self(score.0 * (Self::PER_TAG_SCORE * 3 / 4))
    }

    #[inline(always)]
    pub fn gap_score(self) -> GapScore {
        GapScore((self.0 >> Self::PER_GAP_SCORE.ilog2()) as i16)
    }

    /// The lead of the winner, whichever that is.
    #[inline(always)]
    pub fn tag_margin(self) -> TagMargin {
        TagMargin::of(TagScore(self.0.abs() / Self::PER_TAG_SCORE))
    }

    pub fn log_odds(self) -> f32 {
        self.0 as f32 / Self::SCALE as f32
    }
}

impl Add for RerankerScore {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

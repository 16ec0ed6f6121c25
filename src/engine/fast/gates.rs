//! Which of the classifiers' calls go on to the rerankers.

use super::pruning::CLOSE_GAP;
use super::scores::{GapScore, TagMargin};

/// A call that is closer than this is reranked.
#[derive(Clone, Copy)]
pub struct Gates {
    pub gap: GapScore,
    pub tag: TagMargin,
}

impl Gates {
    /// For training, and for a search over every atom. The rerankers' levels count from these, so they are part
    /// of the model format.
    pub const WIDE: Self = Self { gap: GapScore(56), tag: TagMargin(28) };
    /// For other tagging. The surer calls teach a reranker much, but it seldom overturns one.
    pub const NARROW: Self = Self { gap: GapScore(44), tag: TagMargin(20) };
}

// The search finds its close gaps among those that were reranked.
const _: () = assert!(Gates::NARROW.gap.0 >= CLOSE_GAP.0);

//! What the search needs from a feature set and from its weights.
//!
//! A feature set lists its features to a [`Sink`]. Scoring sums them and an update changes them, so each feature is
//! defined once.

use super::hypothesis::Hypothesis;
use crate::learn::{Chunk, Handle};
use crate::model::TagId;

pub trait Sink<T> {
    /// A feature conjoined with the tag being chosen: its whole row is added.
    fn row(&mut self, feature: T);
    /// A feature conjoined with a tag that is already fixed: one lane of its row is added.
    fn cell(&mut self, feature: T, tag: TagId);
    /// A feature that has a single weight and no row.
    fn single(&mut self, feature: T);
}

/// A feature set, applied to one piece. `at` is an atom's index, or the piece's length for the final action.
pub trait Features: Copy {
    /// It converts to the key that training and listings know it by.
    type Feature: Copy + Into<u64>;
    /// Whether rows and cells also learn a weight that holds for every tag.
    const TAG_FREE_WEIGHTS: bool;
    /// Of the separate actions that share a signature only the best lives. The paper's is t0 t-1 w-1, and loses
    /// nothing. The other is t0 alone, which settles t-1 a word early and keeps the beam much narrower.
    const FULL_SIGNATURE: bool;

    /// The features of separating at `at` that are the same for every hypothesis.
    fn position(&self, at: usize, sink: &mut impl Sink<Self::Feature>);
    /// The other features of separating at `at`, which completes the last word of `from`.
    fn separate(&self, at: usize, from: &Hypothesis, arena: &[Hypothesis], sink: &mut impl Sink<Self::Feature>);
    fn append(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<Self::Feature>);

    /// The id of the word that ends with the atom `at`, given the id of the rest, or `None` if it starts there.
    #[inline(always)]
    fn word(&self, _at: usize, _rest: Option<u32>) -> u32 {
        0
    }
}

/// Relative to separating with any tag but `tag`.
#[derive(Clone, Copy)]
pub struct Handicap {
    pub append: i16,
    pub tag: Option<(TagId, i16)>,
}

/// Where weights come from: a compiled model, or a perceptron in training.
pub trait Scorer<'a, F: Features>: Copy {
    /// The feature's weight for every tag, and its row of `N` chunks.
    fn find<const N: usize>(&self, feature: F::Feature, at: usize) -> (i8, &'a [Chunk; N]);

    /// What training adds to the scores at `at`, so that the gold action has to win by a margin.
    #[inline(always)]
    fn handicap(&self, _at: usize) -> Option<Handicap> {
        None
    }
}

/// The row at `index`; zeros for an index that only a crafted model file gives.
#[inline(always)]
pub fn row<const N: usize>(rows: &[Chunk], index: usize) -> &[Chunk; N] {
    #[cold]
    fn unlikely() {}
    if let Some(row) = rows.as_chunks().0.get(index) {
        return row;
    }
    unlikely();
    const { &[[0; 16]; N] }
}

#[inline(always)]
pub fn resolve<const N: usize>(rows: &[Chunk], handle: Handle) -> (i8, &[Chunk; N]) {
    (handle.free(), row(rows, handle.row()))
}

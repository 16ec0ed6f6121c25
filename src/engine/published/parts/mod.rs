//! What the cascade, stacked and CRF-SVM engines are built from. See docs/engines.md.

pub mod classifier;
pub mod marks;
pub mod segmenter;
pub mod templates;
#[cfg(test)]
pub mod testing;
pub mod vocabulary;
pub mod weights;

use std::ops::Range;

use crate::engine::{Ablation, Example, Word};
use crate::learn::Schedule;

/// How many units of a stored weight make one perceptron update, in which hints are given.
pub const SCALE: u8 = 32;
/// What a margin of one is worth, in updates.
pub const MARGIN_WORTH: f32 = 8.0;

/// What training any of the three engines is given.
#[derive(Clone, Copy)]
pub struct Course<'a> {
    pub examples: &'a [Example],
    pub tags: usize,
    pub schedule: Schedule,
    pub threads: usize,
    pub without: &'a [Ablation],
}

impl Course<'_> {
    pub fn has(&self, part: Ablation) -> bool {
        !self.without.contains(&part)
    }
}

/// The atoms of each of `words`.
pub fn spans(words: &[Word]) -> impl Iterator<Item = Range<usize>> + Clone {
    words.iter().scan(0, |start, word| Some(std::mem::replace(start, word.end.into())..word.end.into()))
}

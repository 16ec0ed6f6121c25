//! A partial analysis, and the two actions that extend it.

use super::score::Score;
use crate::model::TagId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// The step's atoms join the last word.
    Append,
    /// They start a word with this tag. At the end of a piece the tag is the [`boundary`].
    Separate(TagId),
}

/// The tag before the first word and after the last: one past the model's own.
#[inline(always)]
pub fn boundary(tags: usize) -> TagId {
    TagId(tags as u8)
}

/// An analysis of the steps so far, whose last word may still grow. The paper calls it a candidate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(C, align(16))]
pub struct Hypothesis {
    pub score: Score,
    /// Where the agenda's history has the hypothesis that the last word was separated from.
    pub back: u32,
    /// The feature set's id for the last word.
    pub word: u32,
    /// The last word's first step.
    pub start: u16,
    pub tag: TagId,
    pub previous_tag: TagId,
}

impl Hypothesis {
    /// The analysis of nothing.
    pub fn empty(tags: usize) -> Self {
        Self { tag: boundary(tags), previous_tag: boundary(tags), ..Self::default() }
    }

    /// The length of the last word before the step `at`, in steps.
    #[inline(always)]
    pub fn len(&self, at: usize) -> usize {
        at - usize::from(self.start)
    }

    /// This hypothesis, which lies at `index` in the history, after `action` at the step `at`.
    #[inline(always)]
    pub fn after(&self, index: usize, at: usize, action: Action, score: Score, word: u32) -> Self {
        match action {
            Action::Append => Self { score, word, ..*self },
            Action::Separate(tag) => {
                Self { score, back: index as u32, word, start: at as u16, tag, previous_tag: self.tag }
            }
        }
    }

    /// Whether two hypotheses at the same step end with the same word and tag.
    #[inline(always)]
    pub fn same_last_word(&self, other: &Self) -> bool {
        self.start == other.start && self.tag == other.tag
    }
}

//! The agenda: the hypotheses that are alive, and the history of earlier ones that they point back into.

use std::cmp::Reverse;
use std::ops::Range;

use super::hypothesis::Hypothesis;
use crate::engine::Word;

#[derive(Default)]
pub struct Agenda {
    /// Every beam so far, the current one last. A hypothesis is known by its index here.
    history: Vec<Hypothesis>,
    beam_start: usize,
}

impl Agenda {
    /// Forgets everything, and starts from `first` alone.
    pub fn reset(&mut self, first: Hypothesis) {
        self.history.clear();
        self.keep_only(first);
    }

    /// Makes `only` the whole beam.
    #[inline(always)]
    pub fn keep_only(&mut self, only: Hypothesis) {
        self.beam_start = self.history.len();
        self.history.push(only);
    }

    /// `beam` is not empty.
    #[inline(always)]
    pub fn replace_beam(&mut self, beam: &[Hypothesis]) {
        const FEW: usize = 4;
        self.beam_start = self.history.len();
        if beam.len() > FEW {
            return self.history.extend_from_slice(beam);
        }
        // Most beams are this small. Copying too many costs less than a loop whose end is mispredicted.
        let padded: [Hypothesis; FEW] = std::array::from_fn(|index| beam[index.min(beam.len() - 1)]);
        self.history.extend_from_slice(&padded);
        self.history.truncate(self.beam_start + beam.len());
    }

    #[inline(always)]
    pub fn history(&self) -> &[Hypothesis] {
        &self.history
    }

    /// The indices of the hypotheses that are alive.
    #[inline(always)]
    pub fn beam(&self) -> Range<usize> {
        self.beam_start..self.history.len()
    }

    /// The index of the best of them. Of equals it is the first.
    pub fn best(&self) -> usize {
        self.beam().min_by_key(|&index| Reverse(self.history[index].score)).unwrap_or(self.beam_start)
    }

    /// Replaces `words` with those of the best hypothesis, after the final action. Their ends count steps.
    pub fn best_words(&self, words: &mut Vec<Word>) {
        words.clear();
        let mut next = &self.history[self.best()];
        while next.start > 0 {
            words.push(Word { end: next.start, tag: next.previous_tag });
            next = &self.history[next.back as usize];
        }
        words.reverse();
    }
}

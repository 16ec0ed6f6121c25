//! The agenda: the hypotheses that are alive, and the history of earlier ones that they point back into.

use std::cmp::Reverse;
use std::ops::Range;

use super::hypothesis::Hypothesis;
use crate::engine::Word;

#[derive(Default)]
pub struct Agenda {
    /// Every beam so far, and then room for more. A hypothesis is known by its index here.
    hypotheses: Vec<Hypothesis>,
    /// The current beam, which is the last.
    beam: Range<usize>,
    /// Where each beam ends.
    ends: Vec<u32>,
}

impl Agenda {
    /// Forgets everything, and starts from `first` alone.
    pub fn reset(&mut self, first: Hypothesis) {
        self.beam = 0..0;
        self.ends.clear();
        self.keep_only(first);
    }

    /// Makes `only` the whole beam.
    #[inline(always)]
    pub fn keep_only(&mut self, only: Hypothesis) {
        self.history_and_room(1).1[0] = only;
        self.advance(1);
    }

    /// The history, and room for so many hypotheses after it. The next beam is made there, so it is never copied.
    #[inline(always)]
    pub fn history_and_room(&mut self, room: usize) -> (&[Hypothesis], &mut [Hypothesis]) {
        if self.hypotheses.len() < self.beam.end + room {
            self.grow(room);
        }
        let (history, room) = self.hypotheses.split_at_mut(self.beam.end);
        (history, room)
    }

    #[cold]
    fn grow(&mut self, room: usize) {
        const AHEAD: usize = 256;
        self.hypotheses.resize(self.beam.end + room + AHEAD, Hypothesis::default());
    }

    /// Makes a beam of the first `count` hypotheses in that room.
    #[inline(always)]
    pub fn advance(&mut self, count: usize) {
        self.beam = self.beam.end..self.beam.end + count;
        self.ends.push(self.beam.end as u32);
    }

    #[inline(always)]
    pub fn history(&self) -> &[Hypothesis] {
        &self.hypotheses[..self.beam.end]
    }

    /// The indices of the hypotheses that are alive.
    #[inline(always)]
    pub fn beam(&self) -> Range<usize> {
        self.beam.clone()
    }

    /// The beam as it was before the step `at` of a search that started with step 0.
    pub fn beam_before(&self, at: usize) -> Range<usize> {
        let start = at.checked_sub(1).map_or(0, |earlier| self.ends[earlier]);
        start as usize..self.ends[at] as usize
    }

    /// The index of the best hypothesis that is alive.
    pub fn best(&self) -> usize {
        self.best_of(self.beam())
    }

    /// The index of the best of a `beam`. Of equals it is the first.
    pub fn best_of(&self, beam: Range<usize>) -> usize {
        let first = beam.start;
        beam.min_by_key(|&index| Reverse(self.hypotheses[index].score)).unwrap_or(first)
    }

    /// The actions at `steps` of the hypothesis with this index, which the last of those steps made.
    #[cfg(feature = "cli")]
    pub fn actions(&self, mut index: usize, steps: Range<usize>) -> Vec<super::Action> {
        let mut actions = vec![super::Action::Append; steps.len()];
        // The first of the history is the empty hypothesis, which no action made.
        while index > 0 {
            let hypothesis = &self.hypotheses[index];
            let Some(step) = usize::from(hypothesis.start).checked_sub(steps.start) else { break };
            actions[step] = super::Action::Separate(hypothesis.tag);
            index = hypothesis.back as usize;
        }
        actions
    }

    /// Replaces `words` with those of the best hypothesis, after the final action. Their ends count steps.
    pub fn best_words(&self, words: &mut Vec<Word>) {
        words.clear();
        let mut next = &self.hypotheses[self.best()];
        while next.start > 0 {
            words.push(Word::new(next.start, next.previous_tag));
            next = &self.hypotheses[next.back as usize];
        }
        words.reverse();
    }
}

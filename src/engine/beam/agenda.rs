//! The beam, and the arena of earlier hypotheses that it points back into.

use std::cmp::Reverse;
use std::ops::Range;

use fearless_simd::Simd;

use super::hypothesis::{Action, Hypothesis};
use super::lanes::ranks;
use crate::engine::Word;

/// Under any real score, with room to subtract one.
const NO_FLOOR: i32 = i32::MIN / 2;
/// A beam up to this wide is sorted by insertion.
const FEW: usize = 8;

/// The arena holds every beam so far. The current beam is its tail.
#[derive(Default)]
pub struct Agenda {
    arena: Vec<Hypothesis>,
    beam_start: usize,
}

impl Agenda {
    pub fn start(&mut self, tags: usize) {
        self.arena.clear();
        self.restart(Hypothesis::empty(tags));
    }

    /// Makes `only` the whole beam, and returns its index.
    #[inline(always)]
    pub fn restart(&mut self, only: Hypothesis) -> usize {
        self.beam_start = self.arena.len();
        self.arena.push(only);
        self.beam_start
    }

    #[inline(always)]
    pub fn arena(&self) -> &[Hypothesis] {
        &self.arena
    }

    #[inline(always)]
    pub fn beam(&self) -> Range<usize> {
        self.beam_start..self.arena.len()
    }

    /// The index of the beam's best hypothesis.
    pub fn best(&self) -> usize {
        self.beam().min_by_key(|&index| Reverse(self.arena[index].score)).unwrap_or(self.beam_start)
    }

    /// Starts the next beam: at most `width` hypotheses, none more than `margin` behind the best.
    #[inline(always)]
    pub fn next_beam(&mut self, width: usize, margin: Option<u16>) -> NextBeam<'_> {
        self.beam_start = self.arena.len();
        let margin = margin.map_or(-NO_FLOOR / 2, i32::from);
        NextBeam { arena: &mut self.arena, start: self.beam_start, width, margin, floor: NO_FLOOR, best: NO_FLOOR }
    }

    /// The words of the best hypothesis, after the final action. Their ends count steps.
    #[inline(always)]
    pub fn best_words(&self, words: &mut Vec<Word>) {
        let mut next = &self.arena[self.best()];
        // Filled from the back, since there are at most as many words as steps.
        let mut first = usize::from(next.start);
        words.resize(first, Word { end: 0, tag: next.tag });
        let (arena, room) = (&self.arena[..], &mut words[..]);
        while next.start > 0 {
            first -= 1;
            room[first] = Word { end: next.start, tag: next.previous_tag };
            next = &arena[next.back as usize];
        }
        words.drain(..first);
    }

    /// The actions that the best hypothesis took at the steps in `range`, which ends with the latest step.
    pub fn best_actions(&self, range: Range<usize>) -> Vec<Action> {
        let mut actions = vec![Action::Append; range.len()];
        let mut index = self.best();
        while index > 0 && usize::from(self.arena[index].start) >= range.start {
            let hypothesis = &self.arena[index];
            actions[usize::from(hypothesis.start) - range.start] = Action::Separate(hypothesis.tag);
            index = hypothesis.back as usize;
        }
        actions
    }
}

/// A beam being filled, in no order. Of two equal scores, the one offered first is the better.
pub struct NextBeam<'a> {
    arena: &'a mut Vec<Hypothesis>,
    start: usize,
    width: usize,
    margin: i32,
    floor: i32,
    best: i32,
}

impl NextBeam<'_> {
    #[inline(always)]
    pub fn arena(&self) -> &[Hypothesis] {
        self.arena
    }

    /// The lowest score that can still get in.
    #[inline(always)]
    pub fn floor(&self) -> i32 {
        self.floor.max(self.best - self.margin)
    }

    /// Announces a score that is about to be offered, so that those far behind it need not be.
    #[inline(always)]
    pub fn expect(&mut self, score: i32) {
        self.best = self.best.max(score);
    }

    #[inline(always)]
    pub fn offer(&mut self, candidate: Hypothesis) {
        self.arena.push(candidate);
    }

    /// Raises the floor once a wide beam has many more candidates than places.
    #[inline(always)]
    pub fn thin(&mut self, simd: impl Simd) {
        if self.arena.len() - self.start > 2 * self.width {
            rank_best(simd, self.arena, self.start, self.width, self.best);
            self.floor = self.floor.max(self.arena[self.arena.len() - 1].score + 1);
        }
    }

    /// Drops what was offered before a far better score was expected.
    #[inline(always)]
    pub fn drop_stragglers(&mut self) {
        let (candidates, mut kept) = (&mut self.arena[self.start..], 0);
        // Which ones stay is unpredictable, so this does not branch on it.
        for index in 0..candidates.len() {
            let candidate = candidates[index];
            candidates[kept] = candidate;
            kept += usize::from(candidate.score >= self.best - self.margin);
        }
        self.arena.truncate(self.start + kept);
    }

    /// Drops what has no place. Returns whether any hypothesis is left.
    #[inline(always)]
    pub fn finish(self, simd: impl Simd) -> bool {
        if self.arena.len() - self.start > self.width {
            if self.width > FEW {
                rank_best(simd, self.arena, self.start, self.width, self.best);
            } else {
                keep_best(self.arena, self.start, self.width);
            }
        }
        self.arena.len() > self.start
    }
}

/// The same as [`keep_best`], by counting for each candidate how many beat it. That is vector code with no branch to
/// mispredict, and the faster way for a few dozen candidates, none of which scores over `best`.
#[inline(always)]
fn rank_best(simd: impl Simd, arena: &mut Vec<Hypothesis>, start: usize, width: usize, best: i32) {
    const MOST: usize = 96;
    let count = arena.len() - start;
    if count > MOST {
        return keep_best(arena, start, width);
    }
    // Distinct keys, in which the earlier of two equal scores is the greater.
    let mut keys = [i32::MIN; MOST];
    for (index, candidate) in arena[start..].iter().enumerate() {
        keys[index] = (candidate.score - best).max(-(1 << 23)) * 128 - index as i32;
    }
    let ranks = ranks(simd, &keys, count);
    arena.extend_from_within(start..);
    let (sorted, candidates) = arena[start..].split_at_mut(count);
    for index in 0..count {
        sorted[ranks[index] as usize] = candidates[index];
    }
    arena.truncate(start + width);
}

/// Sorts the best `width` of the arena's tail by insertion, which passes over most of the rest with one comparison.
fn keep_best(arena: &mut Vec<Hypothesis>, start: usize, width: usize) {
    let candidates = &mut arena[start..];
    for index in 1..candidates.len() {
        let (candidate, mut place) = (candidates[index], index.min(width));
        while place > 0 && candidates[place - 1].score < candidate.score {
            candidates[place] = candidates[place - 1];
            place -= 1;
        }
        candidates[place] = candidate;
    }
    arena.truncate(start + width);
}

#[test]
fn both_sorts_keep_the_best_in_order_with_the_earlier_of_equals_first() {
    let mut random = crate::learn::Random::new(1);
    for count in 2..120 {
        let all = Vec::from_iter((0..=count).map(|back| Hypothesis {
            score: -(random.below(30) as i32),
            back,
            ..Default::default()
        }));
        let (width, [mut expected, mut ranked, mut inserted]) =
            (1 + random.below(count as usize - 1), [(); 3].map(|()| all.clone()));
        expected[1..].sort_by_key(|hypothesis| Reverse(hypothesis.score));
        expected.truncate(1 + width);
        fearless_simd::dispatch!(fearless_simd::Level::new(), simd => rank_best(simd, &mut ranked, 1, width, 0));
        keep_best(&mut inserted, 1, width);
        assert!(ranked == expected && inserted == expected, "{count} candidates");
    }
}

//! The hypotheses that one step makes, and the choice of the best of them (N-BEST in the paper).
//!
//! Of two equal scores, the one added first is the better.

use fearless_simd::Simd;

use super::hypothesis::Hypothesis;
use super::problem::Limits;
use super::score::Score;
use crate::simd::ranks;

/// A beam up to this wide is sorted by insertion.
const NARROW_BEAM: usize = 8;
/// The most candidates that are sorted with vectors.
const MOST_RANKED: usize = 96;
/// Stands for no margin: more than any two real scores differ.
const NO_MARGIN: Score = Score(i32::MAX / 4);

pub struct Candidates<'a> {
    /// The first `count` are the candidates.
    room: &'a mut [Hypothesis],
    count: usize,
    /// How many survive.
    width: usize,
    /// How far behind the best a survivor may be.
    margin: Score,
    /// The least that gets a place, as far as is known.
    floor: Score,
    best: Score,
}

impl<'a> Candidates<'a> {
    /// How much room a step needs. It holds twice the beam unsorted, and then adds an append for each hypothesis and a
    /// separate for each tag. Sorting takes a copy.
    #[inline(always)]
    pub fn room_for(limits: Limits) -> usize {
        3 * limits.beam + limits.tags + 1 + MOST_RANKED
    }

    /// None yet.
    #[inline(always)]
    pub fn new(room: &'a mut [Hypothesis], limits: Limits) -> Self {
        let margin = limits.margin.map_or(NO_MARGIN, Score::of);
        Self { room, count: 0, width: limits.beam, margin, floor: Score::NONE, best: Score::NONE }
    }

    #[inline(always)]
    pub fn add(&mut self, candidate: Hypothesis) {
        self.best = self.best.max(candidate.score);
        self.room[self.count] = candidate;
        self.count += 1;
    }

    /// The best score so far.
    #[inline(always)]
    pub fn best(&self) -> Score {
        self.best
    }

    /// Drops what a candidate with the score `coming` puts out of reach, and returns the least that can still survive.
    #[inline(always)]
    pub fn raise_floor(&mut self, simd: impl Simd, coming: Score) -> Score {
        self.best = self.best.max(coming);
        self.drop_those_outside_the_margin();
        // Sorting early pays once there are many more candidates than places.
        if self.count > 2 * self.width {
            keep_best_by_rank(simd, self.room, self.count, self.width, self.best);
            self.count = self.width;
            self.floor = self.room[self.width - 1].score + Score(1);
        }
        self.floor.max(self.best - self.margin)
    }

    /// Puts the best first in the room, and returns their number. The candidates are all within the margin.
    #[inline(always)]
    pub fn n_best(self, simd: impl Simd) -> usize {
        if self.count <= self.width {
            return self.count;
        }
        if self.width > NARROW_BEAM {
            keep_best_by_rank(simd, self.room, self.count, self.width, self.best);
        } else {
            keep_best_by_insertion(&mut self.room[..self.count], self.width);
        }
        self.width
    }

    #[inline(always)]
    pub fn drop_those_outside_the_margin(&mut self) {
        if self.margin == NO_MARGIN {
            return;
        }
        let floor = self.best - self.margin;
        let list = &mut self.room[..self.count];
        let mut kept = 0;
        // Which ones stay is unpredictable, so this does not branch on it.
        for index in 0..list.len() {
            let candidate = list[index];
            list[kept] = candidate;
            kept += usize::from(candidate.score >= floor);
        }
        self.count = kept;
    }
}

/// Puts the best `width` first, in order. Insertion passes over most of the rest with one comparison.
fn keep_best_by_insertion(list: &mut [Hypothesis], width: usize) {
    for index in 1..list.len() {
        let candidate = list[index];
        let mut place = index.min(width);
        while place > 0 && list[place - 1].score < candidate.score {
            list[place] = list[place - 1];
            place -= 1;
        }
        list[place] = candidate;
    }
}

/// The same with no branch to mispredict, which is faster for a few dozen candidates. None scores over `best`.
#[inline(never)]
fn keep_best_by_rank(simd: impl Simd, room: &mut [Hypothesis], count: usize, width: usize, best: Score) {
    const INDEX_BITS: u32 = MOST_RANKED.next_power_of_two().ilog2();
    const FURTHEST_BEHIND: i32 = i32::MIN >> (INDEX_BITS + 1);
    if count > MOST_RANKED {
        return keep_best_by_insertion(&mut room[..count], width);
    }
    simd.vectorize(
        #[inline(always)]
        || {
            // Distinct keys, in which the earlier of two equal scores is the greater.
            let mut keys = [i32::MIN; MOST_RANKED];
            for (index, candidate) in room[..count].iter().enumerate() {
                let behind = (candidate.score - best).0.max(FURTHEST_BEHIND);
                keys[index] = (behind << INDEX_BITS) - index as i32;
            }
            let ranks = ranks(simd, &keys, count);
            room.copy_within(..count, count);
            let (sorted, unsorted) = room.split_at_mut(count);
            for index in 0..count {
                sorted[ranks[index] as usize] = unsorted[index];
            }
        },
    );
}

#[cfg(feature = "cli")]
#[test]
fn both_sorts_keep_the_best_in_order_with_the_earlier_of_equals_first() {
    let mut random = crate::learn::Random::new(1);
    for count in 2..120 {
        let candidate = |back| Hypothesis { score: Score(-(random.below(30) as i32)), back, ..Default::default() };
        let all = Vec::from_iter((0..count).map(candidate));
        let width = 1 + random.below(count as usize - 1);

        let mut expected = all.clone();
        expected.sort_by_key(|hypothesis| std::cmp::Reverse(hypothesis.score));
        expected.truncate(width);
        let mut ranked = all.repeat(2);
        crate::simd::vectorized!(crate::simd::Vectors::detect(), simd => {
            keep_best_by_rank(simd, &mut ranked, all.len(), width, Score::ZERO)
        });
        let mut inserted = all;
        keep_best_by_insertion(&mut inserted, width);
        assert!(ranked[..width] == expected && inserted[..width] == expected, "{count} candidates");
    }
}

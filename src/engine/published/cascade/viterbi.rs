//! The core perceptron's search. No feature looks at another label, so it only has to keep the words well formed.

use crate::engine::Word;
use crate::engine::published::segmenter::{BEGIN, END, MIDDLE, SINGLE, Scheme};
use crate::learn::{FORBIDDEN, best_of, greater};
use crate::model::TagId;

pub const SCHEME: Scheme = Scheme::Bmes;
/// A row of scores has a block for each position in a word, with a label for each tag.
pub const POSITIONS: usize = SCHEME.names().len();

/// The scores of one atom, by tag.
pub struct Row<'a> {
    pub begin: &'a [f32],
    pub single: &'a [f32],
    pub middle: &'a [f32],
    pub end: &'a [f32],
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn at(scores: &'a [f32], tags: usize, at: usize) -> Self {
        let block = |position: usize| &scores[(POSITIONS * at + position) * tags..][..tags];
        Self { begin: block(BEGIN), single: block(SINGLE), middle: block(MIDDLE), end: block(END) }
    }
}

/// The best scores of the atoms before each gap.
#[derive(Default)]
pub struct Viterbi {
    /// With a cut there.
    pub closed: Vec<f32>,
    /// Inside a word, for each tag.
    pub open: Vec<f32>,
}

impl Viterbi {
    /// Replaces `words` with the best analysis.
    pub fn decode(&mut self, scores: &[f32], tags: usize, words: &mut Vec<Word>) {
        let len = scores.len() / (POSITIONS * tags);
        self.forward(scores, tags, len);
        self.trace_back(scores, tags, len, words);
    }

    fn forward(&mut self, scores: &[f32], tags: usize, len: usize) {
        let Self { closed, open } = self;
        closed.clear();
        closed.push(0.0);
        open.clear();
        open.resize((len + 1) * tags, FORBIDDEN);
        for at in 0..len {
            let row = Row::at(scores, tags, at);
            let (before, after) = open[at * tags..][..2 * tags].split_at_mut(tags);
            let cut = closed[at];
            let mut best = FORBIDDEN;
            for tag in 0..tags {
                after[tag] = greater(cut + row.begin[tag], before[tag] + row.middle[tag]);
                best = greater(best, greater(cut + row.single[tag], before[tag] + row.end[tag]));
            }
            closed.push(best);
        }
    }

    fn trace_back(&self, scores: &[f32], tags: usize, len: usize, words: &mut Vec<Word>) {
        let Self { closed, open } = self;
        words.clear();
        let mut end = len;
        while end > 0 {
            let mut start = end - 1;
            let last = Row::at(scores, tags, start);
            let as_single = last.single.iter().map(|score| closed[start] + score);
            let as_end = (0..tags).map(|tag| open[start * tags + tag] + last.end[tag]);
            let (choice, _) = best_of(as_single.chain(as_end));
            let tag = choice % tags;
            let mut is_inside = choice >= tags;
            while is_inside {
                start -= 1;
                let row = Row::at(scores, tags, start);
                is_inside = open[start * tags + tag] + row.middle[tag] > closed[start] + row.begin[tag];
            }
            words.push(Word::new(end as u16, TagId(tag as u8)));
            end = start;
        }
        words.reverse();
    }
}

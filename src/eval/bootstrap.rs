//! The paired bootstrap: how far a difference in F1 moves when the sentences are drawn again, with replacement.

use serde::Serialize;

use super::report::Scores;
use super::tally::Counts;
use crate::learn::{Random, in_parallel};

pub const RESAMPLES: usize = 10_000;
/// The resamples in each tail of a 95% interval.
const TAIL: usize = RESAMPLES / 40;
/// The significance level.
const LEVEL: f64 = 0.05;
const SEED: u64 = 1;

/// The counts of two predictions on the same sentences.
#[derive(Clone, Copy, Default)]
pub struct Pair {
    pub ours: Counts,
    pub theirs: Counts,
}

pub struct Bootstrap {
    sentences: Vec<Pair>,
    resamples: Vec<Pair>,
}

#[derive(Serialize)]
pub struct Outcome {
    #[serde(skip)]
    pub ours: Scores,
    #[serde(flatten)]
    pub theirs: Scores,
    /// Our F1 less theirs.
    pub difference: f64,
    pub interval: [f64; 2],
    pub p_value: f64,
    pub significant: bool,
    /// Those on which the two have a different F1.
    pub differing_sentences: usize,
}

impl Outcome {
    /// Whether the sentences that differ are too few to be significant, even if all favour one side.
    pub fn lacks_evidence(&self) -> bool {
        least_p_value(self.differing_sentences) >= LEVEL
    }
}

impl Bootstrap {
    pub fn new(sentences: Vec<Pair>, threads: usize) -> Self {
        // A seed for each resample, so that it does not matter which thread draws it.
        let mut random = Random::new(SEED);
        let seeds = Vec::from_iter((0..RESAMPLES).map(|_| random.draw()));
        let resamples = in_parallel(&seeds, threads, |&seed| {
            let mut random = Random::new(seed);
            total(sentences.iter().map(|_| &sentences[random.below(sentences.len())]))
        });
        Self { sentences, resamples }
    }

    /// Two-sided, by percentiles.
    pub fn test(&self, score: fn(Counts) -> Scores) -> Outcome {
        let lead = |pair: &Pair| score(pair.ours).f1 - score(pair.theirs).f1;
        let mut leads = Vec::from_iter(self.resamples.iter().map(lead));
        leads.sort_by(f64::total_cmp);
        let not_ahead = leads.partition_point(|&lead| lead <= 0.0);
        let not_behind = RESAMPLES - leads.partition_point(|&lead| lead < 0.0);
        let smaller_tail = not_ahead.min(not_behind);

        let differing_sentences = self.sentences.iter().filter(|&pair| lead(pair) != 0.0).count();
        let p_value = (2 * (smaller_tail + 1)) as f64 / (RESAMPLES + 1) as f64;
        let p_value = p_value.max(least_p_value(differing_sentences)).min(1.0);
        let all = total(self.sentences.iter());
        let ours = score(all.ours);
        let theirs = score(all.theirs);
        Outcome {
            ours,
            theirs,
            difference: ours.f1 - theirs.f1,
            interval: [leads[TAIL - 1], leads[RESAMPLES - TAIL]],
            p_value,
            significant: p_value < LEVEL,
            differing_sentences,
        }
    }
}

fn total<'a>(pairs: impl Iterator<Item = &'a Pair>) -> Pair {
    pairs.fold(Pair::default(), |sum, pair| Pair { ours: sum.ours + pair.ours, theirs: sum.theirs + pair.theirs })
}

/// The chance that this many coins all fall alike. Resampling alone would call a single sentence conclusive.
fn least_p_value(differing_sentences: usize) -> f64 {
    2.0 / (1u64 << differing_sentences.min(63)) as f64
}

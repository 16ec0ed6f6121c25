//! Counts runs and their neighbours, in bounded memory.

use hashbrown::HashMap;

use super::occurrences::{BOUNDARY, Characters, NEIGHBOURS, Occurrence, Occurrences, READINGS, Reading};
use crate::dict::Label;

/// When so many runs are held, the rarer half or more is forgotten. Each takes about fifty bytes.
const MOST_RUNS: usize = 3_000_000;
/// By default a word must occur this often, and once in so many tokens.
const LEAST_COUNT: u64 = 3;
const RAREST: u64 = 2_000_000;

/// What has been seen of one run.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    readings: [u32; READINGS],
    /// A bit for each neighbour's hash.
    before: u32,
    after: u32,
    /// Its tag if one has a majority, and that tag's lead (Boyer and Moore).
    pub label: Label,
    lead: u16,
}

impl Tally {
    #[inline]
    fn add(&mut self, occurrence: &Occurrence) {
        let count = &mut self.readings[occurrence.reading as usize];
        *count = count.saturating_add(1);
        // Every boundary counts as a new neighbour.
        let bit =
            |neighbour: u8, seen: u32| if neighbour == BOUNDARY { seen.trailing_ones() } else { neighbour.into() };
        self.before |= 1 << (bit(occurrence.before, self.before) % NEIGHBOURS);
        self.after |= 1 << (bit(occurrence.after, self.after) % NEIGHBOURS);
        if self.lead == 0 {
            self.label = occurrence.label;
        }
        self.lead = if self.label == occurrence.label { self.lead.saturating_add(1) } else { self.lead - 1 };
    }

    pub fn count(&self) -> u64 {
        self.readings.iter().copied().map(u64::from).sum()
    }

    /// The share of its occurrences that were read so.
    pub fn share(&self, reading: Reading) -> f64 {
        f64::from(self.readings[reading as usize]) / self.count() as f64
    }

    /// About how many different neighbours it has, on the side that has fewer. It stops at 32.
    pub fn variety(&self) -> u32 {
        self.before.count_ones().min(self.after.count_ones())
    }
}

/// How firmly a run's parts stick together, wherever it is split.
pub struct Association {
    /// The ratio of its count to what chance would give.
    pub cohesion: f64,
    /// The share of the rarer part's occurrences that lie in it.
    pub dependence: f64,
}

/// The result depends on the order of the occurrences, but not on how they are handed over.
pub struct Statistics {
    runs: HashMap<Characters, Tally>,
    most_runs: usize,
    /// How many occurrences were of one part.
    parts: u64,
}

impl Default for Statistics {
    fn default() -> Self {
        Self { runs: HashMap::new(), most_runs: MOST_RUNS, parts: 0 }
    }
}

impl Statistics {
    /// Counts `occurrences`, and empties them.
    pub fn take(&mut self, occurrences: &mut Occurrences) {
        for occurrence in occurrences.all.drain(..) {
            self.parts += u64::from(occurrence.reading == Reading::OneWord);
            self.runs.entry(occurrence.text).or_default().add(&occurrence);
            if self.runs.len() == self.most_runs {
                self.forget_the_rarest();
            }
        }
    }

    fn forget_the_rarest(&mut self) {
        let mut counts = Vec::from_iter(self.runs.values().map(Tally::count));
        let (_, &mut median, _) = counts.select_nth_unstable(self.runs.len() / 2);
        // Removing entries one by one would leave marks that make the table grow.
        let kept = Vec::from_iter(self.runs.drain().filter(|(_, tally)| tally.count() > median));
        self.runs.extend(kept);
    }

    pub(super) fn parts(&self) -> u64 {
        self.parts
    }

    pub(super) fn default_min_count(&self) -> u64 {
        LEAST_COUNT.max(self.parts / RAREST)
    }

    /// The runs of several characters that occur at least so often, in no order.
    pub(super) fn frequent(&self, min_count: u64) -> impl Iterator<Item = (Characters, &Tally)> {
        let runs = self.runs.iter().map(|(&text, tally)| (text, tally));
        runs.filter(move |(text, tally)| text.len() > 1 && tally.count() >= min_count)
    }

    /// At the weakest split whose parts both occur. With no such split, it is infinite.
    pub(super) fn association(&self, text: Characters, tally: &Tally) -> Association {
        let count = tally.count() as f64;
        let mut weakest = Association { cohesion: f64::INFINITY, dependence: f64::INFINITY };
        for at in 1..text.len() {
            let counts = text.split_at(at).map(|part| self.runs.get(&part).map(|tally| tally.count() as f64));
            if let [Some(first), Some(second)] = counts {
                weakest.cohesion = weakest.cohesion.min(count * self.parts as f64 / (first * second));
                weakest.dependence = weakest.dependence.min(count / first.min(second));
            }
        }
        weakest
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::new_words::occurrences::Part;
    use crate::analysis::word_kind::WordKind;

    #[test]
    fn a_full_table_forgets_rare_runs_and_keeps_a_common_one_exactly() {
        let mut statistics = Statistics { most_runs: 100, ..Statistics::default() };
        let mut occurrences = Occurrences::default();
        for rare in ('一'..).take(5000) {
            for word in [['天', '琊'], ['剑', rare]] {
                let text = Characters::of(word).unwrap();
                occurrences.add(Part { text, kind: WordKind::Noun, label: 0, before: BOUNDARY, after: BOUNDARY }, 1);
            }
            statistics.take(&mut occurrences);
            assert!(statistics.runs.len() < 100);
        }
        let frequent = Vec::from_iter(statistics.frequent(2).map(|(text, tally)| (text.spelling(), tally.count())));
        assert_eq!(frequent, [("天琊".into(), 5000)]);
    }
}

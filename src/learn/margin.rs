//! What the large-margin learners share, and the passive-aggressive one (Crammer and others, 2006).

use super::chain::{Chain, Label};
use super::samples::Span;
use super::{Learned, Samples, Schedule, Sparse};

/// The longest step of a passive-aggressive update (PA-I).
const AGGRESSIVENESS: f32 = 1.0;

/// The features of a gold analysis less those of a rival: a feature, a label and a count.
#[derive(Default)]
pub struct Difference(pub Vec<(u32, Label, f32)>);

impl Difference {
    /// Adds up the counts of each weight, and returns the squared length.
    pub fn settle(&mut self) -> f32 {
        self.0.sort_unstable_by_key(|&(feature, label, _)| u64::from(feature) << 16 | u64::from(label));
        self.0.dedup_by(|next, kept| {
            let same = (next.0, next.1) == (kept.0, kept.1);
            kept.2 += if same { next.2 } else { 0.0 };
            same
        });
        self.0.retain(|term| term.2 != 0.0);
        self.0.iter().map(|term| term.2 * term.2).sum()
    }

    /// Becomes that of a span's gold labels and `rival`, and returns how many labels differ.
    pub fn of_labels(&mut self, samples: &Samples, span: &Span, rival: &[Label]) -> f32 {
        self.0.clear();
        let (mut before, mut errors) = ([span.previous; 2], 0.0);
        for (at, &wrong) in span.positions.clone().zip(rival) {
            let right = samples.gold[at];
            if right != wrong {
                errors += 1.0;
                self.0.extend(samples.features.get(at).iter().flat_map(|&id| [(id, right, 1.0), (id, wrong, -1.0)]));
            }
            if right != wrong || before[0] != before[1] {
                self.0.extend([(before[0].into(), right, 1.0), (before[1].into(), wrong, -1.0)]);
            }
            before = [right, wrong];
        }
        errors
    }

    /// How far the gold analysis is ahead.
    pub fn margin(&self, weights: &Sparse) -> f32 {
        self.0.iter().map(|&(feature, label, count)| count * weights.get(feature, label)).sum()
    }

    pub fn apply(&self, weights: &mut Sparse, step: f32) {
        self.0.iter().for_each(|&(feature, label, count)| weights.add(feature, label, count * step));
    }

    /// The smallest change to `weights` that puts the gold analysis `cost` ahead.
    pub fn passive_aggressive(&mut self, weights: &mut Sparse, cost: f32) {
        let length = self.settle();
        let loss = cost - self.margin(weights);
        if loss > 0.0 && length > 0.0 {
            self.apply(weights, (loss / length).min(AGGRESSIVENESS));
        }
    }
}

/// Finds the labels that most violate the margin, which is one for each wrong label.
pub struct Challenger {
    chain: Chain,
    scores: Vec<f32>,
    path: Vec<Label>,
}

impl Challenger {
    pub fn new(chain: &Chain) -> Self {
        Self { chain: chain.clone(), scores: Vec::new(), path: Vec::new() }
    }

    /// `None` if the gold labels win.
    pub fn rival(&mut self, weights: &Sparse, samples: &Samples, span: &Span) -> Option<&[Label]> {
        let gold = &samples.gold[span.positions.clone()];
        self.chain.weigh(|previous, row| weights.sum(&[previous], row));
        weights.score(samples, span.positions.clone(), &mut self.scores);
        for (row, &label) in self.scores.chunks_exact_mut(samples.labels).zip(gold) {
            row[usize::from(label)] -= 1.0;
        }
        self.chain.decode_part(span.previous.into(), span.closes, &mut self.scores, &mut self.path);
        (self.path != gold).then_some(&self.path)
    }
}

/// Trains a chain by averaged passive-aggressive updates.
pub fn passive_aggressive(samples: &Samples, chain: &Chain, schedule: Schedule) -> Vec<Learned> {
    let (mut weights, mut challenger, mut difference) =
        (Sparse::default(), Challenger::new(chain), Difference::default());
    schedule.run(samples.spans.len(), |_, order| {
        for span in order.iter().map(|&index| &samples.spans[index]) {
            if let Some(rival) = challenger.rival(&weights, samples, span) {
                let cost = difference.of_labels(samples, span, rival);
                difference.passive_aggressive(&mut weights, cost);
            }
            weights.tick();
        }
    });
    weights.learned(&samples.index)
}

#[test]
fn an_update_reaches_the_margin_exactly_and_then_is_passive() {
    let mut weights = Sparse::default();
    let mut difference = Difference(vec![(1, 0, 1.0), (2, 1, -1.0), (1, 0, 1.0), (3, 0, 1.0), (3, 0, -1.0)]);
    for cost in [2.5, 1.0] {
        difference.passive_aggressive(&mut weights, cost);
        assert_eq!([weights.get(1, 0), weights.get(2, 1), weights.get(3, 0)], [1.0, -0.5, 0.0]);
    }
}

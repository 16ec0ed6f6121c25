//! The feature vector of a gold analysis less that of a rival, along which the large-margin learners move weights.

use super::chain::Label;
use super::samples::{Samples, Span};
use super::sparse::SparseWeights;

#[derive(Clone, Copy)]
struct Term {
    feature: u32,
    label: Label,
    count: f32,
}

impl Term {
    /// Which weight it belongs to.
    fn coordinate(&self) -> u64 {
        u64::from(self.feature) << Label::BITS | u64::from(self.label)
    }
}

#[derive(Default)]
pub struct Difference(Vec<Term>);

impl Difference {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// `count` is positive for a feature of the gold analysis, and negative for one of the rival.
    pub fn push(&mut self, feature: u32, label: Label, count: f32) {
        self.0.push(Term { feature, label, count });
    }

    /// Becomes that of a span's gold labels and `rival`, and returns how many labels differ.
    pub fn set_to_labels(&mut self, samples: &Samples, span: &Span, rival: &[Label]) -> f32 {
        self.clear();
        let mut previous_gold = span.previous;
        let mut previous_rival = span.previous;
        let mut errors = 0.0;
        for (at, &rival) in span.positions.clone().zip(rival) {
            let gold = samples.gold[at];
            let terms = |of_gold, of_rival| {
                [
                    Term { feature: of_gold, label: gold, count: 1.0 },
                    Term { feature: of_rival, label: rival, count: -1.0 },
                ]
            };
            if gold != rival {
                errors += 1.0;
                self.0.extend(samples.features.get(at).iter().flat_map(|&feature| terms(feature, feature)));
            }
            if gold != rival || previous_gold != previous_rival {
                self.0.extend(terms(previous_gold.into(), previous_rival.into()));
            }
            previous_gold = gold;
            previous_rival = rival;
        }
        errors
    }

    /// Leaves one term for each weight whose counts do not cancel out, and returns the squared norm.
    pub fn merge_terms(&mut self) -> f32 {
        self.0.sort_unstable_by_key(Term::coordinate);
        self.0.dedup_by(|next, kept| {
            let is_same = next.coordinate() == kept.coordinate();
            if is_same {
                kept.count += next.count;
            }
            is_same
        });
        self.0.retain(|term| term.count != 0.0);
        self.0.iter().map(|term| term.count * term.count).sum()
    }

    /// How far the gold analysis is ahead.
    pub fn margin(&self, weights: &SparseWeights) -> f32 {
        self.0.iter().map(|term| term.count * weights.get(term.feature, term.label)).sum()
    }

    /// Adds `step` times this vector to `weights`.
    pub fn apply(&self, weights: &mut SparseWeights, step: f32) {
        for term in &self.0 {
            weights.add(term.feature, term.label, term.count * step);
        }
    }
}

//! The passive-aggressive learner (PA-I of Crammer and others, 2006), with averaged weights.

use super::chain::Chain;
use super::difference::Difference;
use super::loss_augmented::LossAugmentedDecoder;
use super::samples::Samples;
use super::schedule::Schedule;
use super::sparse::{LearnedWeight, SparseWeights};

/// The longest step of an update.
const AGGRESSIVENESS: f32 = 1.0;

/// Makes the smallest change to `weights` that puts the gold analysis `cost` ahead of its rival.
pub fn update(weights: &mut SparseWeights, difference: &mut Difference, cost: f32) {
    let squared_norm = difference.merge_terms();
    let loss = cost - difference.margin(weights);
    if loss > 0.0 && squared_norm > 0.0 {
        difference.apply(weights, (loss / squared_norm).min(AGGRESSIVENESS));
    }
}

/// Trains a chain, with one update for each span.
pub fn train(samples: &Samples, chain: &Chain, schedule: Schedule) -> Vec<LearnedWeight> {
    let mut weights = SparseWeights::default();
    let mut decoder = LossAugmentedDecoder::new(chain);
    let mut difference = Difference::default();
    schedule.run(samples.spans.len(), |_, order| {
        for &index in order {
            let span = &samples.spans[index];
            if let Some(rival) = decoder.rival(&weights, samples, span) {
                let cost = difference.set_to_labels(samples, span, rival);
                update(&mut weights, &mut difference, cost);
            }
            weights.tick();
        }
    });
    weights.averages(&samples.index)
}

#[test]
fn an_update_reaches_the_margin_exactly_and_then_is_passive() {
    let mut weights = SparseWeights::default();
    let mut difference = Difference::default();
    for (feature, label, count) in [(1, 0, 1.0), (2, 1, -1.0), (1, 0, 1.0), (3, 0, 1.0), (3, 0, -1.0)] {
        difference.push(feature, label, count);
    }
    for cost in [2.5, 1.0] {
        update(&mut weights, &mut difference, cost);
        assert_eq!([weights.get(1, 0), weights.get(2, 1), weights.get(3, 0)], [1.0, -0.5, 0.0]);
    }
}

//! Linear support vector machines, for single labels and for chains of them, by dual coordinate descent (Chang and
//! Yih, 2013).
//!
//! Both minimise ½‖w‖² + C Σ ξ², where ξ is how far an example's strongest rival comes inside its margin. Each rival
//! that has ever done so has a dual variable. The second half of the epochs is averaged, which makes up for stopping
//! short of the optimum.

use super::chain::{Chain, FORBIDDEN, Label, best_of};
use super::difference::Difference;
use super::loss_augmented::LossAugmentedDecoder;
use super::samples::Samples;
use super::schedule::Schedule;
use super::sparse::{LearnedWeight, SparseWeights};
use crate::simd::prefetch;

/// The most rivals of a single label that hold weight at once.
const RIVALS: usize = 4;
/// How many examples have their rows fetched together.
const BATCH: usize = 16;

/// The best change to a rival's variable `dual`. `all_duals` sums the example's variables, `violation` is the rival's
/// cost less the gold analysis's lead, and `squared_norm` is that of the difference of their features.
fn dual_step(dual: f32, all_duals: f32, violation: f32, squared_norm: f32, c: f32) -> f32 {
    let softness = 0.5 / c;
    ((violation - all_duals * softness) / (squared_norm + softness)).max(-dual)
}

fn is_averaged(epoch: usize, schedule: Schedule) -> bool {
    2 * (epoch + 1) > schedule.epochs
}

/// A wrong label of one position. With a dual variable of zero, it is a vacant slot.
#[derive(Clone, Copy, Default)]
struct RivalLabel {
    label: Label,
    dual: f32,
}

/// Labels each position by itself.
pub fn multiclass(samples: &Samples, c: f32, schedule: Schedule) -> Vec<LearnedWeight> {
    let mut weights = SparseWeights::default();
    let mut scores = vec![0.0; samples.labels];
    let mut rivals = vec![[RivalLabel::default(); RIVALS]; samples.gold.len()];
    schedule.run(rivals.len(), |epoch, order| {
        for batch in order.chunks(BATCH) {
            for &at in batch {
                prefetch(samples.features.get(at).as_ptr());
                prefetch(&rivals[at]);
                prefetch(&samples.gold[at]);
            }
            for &at in batch {
                weights.prefetch(samples.features.get(at));
            }
            for &at in batch {
                let features = samples.features.get(at);
                scores.fill(0.0);
                weights.sum(features, &mut scores);
                descend(&mut weights, features, samples.gold[at], &mut scores, &mut rivals[at], c);
            }
            if is_averaged(epoch, schedule) {
                weights.tick();
            }
        }
    });
    weights.averages(&samples.index)
}

/// One step for each rival of one position, whose `scores` are used up.
fn descend(
    weights: &mut SparseWeights,
    features: &[u32],
    gold: Label,
    scores: &mut [f32],
    rivals: &mut [RivalLabel],
    c: f32,
) {
    let feature_count = features.len() as f32;
    let gold_score = std::mem::replace(&mut scores[usize::from(gold)], FORBIDDEN);
    let (strongest, strongest_score) = best_of(scores.iter().copied());
    let is_new = strongest_score > gold_score - 1.0
        && !rivals.iter().any(|rival| usize::from(rival.label) == strongest && rival.dual > 0.0);
    let new_slot = if is_new { rivals.iter().position(|rival| rival.dual == 0.0) } else { None };

    let all_duals: f32 = rivals.iter().map(|rival| rival.dual).sum();
    // The gold label's weights move once, at the end, by the sum of the steps.
    let mut gold_step = 0.0;
    for (slot, rival) in rivals.iter_mut().enumerate() {
        if new_slot == Some(slot) {
            rival.label = strongest as Label;
        } else if rival.dual == 0.0 {
            continue;
        }
        let lead = gold_score + gold_step * feature_count - scores[usize::from(rival.label)];
        let step = dual_step(rival.dual, all_duals + gold_step, 1.0 - lead, 2.0 * feature_count, c);
        if step != 0.0 {
            rival.dual += step;
            gold_step += step;
            for &feature in features {
                weights.add(feature, rival.label, -step);
            }
        }
    }
    if gold_step != 0.0 {
        for &feature in features {
            weights.add(feature, gold, gold_step);
        }
    }
}

/// A wrong labelling of one span.
struct RivalPath {
    labels: Box<[Label]>,
    /// Of its difference from the gold labels.
    squared_norm: f32,
    dual: f32,
}

/// Labels whole spans, with a margin of one for each wrong label.
pub fn structured(samples: &Samples, chain: &Chain, c: f32, schedule: Schedule) -> Vec<LearnedWeight> {
    let mut weights = SparseWeights::default();
    let mut decoder = LossAugmentedDecoder::new(chain);
    let mut difference = Difference::default();
    let mut rivals: Vec<Vec<RivalPath>> = samples.spans.iter().map(|_| Vec::new()).collect();
    schedule.run(rivals.len(), |epoch, order| {
        for &index in order {
            let span = &samples.spans[index];
            let rivals = &mut rivals[index];
            if let Some(labels) = decoder.rival(&weights, samples, span)
                && rivals.iter().all(|rival| *rival.labels != *labels)
            {
                difference.set_to_labels(samples, span, labels);
                rivals.push(RivalPath { labels: labels.into(), squared_norm: difference.merge_terms(), dual: 0.0 });
            }
            let mut all_duals: f32 = rivals.iter().map(|rival| rival.dual).sum();
            for rival in rivals.iter_mut().rev() {
                let cost = difference.set_to_labels(samples, span, &rival.labels);
                let violation = cost - difference.margin(&weights);
                let step = dual_step(rival.dual, all_duals, violation, rival.squared_norm, c);
                if step != 0.0 {
                    difference.apply(&mut weights, step);
                    rival.dual += step;
                    all_duals += step;
                }
            }
            rivals.retain(|rival| rival.dual > 0.0);
            if is_averaged(epoch, schedule) {
                weights.tick();
            }
        }
    });
    weights.averages(&samples.index)
}

#[test]
fn both_reach_the_optimum_of_a_case_that_can_be_solved_by_hand() {
    // One example with one feature, whose label must beat two others. By symmetry the weights are 2a, -a and -a, and
    // 3a² + C(1 - 3a)² is least at a = C / (1 + 3C). In a chain the start is a second feature: a = C / (1 + 6C).
    let mut keys = super::Ragged::default();
    keys.items.push(99);
    keys.close();
    let mut samples = Samples::new(3);
    samples.add(&keys, [0].into_iter(), [].into_iter());
    let schedule = Schedule { epochs: 200, seed: 1 };
    let check = |learned: Vec<LearnedWeight>, a: f32| {
        let expected = |label| if label == 0 { 2.0 * a } else { -a };
        let is_right = |weight: &LearnedWeight| (weight.value - expected(weight.label)).abs() < 1e-4;
        assert!(learned.len() >= 3 && learned.iter().all(is_right), "{learned:?}");
    };
    check(multiclass(&samples, 0.5, schedule), 0.2);
    check(structured(&samples, &Chain::new(3, &|_, _| true), 0.5, schedule), 0.125);
}

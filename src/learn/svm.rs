//! Linear support vector machines, for single labels and for chains of them, by dual coordinate descent (Chang and
//! Yih, 2013).
//!
//! Both minimise ½‖w‖² + C Σ ξ², where ξ is how far an example's strongest rival comes inside its margin. Each rival
//! that has ever done so has a dual variable. The second half of the epochs is averaged, which makes up for stopping
//! short of the optimum.

use super::chain::{Chain, FORBIDDEN, Label, best_of};
use super::margin::{Challenger, Difference};
use super::{Learned, Samples, Schedule, Sparse};
use crate::simd::prefetch;

/// The most rivals of a single label that hold weight at once.
const RIVALS: usize = 4;
/// How many examples have their rows fetched together.
const BATCH: usize = 16;

/// The best change to a rival's dual variable `own`. `all` sums the example's variables, `violation` is the rival's
/// cost less the gold analysis's lead, and `length` is the squared length of their difference.
fn dual_step(own: f32, all: f32, violation: f32, length: f32, c: f32) -> f32 {
    let softness = 0.5 / c;
    ((violation - all * softness) / (length + softness)).max(-own)
}

/// Labels each position by itself.
pub fn multiclass(samples: &Samples, c: f32, schedule: Schedule) -> Vec<Learned> {
    let (mut weights, mut scores) = (Sparse::default(), vec![0.0; samples.labels]);
    let mut duals = vec![[(0, 0.0); RIVALS]; samples.gold.len()];
    schedule.run(duals.len(), |epoch, order| {
        for batch in order.chunks(BATCH) {
            for &at in batch {
                prefetch(samples.features.get(at).as_ptr());
                prefetch(&duals[at]);
                prefetch(&samples.gold[at]);
            }
            batch.iter().for_each(|&at| weights.foresee(samples.features.get(at)));
            for &at in batch {
                scores.fill(0.0);
                weights.sum(samples.features.get(at), &mut scores);
                descend(&mut weights, samples.features.get(at), samples.gold[at], &mut scores, &mut duals[at], c);
            }
            if 2 * (epoch + 1) > schedule.epochs {
                weights.tick();
            }
        }
    });
    weights.learned(&samples.index)
}

/// One step for each rival of one position, whose `scores` are used up.
fn descend(
    weights: &mut Sparse,
    features: &[u32],
    gold: Label,
    scores: &mut [f32],
    rivals: &mut [(Label, f32)],
    c: f32,
) {
    let (count, right) = (features.len() as f32, std::mem::replace(&mut scores[usize::from(gold)], FORBIDDEN));
    let (strongest, score) = best_of(scores.iter().copied());
    let is_new =
        score > right - 1.0 && !rivals.iter().any(|&(label, dual)| usize::from(label) == strongest && dual > 0.0);
    let entrant = rivals.iter().position(|&(_, dual)| is_new && dual == 0.0);
    let (all, mut gained) = (rivals.iter().map(|rival| rival.1).sum::<f32>(), 0.0);
    for (slot, (label, dual)) in rivals.iter_mut().enumerate() {
        if entrant == Some(slot) {
            *label = strongest as Label;
        } else if *dual == 0.0 {
            continue;
        }
        let lead = right + gained * count - scores[usize::from(*label)];
        let step = dual_step(*dual, all + gained, 1.0 - lead, 2.0 * count, c);
        if step != 0.0 {
            (*dual, gained) = (*dual + step, gained + step);
            features.iter().for_each(|&feature| weights.add(feature, *label, -step));
        }
    }
    if gained != 0.0 {
        features.iter().for_each(|&feature| weights.add(feature, gold, gained));
    }
}

struct Rival {
    labels: Box<[Label]>,
    length: f32,
    dual: f32,
}

/// Labels whole spans, with a margin of one for each wrong label.
pub fn structured(samples: &Samples, chain: &Chain, c: f32, schedule: Schedule) -> Vec<Learned> {
    let (mut weights, mut challenger, mut difference) =
        (Sparse::default(), Challenger::new(chain), Difference::default());
    let mut rivals: Vec<Vec<Rival>> = samples.spans.iter().map(|_| Vec::new()).collect();
    schedule.run(rivals.len(), |epoch, order| {
        for &index in order {
            let (span, rivals) = (&samples.spans[index], &mut rivals[index]);
            let found = challenger.rival(&weights, samples, span);
            if let Some(labels) = found.filter(|&labels| rivals.iter().all(|rival| *rival.labels != *labels)) {
                difference.of_labels(samples, span, labels);
                rivals.push(Rival { labels: labels.into(), length: difference.settle(), dual: 0.0 });
            }
            let mut all: f32 = rivals.iter().map(|rival| rival.dual).sum();
            for rival in rivals.iter_mut().rev() {
                let cost = difference.of_labels(samples, span, &rival.labels);
                let step = dual_step(rival.dual, all, cost - difference.margin(&weights), rival.length, c);
                if step != 0.0 {
                    difference.apply(&mut weights, step);
                    (rival.dual, all) = (rival.dual + step, all + step);
                }
            }
            rivals.retain(|rival| rival.dual > 0.0);
            if 2 * (epoch + 1) > schedule.epochs {
                weights.tick();
            }
        }
    });
    weights.learned(&samples.index)
}

#[test]
fn both_reach_the_optimum_of_a_case_that_can_be_solved_by_hand() {
    // One example with one feature, whose label must beat two others. By symmetry the weights are 2a, -a and -a, and
    // 3a² + C(1 - 3a)² is least at a = C / (1 + 3C). In a chain the start is a second feature: a = C / (1 + 6C).
    let (mut samples, mut keys) = (Samples::new(3), super::Ragged::default());
    keys.items.push(99);
    keys.close();
    samples.add(&keys, [0].into_iter(), [].into_iter());
    let (schedule, chain) = (Schedule { epochs: 200, seed: 1 }, Chain::new(3, |_, _| true));
    for (learned, a) in
        [(multiclass(&samples, 0.5, schedule), 0.2), (structured(&samples, &chain, 0.5, schedule), 0.125)]
    {
        let is_right = |&(_, label, weight): &Learned| (weight - if label == 0 { 2.0 * a } else { -a }).abs() < 1e-4;
        assert!(learned.len() >= 3 && learned.iter().all(is_right), "{learned:?}");
    }
}

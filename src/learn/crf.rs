//! A linear-chain conditional random field with `N` labels and a Gaussian prior (Lafferty and others, 2001).

use std::array::from_fn;
use std::ops::Range;

use super::chain::{Chain, FORBIDDEN, Label};
use super::maths::{exp, ln};
use super::{Learned, Samples, in_parallel, lbfgs};
use crate::simd::prefetch;

const MOST_ITERATIONS: usize = 200;
const TOLERANCE: f64 = 0.005;
/// About what one occurrence of a feature adds to the second derivative of its weights, near the optimum.
const CURVATURE: f32 = 0.02;
/// The sequences in one job. It is fixed, so that sums are made in the same order on any number of threads.
const SHARE: usize = 64;

/// Minimises the negative log-likelihood plus ‖w‖² / 2`variance`.
pub fn train<const N: usize>(samples: &Samples, chain: &Chain, variance: f32, threads: usize) -> Vec<Learned> {
    let mut counts = vec![0_u32; samples.index.keys.len()];
    counts[..=N].fill((samples.gold.len() / N) as u32);
    samples.features.items.iter().for_each(|&feature| counts[feature as usize] += 1);
    // Without this the rare features, which are nearly all, would wait for the frequent ones.
    let guess = Vec::from_iter(counts.iter().flat_map(|&count| [1.0 / (1.0 / variance + CURVATURE * count as f32); N]));
    let (weights, iterations) = lbfgs::minimise(&guess, MOST_ITERATIONS, TOLERANCE, |weights, gradient| {
        objective::<N>(samples, chain, variance, threads, weights, gradient)
    });
    log::info!("the CRF took {iterations} iterations");
    let rows = samples.index.keys.iter().zip(weights.as_chunks::<N>().0);
    rows.flat_map(|(&key, row)| (0..N).map(move |label| (key, label as Label, row[label]))).collect()
}

fn objective<const N: usize>(
    samples: &Samples,
    chain: &Chain,
    variance: f32,
    threads: usize,
    weights: &[f32],
    gradient: &mut [f32],
) -> f64 {
    gradient.iter_mut().zip(weights).for_each(|(slope, weight)| *slope = weight / variance);
    let mut value = weights.iter().map(|&weight| f64::from(weight * weight)).sum::<f64>() / f64::from(2.0 * variance);
    let (rows, slopes) = (weights.as_chunks::<N>().0, gradient.as_chunks_mut::<N>().0);
    let factor =
        |from: usize, to: usize| if chain.after(from)[to] == FORBIDDEN { 0.0 } else { exp(rows[from][to].into()) };
    let field = Field {
        samples,
        rows,
        steps: (0..=N).map(|from| from_fn(|to| factor(from, to))).collect(),
        closing: from_fn(|last| f64::from(u8::from(chain.may_close(last)))),
    };
    let shares = Vec::from_iter(samples.sequences.chunks(SHARE));
    let parts = in_parallel(&shares, threads, |share| {
        let (mut part, mut buffer) = (Part { loss: 0.0, labels: Vec::new(), steps: vec![[0.0; N]; N + 1] }, Vec::new());
        share.iter().for_each(|sequence| field.forward_backward(sequence.clone(), &mut buffer, &mut part));
        part
    });
    for (at, surplus) in parts.iter().flat_map(|part| &part.labels).enumerate() {
        foresee(slopes, samples, at);
        for &feature in samples.features.get(at) {
            (0..N).for_each(|label| slopes[feature as usize][label] += surplus[label]);
        }
    }
    for part in &parts {
        value += part.loss;
        slopes
            .as_flattened_mut()
            .iter_mut()
            .zip(part.steps.as_flattened())
            .for_each(|(sum, &more)| *sum += more as f32);
    }
    value
}

/// Starts loading the rows of a position somewhat after `at`.
#[inline]
fn foresee<const N: usize>(rows: &[[f32; N]], samples: &Samples, at: usize) {
    for &feature in samples.features.get((at + 4).min(samples.gold.len() - 1)) {
        prefetch(rows.as_ptr().wrapping_add(feature as usize));
    }
}

/// What some sequences add to the objective, and their expected counts less their gold counts.
struct Part<const N: usize> {
    loss: f64,
    /// For each position.
    labels: Vec<[f32; N]>,
    /// For each previous label.
    steps: Vec<[f64; N]>,
}

struct Field<'a, const N: usize> {
    samples: &'a Samples,
    rows: &'a [[f32; N]],
    /// The exponentials of the transitions, with zero for those that are forbidden.
    steps: Vec<[f64; N]>,
    closing: [f64; N],
}

impl<const N: usize> Field<'_, N> {
    /// `buffer` takes, for each position, the labels' factors and forward sums, scaled so that the sums add up to one.
    fn forward_backward(&self, sequence: Range<usize>, buffer: &mut Vec<[[f64; N]; 2]>, part: &mut Part<N>) {
        let (steps, gold) = (&self.steps[..=N], &self.samples.gold[sequence.clone()]);
        let (mut reach, mut previous) = (steps[N], N);
        buffer.clear();
        for at in sequence.clone() {
            foresee(self.rows, self.samples, at);
            let add = |sum: [f32; N], &feature: &u32| from_fn(|label| sum[label] + self.rows[feature as usize][label]);
            let (scores, right) =
                (self.samples.features.get(at).iter().fold([0.0; N], add), self.samples.gold[at].into());
            let open = if at + 1 == sequence.end { self.closing } else { [1.0; N] };
            let factors: [f64; N] = from_fn(|label| open[label] * exp(scores[label].into()));
            let total: f64 = (0..N).map(|label| reach[label] * factors[label]).sum();
            let factors = factors.map(|factor| factor * total.recip());
            let forward: [f64; N] = from_fn(|label| reach[label] * factors[label]);
            reach = from_fn(|to| (0..N).map(|from| forward[from] * steps[from][to]).sum());
            buffer.push([factors, forward]);
            part.loss += ln(total) - f64::from(scores[right] + self.rows[previous][right]);
            part.steps[previous][right] -= 1.0;
            previous = right;
        }

        let (first, mut backward) = (part.labels.len(), [1.0; N]);
        part.labels.resize(first + gold.len(), [0.0; N]);
        for (at, [factors, forward]) in buffer.iter().enumerate().rev() {
            let is_gold = |label| f64::from(u8::from(usize::from(gold[at]) == label));
            part.labels[first + at] = from_fn(|label| (forward[label] * backward[label] - is_gold(label)) as f32);
            let onward: [f64; N] = from_fn(|label| factors[label] * backward[label]);
            let mut expect = |from: usize, so_far: f64| {
                (0..N).for_each(|to| part.steps[from][to] += so_far * steps[from][to] * onward[to]);
            };
            match at.checked_sub(1) {
                Some(before) => (0..N).for_each(|from| expect(from, buffer[before][1][from])),
                None => expect(N, 1.0),
            }
            backward = from_fn(|from| (0..N).map(|to| steps[from][to] * onward[to]).sum());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::{Ragged, Random};

    /// Label 2 neither starts nor ends a sequence, nor follows itself.
    fn case(sequences: usize) -> (Samples, Chain, Vec<f32>) {
        let (mut random, mut samples) = (Random::new(5), Samples::new(3));
        for len in (1..=5).cycle().take(sequences) {
            let mut keys = Ragged::default();
            for _ in 0..len {
                keys.items.extend([10 + random.below(4) as u64, 20 + random.below(4) as u64]);
                keys.close();
            }
            let gold = (0..len).map(|at| random.below(if at % 2 == 1 && at + 1 < len { 3 } else { 2 }) as Label);
            samples.add(&keys, gold, [].into_iter());
        }
        let weights = (0..3 * samples.index.keys.len()).map(|_| random.below(257) as f32 / 128.0 - 1.0).collect();
        (samples, Chain::new(3, |a, b| a.unwrap_or(2) != 2 || b.unwrap_or(2) != 2), weights)
    }

    #[test]
    fn the_gradient_matches_finite_differences() {
        let (samples, chain, weights) = case(SHARE + 6);
        let (mut gradient, mut unused) = (weights.clone(), weights.clone());
        objective::<3>(&samples, &chain, 2.0, 2, &weights, &mut gradient);
        for (index, &slope) in gradient.iter().enumerate() {
            let [below, above] = [-1.0, 1.0].map(|side| {
                let mut moved = weights.clone();
                moved[index] += side / 1024.0;
                objective::<3>(&samples, &chain, 2.0, 1, &moved, &mut unused)
            });
            assert!(((above - below) * 512.0 - f64::from(slope)).abs() < 1e-3, "weight {index}");
        }
        assert!(gradient.iter().filter(|slope| slope.abs() > 1.0).count() > 10);
    }

    #[test]
    fn the_loss_is_that_of_summing_over_every_path() {
        let (samples, mut chain, weights) = case(10);
        chain.weigh(|from, row| (0..3).for_each(|to| row[to] += weights[3 * from as usize + to]));
        let loss = |sequence: &Range<usize>| {
            let score = |at, label| samples.features.get(at).iter().map(|&id| weights[3 * id as usize + label]).sum();
            let scores: Vec<f32> = sequence.clone().flat_map(|at| [0, 1, 2].map(|label| score(at, label))).collect();
            let paths = chain.every_path(sequence.len(), &scores);
            let gold = paths.iter().find(|(path, _)| *path == samples.gold[sequence.clone()]).unwrap().1;
            paths.iter().map(|path| f64::from(path.1 - gold).exp()).sum::<f64>().ln()
        };
        let found = objective::<3>(&samples, &chain, f32::INFINITY, 1, &weights, &mut weights.clone());
        assert!((found - samples.sequences.iter().map(loss).sum::<f64>()).abs() < 1e-6);
    }
}

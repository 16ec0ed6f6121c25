//! A linear-chain conditional random field with `N` labels and a Gaussian prior (Lafferty and others, 2001).
//!
//! Each feature has a row of `N` weights. The first `N + 1` rows are the transitions: from each label, and from the
//! start.

use std::array::from_fn;
use std::ops::Range;

use super::chain::{Chain, FORBIDDEN, Label};
use super::exp_ln::{exp, ln};
use super::lbfgs;
use super::parallel::in_parallel;
use super::samples::Samples;
use super::sparse::LearnedWeight;
use crate::simd::prefetch;

const MAX_ITERATIONS: usize = 200;
const TOLERANCE: f64 = 0.005;
/// About what one occurrence of a feature adds to the second derivative of its weights, near the optimum.
const CURVATURE: f32 = 0.02;
/// The sequences in one job. It is fixed, so that sums are made in the same order on any number of threads.
const BATCH: usize = 64;
/// How many positions ahead rows are fetched.
const AHEAD: usize = 4;

/// Minimises the negative log-likelihood plus ‖w‖² / 2`variance`.
pub fn train<const N: usize>(samples: &Samples, chain: &Chain, variance: f32, threads: usize) -> Vec<LearnedWeight> {
    let mut occurrences = vec![0_u32; samples.index.keys.len()];
    occurrences[..=N].fill((samples.gold.len() / N) as u32);
    for &feature in &samples.features.items {
        occurrences[feature as usize] += 1;
    }
    // Without this the rare features, which are nearly all, would wait for the frequent ones.
    let inverse_curvature = |count: u32| 1.0 / (1.0 / variance + CURVATURE * count as f32);
    let preconditioner = Vec::from_iter(occurrences.iter().flat_map(|&count| [inverse_curvature(count); N]));
    let mut evaluate =
        |weights: &[f32], gradient: &mut [f32]| objective::<N>(samples, chain, variance, threads, weights, gradient);
    let (weights, iterations) = lbfgs::minimise(&preconditioner, MAX_ITERATIONS, TOLERANCE, &mut evaluate);
    log::info!("the CRF took {iterations} iterations");

    let mut learned = Vec::with_capacity(weights.len());
    for (&key, row) in samples.index.keys.iter().zip(weights.chunks_exact(N)) {
        learned.extend((0..).zip(row).map(|(label, &value)| LearnedWeight { key, label, value }));
    }
    learned
}

/// Returns the value to minimise, and fills in its gradient.
fn objective<const N: usize>(
    samples: &Samples,
    chain: &Chain,
    variance: f32,
    threads: usize,
    weights: &[f32],
    gradient: &mut [f32],
) -> f64 {
    for (slope, weight) in gradient.iter_mut().zip(weights) {
        *slope = weight / variance;
    }
    let squared_norm: f64 = weights.iter().map(|&weight| f64::from(weight * weight)).sum();
    let mut value = squared_norm / f64::from(2.0 * variance);

    let crf = Crf::<N>::new(samples, chain, weights);
    let batches = Vec::from_iter(samples.sequences.chunks(BATCH));
    let batches = in_parallel(&batches, threads, |sequences| crf.batch_gradient(sequences));

    let (gradient_rows, _) = gradient.as_chunks_mut::<N>();
    for (at, residuals) in batches.iter().flat_map(|batch| &batch.labels).enumerate() {
        prefetch_ahead(gradient_rows, samples, at);
        for &feature in samples.features.get(at) {
            add_row(&mut gradient_rows[feature as usize], residuals);
        }
    }
    for batch in &batches {
        value += batch.loss;
        for (slope, &residual) in gradient.iter_mut().zip(batch.transitions.as_flattened()) {
            *slope += residual as f32;
        }
    }
    value
}

#[inline]
fn add_row<const N: usize>(sums: &mut [f32; N], row: &[f32; N]) {
    for label in 0..N {
        sums[label] += row[label];
    }
}

/// Starts loading the rows of a position somewhat after `at`.
#[inline]
fn prefetch_ahead<const N: usize>(rows: &[[f32; N]], samples: &Samples, at: usize) {
    for &feature in samples.features.get((at + AHEAD).min(samples.gold.len() - 1)) {
        prefetch(rows.as_ptr().wrapping_add(feature as usize));
    }
}

/// The negative log-likelihood of some sequences, and their residuals: the expected counts less the gold counts.
struct BatchGradient<const N: usize> {
    loss: f64,
    /// For each position.
    labels: Vec<[f32; N]>,
    /// For each previous label.
    transitions: Vec<[f64; N]>,
}

/// What the forward pass leaves at a position, scaled so that the forward sums add up to one.
struct Column<const N: usize> {
    /// The exponentials of the labels' scores.
    potentials: [f64; N],
    forward: [f64; N],
}

/// The model under one set of weights.
struct Crf<'a, const N: usize> {
    samples: &'a Samples,
    rows: &'a [[f32; N]],
    /// The exponentials of the transitions, with zero for those that are forbidden.
    transitions: Vec<[f64; N]>,
    /// One for each label that may end a sequence, and zero for the others.
    closing: [f64; N],
}

impl<'a, const N: usize> Crf<'a, N> {
    /// The previous label of a sequence's first position.
    const START: usize = N;

    fn new(samples: &'a Samples, chain: &Chain, weights: &'a [f32]) -> Self {
        let (rows, _) = weights.as_chunks::<N>();
        let potential =
            |from: usize, to: usize| if chain.after(from)[to] == FORBIDDEN { 0.0 } else { exp(rows[from][to].into()) };
        Self {
            samples,
            rows,
            transitions: (0..=N).map(|from| from_fn(|to| potential(from, to))).collect(),
            closing: from_fn(|last| f64::from(chain.may_close(last))),
        }
    }

    fn batch_gradient(&self, sequences: &[Range<usize>]) -> BatchGradient<N> {
        let mut batch = BatchGradient { loss: 0.0, labels: Vec::new(), transitions: vec![[0.0; N]; N + 1] };
        let mut columns = Vec::new();
        for sequence in sequences {
            self.forward(sequence.clone(), &mut columns, &mut batch);
            self.backward(&self.samples.gold[sequence.clone()], &columns, &mut batch);
        }
        batch
    }

    /// Replaces `columns` with those of `sequence`. Adds its loss to `batch`, and takes away its gold transitions.
    fn forward(&self, sequence: Range<usize>, columns: &mut Vec<Column<N>>, batch: &mut BatchGradient<N>) {
        let transitions = &self.transitions[..=N];
        let mut incoming = transitions[Self::START];
        let mut previous = Self::START;
        columns.clear();
        for at in sequence.clone() {
            prefetch_ahead(self.rows, self.samples, at);
            let mut scores = [0.0; N];
            for &feature in self.samples.features.get(at) {
                add_row(&mut scores, &self.rows[feature as usize]);
            }
            let allowed = if at + 1 == sequence.end { self.closing } else { [1.0; N] };
            let unscaled: [f64; N] = from_fn(|label| allowed[label] * exp(scores[label].into()));
            let total: f64 = (0..N).map(|label| incoming[label] * unscaled[label]).sum();
            let potentials = unscaled.map(|potential| potential * total.recip());
            let forward: [f64; N] = from_fn(|label| incoming[label] * potentials[label]);
            incoming = from_fn(|to| (0..N).map(|from| forward[from] * transitions[from][to]).sum());
            columns.push(Column { potentials, forward });

            let gold = usize::from(self.samples.gold[at]);
            batch.loss += ln(total) - f64::from(scores[gold] + self.rows[previous][gold]);
            batch.transitions[previous][gold] -= 1.0;
            previous = gold;
        }
    }

    /// Adds to `batch` the residuals of a sequence's labels, and its expected transitions.
    fn backward(&self, gold: &[Label], columns: &[Column<N>], batch: &mut BatchGradient<N>) {
        let transitions = &self.transitions[..=N];
        let first = batch.labels.len();
        batch.labels.resize(first + gold.len(), [0.0; N]);
        let mut backward = [1.0; N];
        for (at, Column { potentials, forward }) in columns.iter().enumerate().rev() {
            let gold_count = |label| f64::from(usize::from(gold[at]) == label);
            batch.labels[first + at] = from_fn(|label| (forward[label] * backward[label] - gold_count(label)) as f32);

            let outgoing: [f64; N] = from_fn(|label| potentials[label] * backward[label]);
            let mut add_expected = |from: usize, forward: f64| {
                for (to, residual) in batch.transitions[from].iter_mut().enumerate() {
                    *residual += forward * transitions[from][to] * outgoing[to];
                }
            };
            if at == 0 {
                add_expected(Self::START, 1.0);
            } else {
                for (from, &forward) in columns[at - 1].forward.iter().enumerate() {
                    add_expected(from, forward);
                }
            }
            backward = from_fn(|from| (0..N).map(|to| transitions[from][to] * outgoing[to]).sum());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::{Ragged, Random};

    /// Label 2 neither starts nor ends a sequence, nor follows itself.
    fn problem(sequences: usize) -> (Samples, Chain, Vec<f32>) {
        let mut random = Random::new(5);
        let mut samples = Samples::new(3);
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
        (samples, Chain::new(3, &|a, b| a.unwrap_or(2) != 2 || b.unwrap_or(2) != 2), weights)
    }

    #[test]
    fn the_gradient_matches_finite_differences() {
        let (samples, chain, weights) = problem(BATCH + 6);
        let mut gradient = weights.clone();
        let mut unused = weights.clone();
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
        let (samples, mut chain, weights) = problem(10);
        let (rows, _) = weights.as_chunks::<3>();
        chain.set_weights(|from, row| add_row(row.try_into().unwrap(), &rows[from as usize]));
        let loss = |sequence: &Range<usize>| {
            let score = |at, label: usize| samples.features.get(at).iter().map(|&id| rows[id as usize][label]).sum();
            let scores: Vec<f32> = sequence.clone().flat_map(|at| [0, 1, 2].map(|label| score(at, label))).collect();
            let paths = chain.every_path(sequence.len(), &scores);
            let (_, gold) = paths.iter().find(|(path, _)| *path == samples.gold[sequence.clone()]).unwrap();
            paths.iter().map(|(_, score)| f64::from(score - gold).exp()).sum::<f64>().ln()
        };
        let found = objective::<3>(&samples, &chain, f32::INFINITY, 1, &weights, &mut weights.clone());
        assert!((found - samples.sequences.iter().map(loss).sum::<f64>()).abs() < 1e-6);
    }
}

//! Limited-memory BFGS (Nocedal and Wright, 1999), with a backtracking line search.

use std::collections::VecDeque;

/// How many earlier steps stand for the curvature.
const MEMORY: usize = 5;
/// The share of the slope's promise that a step must keep.
const SUFFICIENT: f64 = 1e-4;
const MOST_HALVINGS: usize = 30;
/// Progress is judged over this many iterations.
const PERIOD: usize = 5;

/// A step, the change in the gradient along it, and their product.
struct Pair {
    step: Vec<f32>,
    change: Vec<f32>,
    curvature: f64,
}

/// Summed in a fixed order, in lanes that fit vectors of any width.
fn dot(a: &[f32], b: &[f32]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut lanes) = (a.as_chunks::<8>(), b.as_chunks::<8>(), [0.0; 8]);
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| lanes[lane] += f64::from(a[lane] * b[lane]));
    }
    lanes.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| f64::from(a * b))).sum()
}

fn add_scaled(to: &mut [f32], factor: f64, from: &[f32]) {
    to.iter_mut().zip(from).for_each(|(to, from)| *to += factor as f32 * from);
}

/// Turns the negated gradient into a Newton step, by the two-loop recursion.
fn bend(direction: &mut [f32], history: &VecDeque<Pair>, guess: &[f32]) {
    let mut shares = [0.0; MEMORY];
    for (index, pair) in history.iter().enumerate().rev() {
        shares[index] = dot(&pair.step, direction) / pair.curvature;
        add_scaled(direction, -shares[index], &pair.change);
    }
    let size = history.back().map_or(1.0, |last| {
        last.curvature / last.change.iter().zip(guess).map(|(y, d)| f64::from(y * y * d)).sum::<f64>()
    });
    direction.iter_mut().zip(guess).for_each(|(x, d)| *x *= size as f32 * d);
    for (pair, share) in history.iter().zip(shares) {
        add_scaled(direction, share - dot(&pair.change, direction) / pair.curvature, &pair.step);
    }
}

/// The point that minimises `objective`, which returns its value and fills in its gradient, and the iterations taken.
///
/// It starts from zero, and stops once a few iterations gain less than the share `tolerance` of the value. `guess`
/// estimates the inverse of each coordinate's second derivative.
pub fn minimise(
    guess: &[f32],
    iterations: usize,
    tolerance: f64,
    mut objective: impl FnMut(&[f32], &mut [f32]) -> f64,
) -> (Vec<f32>, usize) {
    let zeros = || vec![0.0; guess.len()];
    let (mut point, mut gradient, mut trial) = (zeros(), zeros(), zeros());
    let (mut history, mut values) = (VecDeque::<Pair>::new(), vec![objective(&point, &mut gradient)]);
    let (mut direction, mut next_gradient) = (zeros(), zeros());
    while values.len() <= iterations {
        direction.iter_mut().zip(&gradient).for_each(|(x, g)| *x = -g);
        bend(&mut direction, &history, guess);
        let (value, slope) = (values[values.len() - 1], dot(&gradient, &direction));
        let mut lengths = std::iter::successors(Some(1.0), |length| Some(length / 2.0)).take(MOST_HALVINGS);
        let reached = lengths.find_map(|length| {
            trial.copy_from_slice(&point);
            add_scaled(&mut trial, length, &direction);
            Some(objective(&trial, &mut next_gradient)).filter(|&next| next <= value + SUFFICIENT * length * slope)
        });
        let Some(reached) = reached.filter(|&reached| reached < value) else { break };
        log::debug!("iteration {}: {reached:.1}", values.len());
        values.push(reached);

        let oldest = if history.len() == MEMORY { history.pop_front() } else { None };
        let (mut step, mut change) = oldest.map_or_else(|| (zeros(), zeros()), |pair| (pair.step, pair.change));
        for (out, new, old) in [(&mut step, &trial, &point), (&mut change, &next_gradient, &gradient)] {
            out.iter_mut().zip(new.iter().zip(old)).for_each(|(out, (new, old))| *out = new - old);
        }
        let curvature = dot(&step, &change);
        history.extend((curvature > 0.0).then_some(Pair { step, change, curvature }));
        (point, trial, gradient, next_gradient) = (trial, point, next_gradient, gradient);
        if values.iter().nth_back(PERIOD).is_some_and(|earlier| earlier - reached < tolerance * reached.abs()) {
            break;
        }
    }
    (point, values.len() - 1)
}

#[test]
fn finds_the_bottom_of_a_curved_valley() {
    let (point, iterations) = minimise(&[1.0; 2], 200, 0.0, |point, gradient| {
        let (x, bend) = (point[0], point[1] - point[0] * point[0]);
        gradient.copy_from_slice(&[2.0 * (x - 1.0) - 400.0 * x * bend, 200.0 * bend]);
        f64::from((x - 1.0) * (x - 1.0) + 100.0 * bend * bend)
    });
    assert!(point.iter().all(|x| (x - 1.0).abs() < 1e-3) && iterations < 100, "{point:?} after {iterations}");
}

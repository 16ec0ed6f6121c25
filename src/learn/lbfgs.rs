//! Limited-memory BFGS (Nocedal and Wright, 1999), with a backtracking line search.

use std::collections::VecDeque;
use std::mem::swap;

/// How many earlier steps stand for the curvature.
const MEMORY: usize = 5;
/// The share of the decrease that the slope predicts which a step must achieve (the Armijo condition).
const SUFFICIENT_DECREASE: f64 = 1e-4;
const MAX_HALVINGS: usize = 30;
/// Progress is judged over this many iterations.
const PERIOD: usize = 5;
/// The partial sums of a dot product.
const LANES: usize = 8;

/// Returns a function's value at a point, and fills in its gradient there.
type Objective<'a> = dyn FnMut(&[f32], &mut [f32]) -> f64 + 'a;

struct Point {
    position: Vec<f32>,
    gradient: Vec<f32>,
}

impl Point {
    fn origin(dimensions: usize) -> Self {
        Self { position: vec![0.0; dimensions], gradient: vec![0.0; dimensions] }
    }
}

/// A step, the change in the gradient along it, and their product: Nocedal and Wright's s, y and 1/ρ.
#[derive(Default)]
struct Correction {
    step: Vec<f32>,
    change: Vec<f32>,
    curvature: f64,
}

/// Summed in a fixed order, in lanes that fit vectors of any width.
fn dot(a: &[f32], b: &[f32]) -> f64 {
    let (a_chunks, a_rest) = a.as_chunks::<LANES>();
    let (b_chunks, b_rest) = b.as_chunks::<LANES>();
    let mut sums = [0.0; LANES];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..LANES {
            sums[lane] += f64::from(a[lane] * b[lane]);
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| f64::from(a * b));
    sums.into_iter().chain(rest).sum()
}

fn add_scaled(to: &mut [f32], factor: f64, from: &[f32]) {
    for (to, from) in to.iter_mut().zip(from) {
        *to += factor as f32 * from;
    }
}

fn set_difference(out: &mut Vec<f32>, new: &[f32], old: &[f32]) {
    out.clear();
    out.extend(new.iter().zip(old).map(|(new, old)| new - old));
}

/// Sets `direction` to the quasi-Newton step, by the two-loop recursion.
fn find_direction(gradient: &[f32], history: &VecDeque<Correction>, preconditioner: &[f32], direction: &mut [f32]) {
    for (x, slope) in direction.iter_mut().zip(gradient) {
        *x = -slope;
    }
    let mut alphas = [0.0; MEMORY];
    for (index, correction) in history.iter().enumerate().rev() {
        alphas[index] = dot(&correction.step, direction) / correction.curvature;
        add_scaled(direction, -alphas[index], &correction.change);
    }
    let scale = history.back().map_or(1.0, |last| {
        let squared_norm: f64 = last.change.iter().zip(preconditioner).map(|(y, d)| f64::from(y * y * d)).sum();
        last.curvature / squared_norm
    });
    for (x, d) in direction.iter_mut().zip(preconditioner) {
        *x *= scale as f32 * d;
    }
    for (correction, alpha) in history.iter().zip(alphas) {
        let beta = dot(&correction.change, direction) / correction.curvature;
        add_scaled(direction, alpha - beta, &correction.step);
    }
}

/// Sets `to` to a point along `direction` that is lower than `from`, whose value is `value`, and returns its value.
fn line_search(objective: &mut Objective, from: &Point, value: f64, direction: &[f32], to: &mut Point) -> Option<f64> {
    let slope = dot(&from.gradient, direction);
    let mut length = 1.0;
    for _ in 0..MAX_HALVINGS {
        to.position.copy_from_slice(&from.position);
        add_scaled(&mut to.position, length, direction);
        let reached = objective(&to.position, &mut to.gradient);
        if reached <= value + SUFFICIENT_DECREASE * length * slope {
            return (reached < value).then_some(reached);
        }
        length /= 2.0;
    }
    None
}

/// Adds a step to `history`. If that is full, the oldest step gives up its place and its buffers.
fn remember(history: &mut VecDeque<Correction>, from: &Point, to: &Point) {
    let oldest = if history.len() == MEMORY { history.pop_front() } else { None };
    let mut correction = oldest.unwrap_or_default();
    set_difference(&mut correction.step, &to.position, &from.position);
    set_difference(&mut correction.change, &to.gradient, &from.gradient);
    correction.curvature = dot(&correction.step, &correction.change);
    if correction.curvature > 0.0 {
        history.push_back(correction);
    }
}

/// The point that minimises `objective`, and the iterations taken.
///
/// It starts from zero, and stops once a few iterations gain less than the share `tolerance` of the value.
/// `preconditioner` estimates the inverse of each coordinate's second derivative.
pub fn minimise(
    preconditioner: &[f32],
    max_iterations: usize,
    tolerance: f64,
    objective: &mut Objective,
) -> (Vec<f32>, usize) {
    let mut current = Point::origin(preconditioner.len());
    let mut next = Point::origin(preconditioner.len());
    let mut direction = vec![0.0; preconditioner.len()];
    let mut history = VecDeque::new();
    let mut values = vec![objective(&current.position, &mut current.gradient)];
    while values.len() <= max_iterations {
        find_direction(&current.gradient, &history, preconditioner, &mut direction);
        let Some(reached) = line_search(objective, &current, values[values.len() - 1], &direction, &mut next) else {
            break;
        };
        log::debug!("iteration {}: {reached:.1}", values.len());
        values.push(reached);
        remember(&mut history, &current, &next);
        swap(&mut current, &mut next);
        if values.iter().nth_back(PERIOD).is_some_and(|earlier| earlier - reached < tolerance * reached.abs()) {
            break;
        }
    }
    (current.position, values.len() - 1)
}

#[test]
fn finds_the_bottom_of_a_curved_valley() {
    let (point, iterations) = minimise(&[1.0; 2], 200, 0.0, &mut |point, gradient| {
        let x = point[0];
        let bend = point[1] - x * x;
        gradient.copy_from_slice(&[2.0 * (x - 1.0) - 400.0 * x * bend, 200.0 * bend]);
        f64::from((x - 1.0) * (x - 1.0) + 100.0 * bend * bend)
    });
    assert!(point.iter().all(|x| (x - 1.0).abs() < 1e-3) && iterations < 100, "{point:?} after {iterations}");
}

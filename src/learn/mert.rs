//! Minimum error rate training (Och, 2003): the weights of a few features under which each list's best candidate
//! gives the highest F1 overall.

use std::array::from_fn;
use std::ops::{Add, Sub};

use super::random::Random;

/// No weight moves further in one line search, where F1 is flat out to infinity.
const MAX_DISTANCE: f64 = 8.0;
const RANDOM_DIRECTIONS: usize = 6;
const MAX_ROUNDS: usize = 8;

/// What F1 is worked out from.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Matches {
    /// How many of the predicted items are right.
    pub correct: i64,
    /// The predicted items and the gold ones together.
    pub items: i64,
}

impl Matches {
    fn f1(self) -> f64 {
        2.0 * self.correct as f64 / self.items.max(1) as f64
    }
}

impl Add for Matches {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { correct: self.correct + other.correct, items: self.items + other.items }
    }
}

impl Sub for Matches {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { correct: self.correct - other.correct, items: self.items - other.items }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate<const N: usize> {
    pub features: [f32; N],
    pub matches: Matches,
}

impl<const N: usize> Candidate<N> {
    fn score(&self, weights: &[f64; N]) -> f64 {
        self.features.iter().zip(weights).map(|(&feature, weight)| f64::from(feature) * weight).sum()
    }
}

/// The F1 of these candidates together.
pub fn f1<'a, const N: usize>(chosen: impl Iterator<Item = &'a Candidate<N>>) -> f64 {
    chosen.fold(Matches::default(), |sum, candidate| sum + candidate.matches).f1()
}

/// The F1 of each list's best candidate, or the first of its best.
fn f1_under<const N: usize>(lists: &[Vec<Candidate<N>>], weights: &[f64; N]) -> f64 {
    f1(lists.iter().filter_map(|list| list.iter().min_by(|a, b| b.score(weights).total_cmp(&a.score(weights)))))
}

/// Improves `weights`, of which only the `free` ones move, along each axis and some random directions.
pub fn tune<const N: usize>(
    lists: &[Vec<Candidate<N>>],
    mut weights: [f64; N],
    free: [bool; N],
    random: &mut Random,
) -> [f64; N] {
    let mut best = f1_under(lists, &weights);
    for _ in 0..MAX_ROUNDS {
        let before = best;
        for direction in directions(free, random) {
            let distance = line_search(lists, &weights, &direction);
            let moved = from_fn(|axis| weights[axis] + distance * direction[axis]);
            let reached = f1_under(lists, &moved);
            if reached > best {
                best = reached;
                weights = moved;
            }
        }
        if best == before {
            break;
        }
    }
    weights
}

/// The directions of one round: each free axis, then random mixtures of them.
fn directions<const N: usize>(free: [bool; N], random: &mut Random) -> Vec<[f64; N]> {
    let mut directions = Vec::new();
    for chosen in (0..N).filter(|&axis| free[axis]) {
        directions.push(from_fn(|axis| f64::from(axis == chosen)));
    }
    let mut within_one = || random.below(2001) as f64 / 1000.0 - 1.0;
    for _ in 0..RANDOM_DIRECTIONS {
        directions.push(from_fn(|axis| f64::from(free[axis]) * within_one()));
    }
    directions
}

/// A candidate's score as a function of the distance along a direction.
#[derive(Clone, Copy)]
struct Line {
    slope: f64,
    intercept: f64,
    matches: Matches,
}

impl Line {
    /// The distance at which this line rises above a less steep one.
    fn overtakes(&self, other: &Self) -> f64 {
        (other.intercept - self.intercept) / (self.slope - other.slope)
    }
}

/// A distance at which a list's best candidate changes.
struct Threshold {
    distance: f64,
    change: Matches,
}

/// Replaces `envelope` with the `lines` that are the highest somewhere, each with the distance from which it is.
fn upper_envelope(lines: &mut Vec<Line>, envelope: &mut Vec<(f64, Line)>) {
    lines.sort_by(|a, b| a.slope.total_cmp(&b.slope).then(b.intercept.total_cmp(&a.intercept)));
    lines.dedup_by(|lower, upper| lower.slope == upper.slope);
    envelope.clear();
    for line in lines.iter() {
        while envelope.last().is_some_and(|(start, last)| line.overtakes(last) <= *start) {
            envelope.pop();
        }
        let start = envelope.last().map_or(-MAX_DISTANCE, |(_, last)| line.overtakes(last));
        envelope.push((start, *line));
    }
}

/// Along a line each candidate's score is linear, so F1 changes only where a list's upper envelope has a corner. This
/// gives the middle of the best interval between corners, and of equally good ones the nearest.
fn line_search<const N: usize>(lists: &[Vec<Candidate<N>>], from: &[f64; N], direction: &[f64; N]) -> f64 {
    let mut thresholds = vec![Threshold { distance: MAX_DISTANCE, change: Matches::default() }];
    let mut lines = Vec::new();
    let mut envelope = Vec::new();
    for list in lists {
        lines.clear();
        lines.extend(list.iter().map(|candidate| Line {
            slope: candidate.score(direction),
            intercept: candidate.score(from),
            matches: candidate.matches,
        }));
        upper_envelope(&mut lines, &mut envelope);
        let mut previous = Matches::default();
        for &(distance, line) in envelope.iter().take_while(|&&(distance, _)| distance < MAX_DISTANCE) {
            thresholds.push(Threshold { distance, change: line.matches - previous });
            previous = line.matches;
        }
    }
    thresholds.sort_by(|a, b| a.distance.total_cmp(&b.distance));

    let mut matches = Matches::default();
    let mut best_f1 = f64::MIN;
    let mut best_distance = 0.0_f64;
    for (start, end) in thresholds.iter().zip(&thresholds[1..]) {
        matches = matches + start.change;
        let f1 = matches.f1();
        let middle = start.distance.midpoint(end.distance);
        let is_better = f1 > best_f1 || (f1 == best_f1 && middle.abs() < best_distance.abs());
        if start.distance < end.distance && is_better {
            best_f1 = f1;
            best_distance = middle;
        }
    }
    best_distance
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_one_narrow_region_where_every_list_is_right() {
        // With the first weight at one, the right candidates win only if 2 < x < 2.1 and -1.1 < y < -1.
        let leads = [[-2.0, 1.0, 0.0], [2.1, -1.0, 0.0], [-1.0, 0.0, -1.0], [1.1, 0.0, 1.0]];
        let candidate = |features, correct| Candidate { features, matches: Matches { correct, items: 2 } };
        let lists = leads.map(|lead| vec![candidate([0.0; 3], 0), candidate(lead, 1)]);
        let weights = tune(&lists, [1.0, 0.0, 0.0], [false, true, true], &mut Random::new(1));
        assert_eq!(f1_under(&lists, &weights), 1.0);
        assert!(
            weights.iter().zip([1.0, 2.05, -1.05]).all(|(found, known)| (found - known).abs() < 1e-6),
            "{weights:?}"
        );
    }

    #[test]
    fn no_point_on_the_line_beats_the_one_that_the_line_search_finds() {
        let mut random = Random::new(2);
        for _ in 0..30 {
            let mut candidate = |_| Candidate {
                features: from_fn(|_| random.below(1000) as f32),
                matches: Matches { correct: random.below(5) as i64, items: 10 + random.below(5) as i64 },
            };
            let lists: [Vec<Candidate<2>>; 8] = from_fn(|_| (0..6).map(&mut candidate).collect());
            let found = f1_under(&lists, &[1.0, line_search(&lists, &[1.0, 0.0], &[0.0, 1.0])]);
            assert!((-790..790).all(|step| f1_under(&lists, &[1.0, f64::from(step) / 100.0 + 1e-7]) <= found));
        }
    }
}

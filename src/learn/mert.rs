//! Minimum error rate training (Och, 2003): the weights of a few features under which each list's best candidate
//! gives the highest F1 overall.

use std::array::from_fn;

use super::Random;

/// No weight moves further in one line search, where F1 is flat out to infinity.
const REACH: f64 = 8.0;
const RANDOM_DIRECTIONS: usize = 6;
const MOST_ROUNDS: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Candidate<const N: usize> {
    pub features: [f32; N],
    /// How many of its items are right.
    pub hits: i64,
    /// Its items and the gold ones together.
    pub items: i64,
}

impl<const N: usize> Candidate<N> {
    fn score(&self, weights: &[f64; N]) -> f64 {
        self.features.iter().zip(weights).map(|(&feature, weight)| f64::from(feature) * weight).sum()
    }
}

/// The F1 of these candidates together.
pub fn f1<'a, const N: usize>(chosen: impl Iterator<Item = &'a Candidate<N>>) -> f64 {
    ratio(chosen.fold([0, 0], |[hits, items], one| [hits + one.hits, items + one.items]))
}

fn ratio([hits, items]: [i64; 2]) -> f64 {
    2.0 * hits as f64 / items.max(1) as f64
}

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
    for _ in 0..MOST_ROUNDS {
        let before = best;
        for turn in (0..N + RANDOM_DIRECTIONS).filter(|&turn| free.get(turn) != Some(&false)) {
            let direction = from_fn(|axis| match turn < N {
                true => f64::from(u8::from(axis == turn)),
                false => f64::from(u8::from(free[axis])) * (random.below(2001) as f64 / 1000.0 - 1.0),
            });
            let distance = line_search(lists, &weights, &direction);
            let moved = from_fn(|axis| weights[axis] + distance * direction[axis]);
            let reached = f1_under(lists, &moved);
            if reached > best {
                (best, weights) = (reached, moved);
            }
        }
        if best == before {
            break;
        }
    }
    weights
}

/// Along a line each candidate's score is linear, so F1 changes only where a list's upper envelope has a corner. This
/// gives the middle of the best stretch between corners.
fn line_search<const N: usize>(lists: &[Vec<Candidate<N>>], from: &[f64; N], direction: &[f64; N]) -> f64 {
    let (mut counts, mut corners) = ([0, 0], vec![(REACH, [0, 0])]);
    let (mut lines, mut envelope) = (Vec::new(), Vec::<(f64, usize)>::new());
    for list in lists {
        lines.clear();
        lines.extend(list.iter().map(|one| (one.score(direction), one.score(from), [one.hits, one.items])));
        lines.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1)));
        lines.dedup_by(|lower, upper| lower.0 == upper.0);
        envelope.clear();
        for (index, &(slope, height, _)) in lines.iter().enumerate() {
            let overtakes = |other: usize| (lines[other].1 - height) / (slope - lines[other].0);
            while envelope.pop_if(|&mut (start, other)| overtakes(other) <= start).is_some() {}
            envelope.push((envelope.last().map_or(-REACH, |&(_, other)| overtakes(other)), index));
        }
        let mut old = [0, 0];
        for &(start, index) in envelope.iter().take_while(|&&(start, _)| start < REACH) {
            let new = lines[index].2;
            corners.push((start, [new[0] - old[0], new[1] - old[1]]));
            old = new;
        }
    }
    corners.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut best = (f64::MIN, 0.0_f64);
    for pair in corners.windows(2) {
        counts = [counts[0] + pair[0].1[0], counts[1] + pair[0].1[1]];
        let (score, middle) = (ratio(counts), pair[0].0.midpoint(pair[1].0));
        if pair[0].0 < pair[1].0 && (score, -middle.abs()) > (best.0, -best.1.abs()) {
            best = (score, middle);
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_the_one_narrow_region_where_every_list_is_right() {
        // With the first weight at one, the right candidates win only if 2 < x < 2.1 and -1.1 < y < -1.
        let leads = [[-2.0, 1.0, 0.0], [2.1, -1.0, 0.0], [-1.0, 0.0, -1.0], [1.1, 0.0, 1.0]];
        let candidate = |features, hits| Candidate { features, hits, items: 2 };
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
                hits: random.below(5) as i64,
                items: 10 + random.below(5) as i64,
            };
            let lists: [Vec<Candidate<2>>; 8] = from_fn(|_| (0..6).map(&mut candidate).collect());
            let found = f1_under(&lists, &[1.0, line_search(&lists, &[1.0, 0.0], &[0.0, 1.0])]);
            assert!((-790..790).all(|step| f1_under(&lists, &[1.0, f64::from(step) / 100.0 + 1e-7]) <= found));
        }
    }
}

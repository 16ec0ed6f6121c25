//! First-order chains of labels, and their Viterbi search.

pub type Label = u16;

/// The score of what must not be chosen.
pub const FORBIDDEN: f32 = f32::NEG_INFINITY;

/// The greater of two scores, in the form that compiles to one vector instruction.
#[inline(always)]
pub fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

/// The index and the value of the first of the best scores.
#[inline]
pub fn best_of(scores: impl Iterator<Item = f32>) -> (usize, f32) {
    scores.enumerate().fold(
        (0, FORBIDDEN),
        |(best_index, best), (index, score)| {
            if score > best { (index, score) } else { (best_index, best) }
        },
    )
}

/// Which labels may follow which, and the score of each such transition.
#[derive(Clone)]
pub struct Chain {
    labels: usize,
    /// A row for each previous label, and a last one for the start.
    transitions: Vec<f32>,
    /// What ending with each label adds.
    closing: Vec<f32>,
    /// The first so many labels may follow any label.
    free: usize,
    /// For each label, its best transition to a free label.
    ceilings: Vec<f32>,
    /// The allowed transitions, from a label and to a label, that lead to the labels that are not free.
    restricted: Vec<(usize, usize)>,
}

impl Chain {
    /// `allowed` is asked about each pair of neighbours, with `None` for what lies beyond either end.
    pub fn new(labels: usize, allowed: &dyn Fn(Option<usize>, Option<usize>) -> bool) -> Self {
        let score = |previous, next| if allowed(previous, next) { 0.0 } else { FORBIDDEN };
        let mut transitions = Vec::with_capacity((labels + 1) * labels);
        for previous in (0..labels).map(Some).chain([None]) {
            transitions.extend((0..labels).map(|next| score(previous, Some(next))));
        }
        let closing = (0..labels).map(|last| score(Some(last), None)).collect();

        let may_follow = |previous, next| allowed(Some(previous), Some(next));
        let is_free = |next| (0..labels).all(|previous| may_follow(previous, next));
        let free = (0..labels).take_while(|&next| is_free(next)).count();
        let mut restricted = Vec::new();
        for previous in 0..labels {
            for next in free..labels {
                if may_follow(previous, next) {
                    restricted.push((previous, next));
                }
            }
        }
        Self { labels, transitions, closing, free, ceilings: vec![0.0; labels], restricted }
    }

    pub fn labels(&self) -> usize {
        self.labels
    }

    /// The scores of what follows `previous`, which is one past the last label at the start.
    #[inline]
    pub fn after(&self, previous: usize) -> &[f32] {
        &self.transitions[previous * self.labels..][..self.labels]
    }

    /// Whether a sequence may end with the label `last`.
    #[cfg(feature = "cli")]
    pub fn may_close(&self, last: usize) -> bool {
        self.closing[last] != FORBIDDEN
    }

    /// Replaces the weights of the allowed transitions with what `add` adds to the row of each previous label.
    pub fn set_weights(&mut self, add: impl Fn(u32, &mut [f32])) {
        for (previous, row) in (0..).zip(self.transitions.chunks_exact_mut(self.labels)) {
            for score in row.iter_mut() {
                *score = if *score == FORBIDDEN { FORBIDDEN } else { 0.0 };
            }
            add(previous, row);
        }
        for (ceiling, row) in self.ceilings.iter_mut().zip(self.transitions.chunks_exact(self.labels)) {
            *ceiling = row[..self.free].iter().copied().fold(FORBIDDEN, greater);
        }
    }

    /// Sets `incoming` to the best score with which each label can follow one of `row`.
    #[inline]
    fn advance(&self, row: &[f32], incoming: &mut [f32]) {
        incoming.fill(FORBIDDEN);
        if self.free > 0 {
            let follow = |previous: usize, incoming: &mut [f32]| {
                for (best, transition) in incoming[..self.free].iter_mut().zip(self.after(previous)) {
                    *best = greater(row[previous] + transition, *best);
                }
            };
            // Most labels are too far behind the leader to beat it anywhere.
            let (leader, _) = best_of(row.iter().copied());
            follow(leader, incoming);
            let lowest = -incoming[..self.free].iter().map(|best| -best).fold(FORBIDDEN, greater);
            for (previous, (score, ceiling)) in row.iter().zip(&self.ceilings).enumerate() {
                if score + ceiling > lowest {
                    follow(previous, incoming);
                }
            }
        }
        for &(previous, next) in &self.restricted {
            incoming[next] = greater(row[previous] + self.transitions[previous * self.labels + next], incoming[next]);
        }
    }

    /// The best labels of a whole sequence, and their score. `scores` has a row for each position, and is used up.
    pub fn decode(&self, scores: &mut Vec<f32>, path: &mut Vec<Label>) -> f32 {
        self.decode_span(self.labels, true, scores, path)
    }

    /// The same for a span that follows the label `previous`, and that ends the sequence if it `closes`.
    pub fn decode_span(&self, previous: usize, closes: bool, scores: &mut Vec<f32>, path: &mut Vec<Label>) -> f32 {
        let labels = self.labels;
        let len = scores.len() / labels;
        // One more row serves as a buffer.
        scores.extend_from_slice(self.after(previous));
        let (rows, incoming) = scores.split_at_mut(len * labels);
        for row in rows.chunks_exact_mut(labels) {
            for (score, best) in row.iter_mut().zip(&*incoming) {
                *score += best;
            }
            self.advance(row, incoming);
        }

        // Finding each best predecessor again costs less than noting all of them on the way.
        let mut rows = rows.chunks_exact(labels).rev();
        let last = rows.next().unwrap_or_default().iter().zip(&self.closing);
        let (mut label, best) = best_of(last.map(|(&score, closing)| if closes { score + closing } else { score }));
        path.clear();
        path.push(label as Label);
        for row in rows {
            let to_label = self.transitions[label..].iter().step_by(labels);
            (label, _) = best_of(row.iter().zip(to_label).map(|(score, transition)| score + transition));
            path.push(label as Label);
        }
        path.reverse();
        best
    }

    /// Every sequence of `len` labels with its score, forbidden or not.
    #[cfg(test)]
    pub fn every_path(&self, len: usize, scores: &[f32]) -> Vec<(Vec<Label>, f32)> {
        let mut paths = Vec::new();
        for number in 0..self.labels.pow(len as u32) {
            let mut path = Vec::new();
            let mut previous = self.labels;
            let mut sum = 0.0;
            for at in 0..len {
                let label = number / self.labels.pow(at as u32) % self.labels;
                sum = sum + self.after(previous)[label] + scores[at * self.labels + label];
                path.push(label as Label);
                previous = label;
            }
            paths.push((path, sum + self.closing[previous]));
        }
        paths
    }
}

#[test]
fn viterbi_matches_exhaustive_search() {
    use super::{Random, mix};

    let mut random = Random::new(1);
    for round in 0..300 {
        let labels = 2 + round % 4;
        let len = 1 + round % 5;
        let salt = random.draw();
        let noise = |a: usize, b: usize| mix(salt + (a * 8 + b) as u64) % 100;
        let mut chain =
            Chain::new(labels, &|a, b| a == Some(0) || b == Some(0) || noise(a.unwrap_or(7), b.unwrap_or(7)) > 30);
        chain.set_weights(|previous, row| {
            for (next, score) in row.iter_mut().enumerate() {
                *score += noise(next, previous as usize) as f32;
            }
        });
        let mut scores = Vec::from_iter((0..labels * len).map(|_| random.below(100) as f32));
        let all = chain.every_path(len, &scores);
        let (_, best) = best_of(all.iter().map(|&(_, score)| score));

        let mut path = Vec::new();
        let score = chain.decode(&mut scores, &mut path);
        assert_eq!(score, best);
        assert!(all.contains(&(path, score)));
    }
}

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
    scores.enumerate().fold((0, FORBIDDEN), |best, next| if next.1 > best.1 { next } else { best })
}

#[derive(Clone)]
pub struct Chain {
    labels: usize,
    /// A row for each previous label, and a last one for the start.
    transitions: Vec<f32>,
    /// What ending with each label adds.
    closing: Vec<f32>,
    /// The first so many labels may follow any label.
    free: usize,
    /// For each label, its best transition to one of those.
    ceilings: Vec<f32>,
    /// The allowed transitions to the others.
    bound: Vec<(usize, usize)>,
}

impl Chain {
    /// `allowed` is asked about each pair of neighbours, with `None` for what lies beyond either end.
    pub fn new(labels: usize, allowed: impl Fn(Option<usize>, Option<usize>) -> bool) -> Self {
        let score = |previous, next| if allowed(previous, next) { 0.0 } else { FORBIDDEN };
        let rows = (0..labels).map(Some).chain([None]);
        let transitions = rows.flat_map(|previous| (0..labels).map(move |next| (previous, Some(next))));
        let transitions = transitions.map(|(previous, next)| score(previous, next)).collect();
        let closing = (0..labels).map(|last| score(Some(last), None)).collect();
        let may_follow = |previous, next| allowed(Some(previous), Some(next));
        let free = (0..labels).take_while(|&next| (0..labels).all(|previous| may_follow(previous, next))).count();
        let pairs = (0..labels).flat_map(|previous| (free..labels).map(move |next| (previous, next)));
        let bound = pairs.filter(|&(previous, next)| may_follow(previous, next)).collect();
        Self { labels, transitions, closing, free, ceilings: vec![0.0; labels], bound }
    }

    pub fn labels(&self) -> usize {
        self.labels
    }

    /// The scores of what follows `previous`, which is one past the last label at the start.
    #[inline]
    pub fn after(&self, previous: usize) -> &[f32] {
        &self.transitions[previous * self.labels..][..self.labels]
    }

    pub fn may_close(&self, last: usize) -> bool {
        self.closing[last] != FORBIDDEN
    }

    /// Replaces the weights of the allowed transitions with what `add` adds to the row of each previous label.
    pub fn weigh(&mut self, add: impl Fn(u32, &mut [f32])) {
        for (previous, row) in (0..).zip(self.transitions.chunks_exact_mut(self.labels)) {
            row.iter_mut().for_each(|score| *score = if *score == FORBIDDEN { FORBIDDEN } else { 0.0 });
            add(previous, row);
        }
        for (ceiling, row) in self.ceilings.iter_mut().zip(self.transitions.chunks_exact(self.labels)) {
            *ceiling = row[..self.free].iter().copied().fold(FORBIDDEN, greater);
        }
    }

    /// Sets `reach` to the best score with which each label can follow one of `row`.
    #[inline]
    fn advance(&self, row: &[f32], reach: &mut [f32]) {
        reach.fill(FORBIDDEN);
        if self.free > 0 {
            let follow = |previous: usize, reach: &mut [f32]| {
                for (best, step) in reach[..self.free].iter_mut().zip(self.after(previous)) {
                    *best = greater(row[previous] + step, *best);
                }
            };
            // Most labels are too far behind the leader to beat it anywhere.
            follow(best_of(row.iter().copied()).0, reach);
            let floor = -reach[..self.free].iter().map(|best| -best).fold(FORBIDDEN, greater);
            for previous in (0..self.labels).filter(|&previous| row[previous] + self.ceilings[previous] > floor) {
                follow(previous, reach);
            }
        }
        for &(previous, next) in &self.bound {
            reach[next] = greater(row[previous] + self.transitions[previous * self.labels + next], reach[next]);
        }
    }

    /// The best labels of a whole sequence, and their score. `scores` has a row for each position, and is used up.
    pub fn decode(&self, scores: &mut Vec<f32>, path: &mut Vec<Label>) -> f32 {
        self.decode_part(self.labels, true, scores, path)
    }

    /// The same for a part that follows the label `previous`, and that ends the sequence if it `closes`.
    pub fn decode_part(&self, previous: usize, closes: bool, scores: &mut Vec<f32>, path: &mut Vec<Label>) -> f32 {
        let (labels, len) = (self.labels, scores.len() / self.labels);
        scores.extend_from_slice(self.after(previous));
        let (rows, reach) = scores.split_at_mut(len * labels);
        for row in rows.chunks_exact_mut(labels) {
            row.iter_mut().zip(&*reach).for_each(|(score, best)| *score += best);
            self.advance(row, reach);
        }

        // Finding each best predecessor again costs less than noting all of them on the way.
        let mut rows = rows.chunks_exact(labels).rev();
        let last = rows.next().unwrap_or_default().iter().zip(&self.closing);
        let (mut label, best) = best_of(last.map(|(&score, end)| if closes { score + end } else { score }));
        path.clear();
        path.push(label as Label);
        for row in rows {
            let steps = self.transitions[label..].iter().step_by(labels);
            label = best_of(row.iter().zip(steps).map(|(score, step)| score + step)).0;
            path.push(label as Label);
        }
        path.reverse();
        best
    }

    /// Every sequence of `len` labels with its score, forbidden or not.
    #[cfg(test)]
    pub fn every_path(&self, len: usize, scores: &[f32]) -> Vec<(Vec<Label>, f32)> {
        let path = |number: usize| {
            let path = Vec::from_iter((0..len as u32).map(|at| (number / self.labels.pow(at) % self.labels) as Label));
            let (mut previous, mut sum) = (self.labels, 0.0);
            for (at, label) in path.iter().map(|&label| usize::from(label)).enumerate() {
                (previous, sum) = (label, sum + self.after(previous)[label] + scores[at * self.labels + label]);
            }
            (path, sum + self.closing[previous])
        };
        (0..self.labels.pow(len as u32)).map(path).collect()
    }
}

#[test]
fn viterbi_matches_exhaustive_search() {
    let mut random = super::Random::new(1);
    for round in 0..300 {
        let (labels, len, salt) = (2 + round % 4, 1 + round % 5, random.draw());
        let noise = |a: usize, b: usize| super::mix(salt + (a * 8 + b) as u64) % 100;
        let mut chain =
            Chain::new(labels, |a, b| a == Some(0) || b == Some(0) || noise(a.unwrap_or(7), b.unwrap_or(7)) > 30);
        chain.weigh(|previous, row| (0..labels).for_each(|next| row[next] += noise(next, previous as usize) as f32));
        let mut scores = Vec::from_iter((0..labels * len).map(|_| random.below(100) as f32));
        let (all, mut path) = (chain.every_path(len, &scores), Vec::new());
        let score = chain.decode(&mut scores, &mut path);
        assert_eq!(score, best_of(all.iter().map(|path| path.1)).1);
        assert!(all.contains(&(path, score)));
    }
}

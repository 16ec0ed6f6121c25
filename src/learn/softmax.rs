//! Multinomial logistic regression on binary features, each with a weight for every label, trained by AdaGrad.

use super::logistic::Coefficient;
use super::maths::rough_exp;

/// A label whose probability is off by less than this is left alone, which keeps most weights at zero.
const NEGLIGIBLE: f32 = 0.01;
/// This floor keeps the numbers normal, and so fast.
const LEAST_LOG_ODDS: f32 = -20.0;

#[derive(Clone)]
pub struct Softmax {
    labels: usize,
    rate: f32,
    /// A row for each feature, in both. They lie apart so that rows are summed in vectors.
    values: Vec<f32>,
    squares: Vec<f32>,
    scores: Vec<f32>,
}

impl Softmax {
    /// With no features yet.
    pub fn new(labels: usize, rate: f32) -> Self {
        Self { labels, rate, values: Vec::new(), squares: Vec::new(), scores: vec![0.0; labels] }
    }

    /// Adds a feature whose weights start at `weights`, or past their end at zero. `prior` is as in `AdaGrad`.
    pub fn add_feature(&mut self, weights: impl Iterator<Item = f32>, prior: f32) {
        self.values.extend(weights.chain(std::iter::repeat(0.0)).take(self.labels));
        self.squares.resize(self.values.len(), prior);
    }

    pub fn weights(&self, feature: usize) -> &[f32] {
        &self.values[feature * self.labels..][..self.labels]
    }

    /// One step on an example whose loss counts `importance` times.
    pub fn learn(&mut self, features: &[u32], label: usize, importance: f32) {
        self.scores.fill(0.0);
        for &feature in features {
            let weights = &self.values[feature as usize * self.labels..][..self.labels];
            for (score, weight) in self.scores.iter_mut().zip(weights) {
                *score += weight;
            }
        }
        let best = self.scores.iter().fold(f32::MIN, |best, &score| if score > best { score } else { best });
        for score in &mut self.scores {
            *score = rough_exp((*score - best).max(LEAST_LOG_ODDS));
        }
        let share = 1.0 / self.scores.iter().sum::<f32>();
        for (other, &odds) in self.scores.iter().enumerate() {
            let gradient = f32::from(other == label) - odds * share;
            if gradient.abs() > NEGLIGIBLE {
                for index in features.iter().map(|&feature| feature as usize * self.labels + other) {
                    let mut coefficient = Coefficient { value: self.values[index], squares: self.squares[index] };
                    coefficient.step(importance * gradient, self.rate);
                    self.values[index] = coefficient.value;
                    self.squares[index] = coefficient.squares;
                }
            }
        }
    }

    /// Fixes at zero the weights that are nearer to it than `limit`.
    pub fn drop_weaker(&mut self, limit: f32) {
        for (value, squares) in self.values.iter_mut().zip(&mut self.squares) {
            if value.abs() < limit {
                *value = Coefficient::FIXED_AT_ZERO.value;
                *squares = Coefficient::FIXED_AT_ZERO.squares;
            }
        }
    }
}

#[test]
fn learns_the_odds_of_each_label() {
    let mut softmax = Softmax::new(3, 0.3);
    softmax.add_feature([0.0, 0.0, 2.0].into_iter(), 0.3);
    (0..7000).for_each(|round| softmax.learn(&[0], [0, 1, 0, 2, 0, 1, 0][round % 7], 1.0));
    let &[first, second, third] = softmax.weights(0) else { panic!() };
    assert!((first - second - 2_f32.ln()).abs() < 0.05 && (second - third - 2_f32.ln()).abs() < 0.05);
}

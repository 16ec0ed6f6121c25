//! Logistic regression on binary features, trained by AdaGrad (Duchi, Hazan and Singer, 2011) with dropout.

use std::ops::RangeFrom;

const RATE: f32 = 0.25;
/// Stands for the squared gradients before the first, so that a feature seen once does not leap.
const PRIOR_SQUARES: f32 = 0.05;
/// The share of features ignored at random, in 32nds.
const DROPOUT: u64 = 3;
/// An example that is right by these log odds teaches next to nothing.
const LEARNED: f32 = 7.0;

#[derive(Clone, Copy)]
struct Coefficient {
    value: f32,
    squares: f32,
}

pub struct Logistic(Vec<Coefficient>);

impl Logistic {
    pub fn new(weights: usize) -> Self {
        Self(vec![Coefficient { value: 0.0, squares: PRIOR_SQUARES }; weights])
    }

    pub fn weight(&self, index: usize) -> f32 {
        self.0[index].value
    }

    /// The log odds of an example with these features.
    pub fn score(&self, features: &[u32]) -> f32 {
        features.iter().map(|&index| self.weight(index as usize)).sum()
    }

    /// One step on an example. The bits of `chance` choose the features that are dropped.
    pub fn learn(&mut self, features: &[u32], label: bool, chance: u64) {
        let kept = || {
            (0..)
                .step_by(5)
                .zip(features)
                .map(|(bit, &index)| (index as usize, chance.rotate_right(bit) & 31 >= DROPOUT))
        };
        let sign = if label { 1.0 } else { -1.0 };
        let margin = sign * kept().map(|(index, kept)| self.weight(index) * f32::from(kept)).sum::<f32>();
        if margin > LEARNED {
            return;
        }
        let gradient = sign / (1.0 + exp(margin));
        for (index, kept) in kept() {
            let (coefficient, gradient) = (&mut self.0[index], gradient * f32::from(kept));
            coefficient.squares += gradient * gradient;
            coefficient.value += RATE * gradient / coefficient.squares.sqrt();
        }
    }

    /// Fixes at zero those of the weights `among` that are nearer to it than `limit`.
    pub fn drop_weaker(&mut self, among: RangeFrom<usize>, limit: f32) {
        let weak = self.0[among].iter_mut().filter(|coefficient| coefficient.value.abs() < limit);
        weak.for_each(|coefficient| *coefficient = Coefficient { value: 0.0, squares: f32::INFINITY });
    }
}

/// Close enough for a gradient, and unlike the system's it gives the same bits on every machine.
fn exp(x: f32) -> f32 {
    (0..6).fold((1.0 + x / 64.0).max(0.0), |power, _| power * power)
}

#[test]
fn learns_the_odds_of_a_feature_and_keeps_dropped_weights_at_zero() {
    let (mut logistic, never_drop) = (Logistic::new(2), u64::MAX);
    (0..4000).for_each(|round| logistic.learn(&[0], round % 4 != 0, never_drop));
    assert!((logistic.score(&[0]) - 3_f32.ln()).abs() < 0.05);
    logistic.drop_weaker(0.., 0.5);
    logistic.learn(&[0, 1], true, never_drop);
    assert!(logistic.weight(0) > 1.0 && logistic.weight(1) == 0.0);
}

//! Logistic regression on binary features, trained by AdaGrad (Duchi, Hazan and Singer, 2011) with dropout.

use super::maths::rough_exp;

/// An example that is right by these log odds teaches next to nothing.
const LEARNED: f32 = 7.0;
/// How many random bits decide whether one feature is dropped.
const DROPOUT_BITS: u32 = 5;

#[derive(Clone, Copy, Debug)]
pub struct AdaGrad {
    pub rate: f32,
    /// Stands for the squared gradients before the first, so that a feature seen once does not leap.
    pub prior: f32,
    /// The share of features ignored at random, in 32nds.
    pub dropout: u64,
}

/// A weight, and the sum of its squared gradients.
#[derive(Clone, Copy)]
pub(super) struct Coefficient {
    pub value: f32,
    pub squares: f32,
}

impl Coefficient {
    pub const FIXED_AT_ZERO: Self = Self { value: 0.0, squares: f32::INFINITY };

    #[inline(always)]
    pub fn step(&mut self, gradient: f32, rate: f32) {
        self.squares += gradient * gradient;
        self.value += rate * gradient / self.squares.sqrt();
    }
}

#[derive(Clone)]
pub struct Logistic {
    coefficients: Vec<Coefficient>,
    settings: AdaGrad,
}

impl Logistic {
    pub fn new(weights: usize, settings: AdaGrad) -> Self {
        Self { coefficients: vec![Coefficient { value: 0.0, squares: settings.prior }; weights], settings }
    }

    pub fn weight(&self, index: usize) -> f32 {
        self.coefficients[index].value
    }

    /// Roughly how much the loss would grow without a weight.
    pub fn importance(&self, index: usize) -> f32 {
        let Coefficient { value, squares } = self.coefficients[index];
        if value == 0.0 { 0.0 } else { value * value * squares }
    }

    /// One step on an example whose log odds are `start` before its features, and whose loss counts `importance` times.
    /// The bits of `chance` choose the features that are dropped.
    pub fn learn(&mut self, features: &[u32], start: f32, label: bool, importance: f32, chance: u64) {
        let AdaGrad { rate, dropout, .. } = self.settings;
        // Zero for a feature that is dropped, else one. Multiplying by it spares a branch.
        let presence = |nth: usize| {
            let draw = chance.rotate_right(nth as u32 * DROPOUT_BITS) % (1 << DROPOUT_BITS);
            f32::from(draw >= dropout)
        };
        let weights = features.iter().enumerate().map(|(nth, &index)| self.weight(index as usize) * presence(nth));
        let sign = if label { 1.0 } else { -1.0 };
        let margin = sign * (start + weights.sum::<f32>());
        if margin > LEARNED {
            return;
        }
        let gradient = importance * sign / (1.0 + rough_exp(margin));
        for (nth, &index) in features.iter().enumerate() {
            self.coefficients[index as usize].step(gradient * presence(nth), rate);
        }
    }

    /// Gives one weight a prior of its own, before any step.
    pub fn set_prior(&mut self, index: usize, prior: f32) {
        self.coefficients[index].squares = prior;
    }

    /// Fixes a weight at zero.
    pub fn drop(&mut self, index: usize) {
        self.coefficients[index] = Coefficient::FIXED_AT_ZERO;
    }
}

#[test]
fn learns_the_odds_of_a_feature_and_keeps_dropped_weights_at_zero() {
    use super::probability;
    let mut logistic = Logistic::new(2, AdaGrad { rate: 0.25, prior: 0.05, dropout: 0 });
    for round in 0..4000 {
        logistic.learn(&[0], 0.5, round % 4 != 0, 1.0, 0);
    }
    assert!((logistic.weight(0) + 0.5 - 3_f32.ln()).abs() < 0.05);
    assert!((probability(3_f32.ln()) - 0.75).abs() < 0.001 && (probability(-3_f32.ln()) - 0.25).abs() < 0.001);
    logistic.drop(1);
    logistic.learn(&[0, 1], 0.0, true, 1.0, 0);
    assert!(logistic.weight(1) == 0.0 && logistic.importance(1) == 0.0 && logistic.importance(0) > 0.0);
}

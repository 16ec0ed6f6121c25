//! Logistic regression on binary features, trained by AdaGrad (Duchi, Hazan and Singer, 2011) with dropout.

/// An example that is right by these log odds teaches next to nothing.
const LEARNED: f32 = 7.0;

/// How fast weights move.
#[derive(Clone, Copy, Debug)]
pub struct Pace {
    pub rate: f32,
    /// Stands for the squared gradients before the first, so that a feature seen once does not leap.
    pub prior: f32,
    /// The share of features ignored at random, in 32nds.
    pub dropout: u64,
}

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
    pace: Pace,
}

impl Logistic {
    pub fn new(weights: usize, pace: Pace) -> Self {
        Self { coefficients: vec![Coefficient { value: 0.0, squares: pace.prior }; weights], pace }
    }

    pub fn weight(&self, index: usize) -> f32 {
        self.coefficients[index].value
    }

    /// Roughly how much the loss would grow without a weight.
    pub fn worth(&self, index: usize) -> f32 {
        let Coefficient { value, squares } = self.coefficients[index];
        if value == 0.0 { 0.0 } else { value * value * squares }
    }

    /// One step on an example whose log odds are `start` before its features. The bits of `chance` choose those that
    /// are dropped.
    pub fn learn(&mut self, features: &[u32], start: f32, label: bool, chance: u64) {
        let Pace { rate, dropout, .. } = self.pace;
        let kept = || {
            (0..)
                .step_by(5)
                .zip(features)
                .map(|(bit, &index)| (index as usize, chance.rotate_right(bit) & 31 >= dropout))
        };
        let sign = if label { 1.0 } else { -1.0 };
        let margin = sign * (start + kept().map(|(index, kept)| self.weight(index) * f32::from(kept)).sum::<f32>());
        if margin > LEARNED {
            return;
        }
        let gradient = sign / (1.0 + rough_exp(margin));
        kept().for_each(|(index, kept)| self.coefficients[index].step(gradient * f32::from(kept), rate));
    }

    /// Makes a weight move as if its squared gradients so far summed to `squares`.
    pub fn slow_down(&mut self, index: usize, squares: f32) {
        self.coefficients[index].squares = squares;
    }

    /// Fixes a weight at zero.
    pub fn drop(&mut self, index: usize) {
        self.coefficients[index] = Coefficient::FIXED_AT_ZERO;
    }
}

/// The probability with these log odds, by the curve that learning fits.
pub fn probability(log_odds: f32) -> f32 {
    let of_the_other = 1.0 / (1.0 + rough_exp(log_odds.abs()));
    if log_odds < 0.0 { of_the_other } else { 1.0 - of_the_other }
}

/// Close enough for a gradient, and unlike the system's it gives the same bits on every machine.
#[inline(always)]
pub(super) fn rough_exp(x: f32) -> f32 {
    (0..8).fold((1.0 + x / 256.0).max(0.0), |power, _| power * power)
}

#[test]
fn learns_the_odds_of_a_feature_and_keeps_dropped_weights_at_zero() {
    let mut logistic = Logistic::new(2, Pace { rate: 0.25, prior: 0.05, dropout: 0 });
    (0..4000).for_each(|round| logistic.learn(&[0], 0.5, round % 4 != 0, 0));
    assert!((logistic.weight(0) + 0.5 - 3_f32.ln()).abs() < 0.05);
    assert!((probability(3_f32.ln()) - 0.75).abs() < 0.001 && (probability(-3_f32.ln()) - 0.25).abs() < 0.001);
    logistic.drop(1);
    logistic.learn(&[0, 1], 0.0, true, 0);
    assert!(logistic.weight(1) == 0.0 && logistic.worth(1) == 0.0 && logistic.worth(0) > 0.0);
}

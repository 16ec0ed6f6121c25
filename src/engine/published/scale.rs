//! The scale that lets one set of hints sway every learner's model.
//!
//! A search adds up stored weights, so a bare score is always in their unit. Hints, and what each learner's own unit
//! is worth, are given in perceptron updates.

/// How many units of a stored weight make one perceptron update.
pub const SCALE: u8 = 32;

/// An amount in perceptron updates.
#[derive(Clone, Copy)]
pub struct Updates(pub f32);

impl Updates {
    #[inline]
    pub fn from_score(score: f32) -> Self {
        Self(score / f32::from(SCALE))
    }

    /// In the unit of stored weights.
    #[inline]
    pub const fn score(self) -> f32 {
        self.0 * SCALE as f32
    }
}

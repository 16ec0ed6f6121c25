//! The logistic function, from plain arithmetic. Unlike the system's `exp`, it gives the same bits on every machine.

/// An `exp` that is close enough for a gradient: (1 + x/256)²⁵⁶.
#[inline(always)]
pub fn rough_exp(x: f32) -> f32 {
    let mut power = (1.0 + x / 256.0).max(0.0);
    for _ in 0..8 {
        power *= power;
    }
    power
}

/// The probability with these log odds, by the same curve that logistic regression fits.
pub fn probability(log_odds: f32) -> f32 {
    let less_likely = 1.0 / (1.0 + rough_exp(log_odds.abs()));
    if log_odds < 0.0 { less_likely } else { 1.0 - less_likely }
}

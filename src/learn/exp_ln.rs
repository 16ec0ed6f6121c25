//! `exp` and `ln` from plain arithmetic. The system's differ in their last bits between machines, and so would models.

use std::f64::consts::{LN_2, LOG2_E, SQRT_2};

const MANTISSA_BITS: u32 = 52;
const BIAS: i64 = 1023;

/// Right to about twelve digits, for `x` within 700 of zero.
#[inline]
pub fn exp(x: f64) -> f64 {
    let x = x.clamp(-700.0, 700.0);
    let twos = (x * LOG2_E + 0.5_f64.copysign(x)) as i64;
    let rest = x - twos as f64 * LN_2;
    // The Taylor series of exp(rest), by Horner's rule.
    let series = (1..=10).rev().fold(1.0, |sum, term| 1.0 + sum * (rest * (1.0 / f64::from(term))));
    series * f64::from_bits(((twos + BIAS) as u64) << MANTISSA_BITS)
}

/// Right to about twelve digits. NaN unless `x` is positive and normal.
#[inline]
pub fn ln(x: f64) -> f64 {
    if !(x.is_normal() && x > 0.0) {
        return f64::NAN;
    }
    let twos = ((x * SQRT_2).to_bits() >> MANTISSA_BITS) as i64 - BIAS;
    let near_one = f64::from_bits(x.to_bits().wrapping_sub((twos as u64) << MANTISSA_BITS));
    let ratio = (near_one - 1.0) / (near_one + 1.0);
    // ln(near_one) is twice the inverse hyperbolic tangent of the ratio, whose series this is.
    let series = (0..8).rev().fold(0.0, |sum, term| 1.0 / f64::from(2 * term + 1) + sum * (ratio * ratio));
    twos as f64 * LN_2 + 2.0 * ratio * series
}

#[test]
fn they_agree_with_the_system() {
    for x in (-3000..3000).map(|step| f64::from(step) / 7.0) {
        assert!((exp(x) / x.exp() - 1.0).abs() < 1e-11 && (ln(x.exp()) - x).abs() < 1e-11, "{x}");
    }
    assert!(ln(0.0).is_nan());
}

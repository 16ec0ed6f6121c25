//! Probabilities as a model file stores them: negated logarithms in fixed point, two to a table's value.

/// The negated logarithm of a probability, in 1,024ths of a nat.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cost(pub u16);

impl Cost {
    /// No probability is stored.
    pub const NONE: Self = Self(0);
    const PER_NAT: f32 = 1024.0;

    /// Never [`Self::NONE`], even for a probability of one.
    #[cfg(feature = "cli")]
    pub fn of(probability: f64) -> Self {
        let cost = -super::exp_ln::ln(probability) * f64::from(Self::PER_NAT);
        Self((cost.round() as u16).max(1))
    }

    /// In nats.
    #[inline]
    pub fn log_probability(self) -> f32 {
        Self::total_log_probability(self.0.into())
    }

    /// In nats, for a sum of costs.
    #[inline]
    pub(super) fn total_log_probability(total: u32) -> f32 {
        total as f32 / -Self::PER_NAT
    }

    /// Two costs as a table's value.
    #[cfg(feature = "cli")]
    pub fn pack([low, high]: [Self; 2]) -> u32 {
        u32::from(low.0) | u32::from(high.0) << 16
    }

    /// The two costs in a table's value.
    #[inline(always)]
    pub fn unpack(value: u32) -> [Self; 2] {
        [Self(value as u16), Self((value >> 16) as u16)]
    }
}

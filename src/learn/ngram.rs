//! Looks up n-gram language models, which are stored in back-off form in one table. `smoothing` estimates them.

use super::cost::Cost;
use super::table::Table;

/// What comes before the first token of a text, and after the last.
pub const EDGE: u32 = 1;
/// Stands for every token that was not seen.
pub const UNSEEN: u32 = 2;

/// The length of a model's longest n-grams, which decides how its keys are packed.
///
/// A key holds the tokens of an n-gram, which are not zero, with the last in the lowest bits.
#[derive(Clone, Copy)]
pub struct Order(pub u32);

impl Order {
    /// Each token must fit in this many.
    #[inline(always)]
    pub(super) const fn token_bits(self) -> u32 {
        63 / self.0
    }

    /// The key of the last `tokens` tokens of `key`.
    #[inline(always)]
    pub(super) fn suffix(self, key: u64, tokens: u32) -> u64 {
        key & ((1 << (self.token_bits() * tokens)) - 1)
    }

    /// The key of `history` followed by `token`.
    #[inline(always)]
    pub(super) fn key(self, history: u64, token: u32) -> u64 {
        history << self.token_bits() | u64::from(token)
    }

    /// The history of a text's first token.
    pub fn start(self) -> u64 {
        (1..self.0).fold(0, |history, _| self.after(history, EDGE))
    }

    /// The history of the token that follows `token`.
    #[inline(always)]
    pub fn after(self, history: u64, token: u32) -> u64 {
        self.suffix(self.key(history, token), self.0 - 1)
    }

    /// The tokens of a key, oldest first.
    #[cfg(feature = "cli")]
    pub fn tokens(self, key: u64) -> impl Iterator<Item = u32> {
        let token = move |place| self.suffix(key >> (self.token_bits() * place), 1) as u32;
        (0..self.0).rev().map(token).filter(|&token| token != 0)
    }
}

/// A model of `N`-grams. An entry has the cost of its n-gram, and that of backing off from it as a history.
#[derive(Clone, Copy)]
pub struct Ngrams<'a, const N: u32>(pub Table<'a>);

impl<const N: u32> Ngrams<'_, N> {
    pub const ORDER: Order = Order(N);

    /// In nats.
    #[inline]
    pub fn log_probability(&self, history: u64, token: u32) -> f32 {
        let mut backed_off = 0;
        for len in (0..N).rev() {
            let history = Self::ORDER.suffix(history, len);
            let [cost, _] = Cost::unpack(self.0.get(Self::ORDER.key(history, token)));
            if cost != Cost::NONE {
                return Cost::total_log_probability(backed_off + u32::from(cost.0));
            }
            if len > 0 {
                let [_, back_off] = Cost::unpack(self.0.get(history));
                backed_off += u32::from(back_off.0);
            }
        }
        let [unseen, _] = Cost::unpack(self.0.get(UNSEEN.into()));
        Cost::total_log_probability(backed_off + u32::from(unseen.0))
    }
}

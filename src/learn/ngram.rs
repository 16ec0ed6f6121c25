//! Interpolated n-gram language models (Chen and Goodman, 1998), stored in back-off form in one table.
//!
//! An n-gram's key holds its tokens, which are not zero, with the last in the lowest bits.

use super::maths::ln;
use super::{MixedMap, Table, TableBuilder, mix};

/// What comes before the first token of a text, and after the last.
pub const EDGE: u32 = 1;
/// Stands for every token that was not seen.
pub const UNSEEN: u32 = 2;
/// Stored logarithms count these parts of a nat, downwards from zero.
pub const PER_NAT: f32 = 1024.0;

#[derive(Clone, Copy, Debug)]
pub enum Smoothing {
    /// The modified form, with three discounts.
    KneserNey,
    WittenBell,
}

/// The logarithm of a probability as a table holds it: never zero, which means that there is none.
pub fn cost(probability: f64) -> u16 {
    ((-ln(probability) * f64::from(PER_NAT)).round() as u16).max(1)
}

/// Two costs as a table's value, and back.
pub fn pack([low, high]: [u16; 2]) -> u32 {
    u32::from(low) | u32::from(high) << 16
}

#[inline(always)]
pub fn unpack(value: u32) -> [u16; 2] {
    [value as u16, (value >> 16) as u16]
}

/// A model of `N`-grams. An entry has the cost of its n-gram, and that of backing off from it as a history.
#[derive(Clone, Copy)]
pub struct Ngrams<'a, const N: u32>(pub Table<'a>);

impl<const N: u32> Ngrams<'_, N> {
    /// Each token must fit in this many.
    pub const BITS: u32 = 63 / N;

    #[inline(always)]
    fn last(key: u64, tokens: u32) -> u64 {
        key & ((1 << (Self::BITS * tokens)) - 1)
    }

    /// The history of a text's first token.
    pub fn start() -> u64 {
        (1..N).fold(0, |history, _| Self::after(history, EDGE))
    }

    #[inline(always)]
    pub fn after(history: u64, token: u32) -> u64 {
        Self::last(history << Self::BITS | u64::from(token), N - 1)
    }

    /// The tokens of a key, oldest first.
    pub fn tokens(key: u64) -> impl Iterator<Item = u32> {
        (0..N).rev().map(move |place| Self::last(key >> (Self::BITS * place), 1) as u32).filter(|&token| token != 0)
    }

    /// In nats.
    #[inline]
    pub fn log_probability(&self, history: u64, token: u32) -> f32 {
        let mut backed_off = 0;
        let own = (0..N).rev().find_map(|len| {
            let history = Self::last(history, len);
            let [own, _] = unpack(self.0.get(history << Self::BITS | u64::from(token)));
            if own == 0 && len > 0 {
                backed_off += u32::from(unpack(self.0.get(history))[1]);
            }
            (own != 0).then_some(own)
        });
        let own = own.unwrap_or_else(|| unpack(self.0.get(UNSEEN.into()))[0]);
        (backed_off + u32::from(own)) as f32 / -PER_NAT
    }

    pub fn estimate(texts: impl Iterator<Item = impl Iterator<Item = u32>>, smoothing: Smoothing) -> TableBuilder {
        let mut longest = Vec::new();
        for text in texts {
            text.chain([EDGE]).fold(Self::start(), |history, token| {
                longest.push((history << Self::BITS | u64::from(token), 1));
                Self::after(history, token)
            });
        }
        let mut orders = vec![added_up(longest)];
        for len in (1..N).rev() {
            // Kneser and Ney count the different tokens that come before a shorter n-gram, not its occurrences.
            let counted = |count| if matches!(smoothing, Smoothing::KneserNey) { 1 } else { count };
            orders.insert(0, added_up(orders[0].iter().map(|&(key, n)| (Self::last(key, len), counted(n))).collect()));
        }

        let mut table = TableBuilder::with_capacity(orders.iter().map(Vec::len).sum::<usize>() + N as usize + 1);
        let (uniform, mut shorter) = (1.0 / (orders[0].len() + 1) as f64, MixedMap::default());
        for (len, counts) in (0..).zip(&orders) {
            let (discounts, mut probabilities) = (discounts(counts), MixedMap::default());
            // What an n-gram keeps of its count, and what it leaves to the shorter history.
            let split = |count: u64| match smoothing {
                Smoothing::KneserNey => {
                    [count as f64 - discounts[count.min(3) as usize - 1], discounts[count.min(3) as usize - 1]]
                }
                Smoothing::WittenBell => [count as f64, 1.0],
            };
            for group in counts.chunk_by(|a, b| a.0 >> Self::BITS == b.0 >> Self::BITS) {
                let [kept, left] = [0, 1].map(|side| group.iter().map(|&(_, count)| split(count)[side]).sum::<f64>());
                for &(key, count) in group {
                    let lower = if len == 0 { uniform } else { shorter[&mix(Self::last(key, len))] };
                    let probability = (split(count)[0] + left * lower) / (kept + left);
                    table.insert(key, pack([cost(probability), 0]));
                    probabilities.extend((len + 1 < N).then_some((mix(key), probability)));
                }
                let (history, share) = (group[0].0 >> Self::BITS, left / (kept + left));
                match len {
                    0 => table.insert(UNSEEN.into(), pack([cost(share * uniform), 0])),
                    _ => table.insert(history, table.view().get(history) | pack([0, cost(share)])),
                }
            }
            shorter = probabilities;
        }
        table
    }
}

/// Sorted, with one count for each key.
pub fn added_up(mut counts: Vec<(u64, u64)>) -> Vec<(u64, u64)> {
    counts.sort_unstable_by_key(|&(key, _)| key);
    counts.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|&(_, count)| count).sum())).collect()
}

/// For counts of one, of two and of more. The bounds matter only for a corpus too small to estimate them.
fn discounts(counts: &[(u64, u64)]) -> [f64; 3] {
    let having = [1, 2, 3, 4].map(|n| counts.iter().filter(|&&(_, count)| count == n).count().max(1) as f64);
    let ratio = having[0] / (having[0] + 2.0 * having[1]);
    std::array::from_fn(|index| {
        let count = (index + 1) as f64;
        (count - (count + 1.0) * ratio * having[index + 1] / having[index]).clamp(0.1, count - 0.01)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::Random;

    fn check_sums<const N: u32>(smoothing: Smoothing) {
        let mut random = Random::new(N.into());
        for texts in [1, 5, 400] {
            let mut token = || 3 + random.below(12).min(random.below(12)) as u32;
            let texts = Vec::from_iter((0..texts).map(|index| Vec::from_iter((0..=index % 9).map(|_| token()))));
            let table = Ngrams::<N>::estimate(texts.iter().map(|text| text.iter().copied()), smoothing);
            let (model, mut history) = (Ngrams::<N>(table.view()), Ngrams::<N>::start());
            let vocabulary = std::collections::BTreeSet::from_iter(texts.concat().into_iter().chain([EDGE, UNSEEN]));
            for _ in 0..500 {
                let sum: f32 = vocabulary.iter().map(|&token| model.log_probability(history, token).exp()).sum();
                assert!((sum - 1.0).abs() < 0.002, "{smoothing:?}: {sum} after {history:x}");
                assert_eq!(model.log_probability(history, 99), model.log_probability(history, UNSEEN));
                history = if random.below(6) == 0 {
                    Ngrams::<N>::start()
                } else {
                    Ngrams::<N>::after(history, 2 + random.below(14) as u32)
                };
            }
        }
    }

    #[test]
    fn after_any_history_the_probabilities_sum_to_one() {
        check_sums::<3>(Smoothing::KneserNey);
        check_sums::<4>(Smoothing::WittenBell);
    }

    #[test]
    fn witten_bell_gives_the_figures_of_a_worked_example() {
        let table = Ngrams::<2>::estimate([[3, 3, 4].into_iter()].into_iter(), Smoothing::WittenBell);
        // Of four tokens in three kinds one is a 4, and two kinds follow the two 3s.
        let expected = (1.0 + 2.0 * (1.0 + 3.0 / 4.0) / 7.0) / 4.0;
        assert!((Ngrams::<2>(table.view()).log_probability(3, 4).exp() - expected).abs() < 0.001);
    }

    #[test]
    fn kneser_ney_backs_off_to_the_token_with_more_histories_not_more_occurrences() {
        let texts = [vec![[3, 4]; 20], vec![[5, 9], [6, 9], [7, 9]]].concat();
        let prefers_varied = |smoothing| {
            let table = Ngrams::<3>::estimate(texts.iter().map(|text| text.iter().copied()), smoothing);
            let [frequent, varied] =
                [4, 9].map(|token| Ngrams::<3>(table.view()).log_probability(UNSEEN.into(), token));
            varied > frequent
        };
        assert!(prefers_varied(Smoothing::KneserNey) && !prefers_varied(Smoothing::WittenBell));
    }
}

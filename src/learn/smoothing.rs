//! Estimates interpolated n-gram language models (Chen and Goodman, 1998), as the tables that `ngram` looks up.

use super::cost::Cost;
use super::counts::{Count, tally};
use super::hash::{MixedMap, mix};
use super::ngram::{EDGE, Order, UNSEEN};
use super::ragged::Ragged;
use super::table_builder::TableBuilder;

#[derive(Clone, Copy, Debug)]
pub enum Smoothing {
    /// The modified form, with three discounts.
    KneserNey,
    WittenBell,
}

/// How an n-gram's count is shared out.
struct Mass {
    kept: f64,
    /// What goes to the distribution of the shorter history.
    reserved: f64,
}

impl Smoothing {
    fn split(self, times: u64, discounts: &[f64; 3]) -> Mass {
        match self {
            Self::KneserNey => {
                let discount = discounts[times.min(3) as usize - 1];
                Mass { kept: times as f64 - discount, reserved: discount }
            }
            Self::WittenBell => Mass { kept: times as f64, reserved: 1.0 },
        }
    }
}

/// The table of a model of `texts`, each a list of tokens.
pub fn estimate(order: Order, texts: &Ragged<u32>, smoothing: Smoothing) -> TableBuilder {
    let by_length = count_ngrams(order, texts, smoothing);
    let ngrams: usize = by_length.iter().map(Vec::len).sum();
    let mut table = TableBuilder::with_capacity(ngrams + order.0 as usize + 1);
    // One more than the tokens seen, to leave a share for the unseen one.
    let uniform = 1.0 / (by_length[0].len() + 1) as f64;
    let history_of = |count: &Count| count.key >> order.token_bits();

    let mut shorter = MixedMap::<f64>::default();
    for (history_len, counts) in (0..).zip(&by_length) {
        let discounts = discounts(counts);
        let mass = |count: &Count| smoothing.split(count.times, &discounts);
        let mut probabilities = MixedMap::default();
        for group in counts.chunk_by(|a, b| history_of(a) == history_of(b)) {
            let kept: f64 = group.iter().map(|count| mass(count).kept).sum();
            let reserved: f64 = group.iter().map(|count| mass(count).reserved).sum();
            for count in group {
                let lower =
                    if history_len == 0 { uniform } else { shorter[&mix(order.suffix(count.key, history_len))] };
                let probability = (mass(count).kept + reserved * lower) / (kept + reserved);
                table.insert(count.key, Cost::pack([Cost::of(probability), Cost::NONE]));
                if history_len + 1 < order.0 {
                    probabilities.insert(mix(count.key), probability);
                }
            }

            let back_off = reserved / (kept + reserved);
            if history_len == 0 {
                table.insert(UNSEEN.into(), Cost::pack([Cost::of(back_off * uniform), Cost::NONE]));
            } else {
                let history = history_of(&group[0]);
                table.insert(history, table.view().get(history) | Cost::pack([Cost::NONE, Cost::of(back_off)]));
            }
        }
        shorter = probabilities;
    }
    table
}

/// The counts of the unigrams, then of the bigrams, and so on.
fn count_ngrams(order: Order, texts: &Ragged<u32>, smoothing: Smoothing) -> Vec<Vec<Count>> {
    let mut longest = Vec::new();
    for text in 0..texts.len() {
        let mut history = order.start();
        for &token in texts.get(text).iter().chain(&[EDGE]) {
            longest.push(Count::once(order.key(history, token)));
            history = order.after(history, token);
        }
    }

    let mut by_length = vec![tally(longest)];
    for len in (1..order.0).rev() {
        let shorten = |longer: &Count| {
            let key = order.suffix(longer.key, len);
            match smoothing {
                // It counts the different tokens that come before a shorter n-gram, not its occurrences.
                Smoothing::KneserNey => Count::once(key),
                Smoothing::WittenBell => Count { key, times: longer.times },
            }
        };
        by_length.insert(0, tally(by_length[0].iter().map(shorten).collect()));
    }
    by_length
}

/// For counts of one, of two and of more. The bounds matter only for a corpus too small to estimate them.
fn discounts(counts: &[Count]) -> [f64; 3] {
    let having = |times: u64| counts.iter().filter(|count| count.times == times).count().max(1) as f64;
    let ratio = having(1) / (having(1) + 2.0 * having(2));
    [1, 2, 3].map(|times| {
        let count = times as f64;
        (count - (count + 1.0) * ratio * having(times + 1) / having(times)).clamp(0.1, count - 0.01)
    })
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::learn::Random;
    use crate::learn::ngram::Ngrams;

    fn ragged(texts: &[impl AsRef<[u32]>]) -> Ragged<u32> {
        let mut all = Ragged::default();
        for text in texts {
            all.items.extend(text.as_ref());
            all.close();
        }
        all
    }

    fn check_sums<const N: u32>(smoothing: Smoothing) {
        let order = Order(N);
        let mut random = Random::new(N.into());
        for texts in [1, 5, 400] {
            let mut token = || 3 + random.below(12).min(random.below(12)) as u32;
            let texts = Vec::from_iter((0..texts).map(|index| Vec::from_iter((0..=index % 9).map(|_| token()))));
            let table = estimate(order, &ragged(&texts), smoothing);
            let model = Ngrams::<N>(table.view());
            let vocabulary = BTreeSet::from_iter(texts.concat().into_iter().chain([EDGE, UNSEEN]));
            let mut history = order.start();
            for _ in 0..500 {
                let sum: f32 = vocabulary.iter().map(|&token| model.log_probability(history, token).exp()).sum();
                assert!((sum - 1.0).abs() < 0.002, "{smoothing:?}: {sum} after {history:x}");
                assert_eq!(model.log_probability(history, 99), model.log_probability(history, UNSEEN));
                history = if random.below(6) == 0 {
                    order.start()
                } else {
                    order.after(history, 2 + random.below(14) as u32)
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
        let table = estimate(Order(2), &ragged(&[[3, 3, 4]]), Smoothing::WittenBell);
        // Of four tokens in three kinds one is a 4, and two kinds follow the two 3s.
        let expected = (1.0 + 2.0 * (1.0 + 3.0 / 4.0) / 7.0) / 4.0;
        assert!((Ngrams::<2>(table.view()).log_probability(3, 4).exp() - expected).abs() < 0.001);
    }

    #[test]
    fn kneser_ney_backs_off_to_the_token_with_more_histories_not_more_occurrences() {
        let texts = ragged(&[vec![[3, 4]; 20], vec![[5, 9], [6, 9], [7, 9]]].concat());
        let prefers_varied = |smoothing| {
            let table = estimate(Order(3), &texts, smoothing);
            let model = Ngrams::<3>(table.view());
            let frequent = model.log_probability(UNSEEN.into(), 4);
            let varied = model.log_probability(UNSEEN.into(), 9);
            varied > frequent
        };
        assert!(prefers_varied(Smoothing::KneserNey) && !prefers_varied(Smoothing::WittenBell));
    }
}

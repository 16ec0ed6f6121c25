//! The weights as the search sees them in training: the perceptron's, with dropout, and with costs that favour wrong
//! actions.

use crate::engine::beam::hypothesis::Action;
use crate::engine::beam::score::Score;
use crate::engine::beam::weights::{Found, StepCosts, Weights};
use crate::learn::{Handle, Perceptron, mix};
use crate::simd::{Rows, Width};

/// How far the gold action must beat each kind of wrong one, in units of weight.
#[derive(Clone, Copy, Debug, Default)]
pub struct Costs {
    pub missed_cut: i16,
    pub false_cut: i16,
    pub wrong_tag: i16,
}

/// Decided by a hash, so that the search and the update drop the same features.
#[derive(Clone, Copy)]
pub struct Dropout {
    pub salt: u64,
    /// In 256ths.
    pub share: u8,
}

impl Dropout {
    #[inline(always)]
    pub fn keeps(&self, key: u64, at: usize) -> bool {
        let salt = self.salt.wrapping_mul(2 * at as u64 + 1);
        mix(key ^ salt) as u8 >= self.share
    }
}

#[derive(Clone, Copy)]
pub struct TrainingWeights<'a> {
    pub perceptron: &'a Perceptron,
    pub dropout: Dropout,
    /// By step.
    pub gold: &'a [Action],
    pub costs: Costs,
}

impl TrainingWeights<'_> {
    /// Not inlined, since the search would hold a copy of the hash table's code for each feature.
    #[inline(never)]
    fn handle(&self, key: u64, at: usize) -> Handle {
        if self.dropout.keeps(key, at) { self.perceptron.find(key) } else { Handle::default() }
    }
}

impl<'a, Feature: Into<u64>> Weights<'a, Feature> for TrainingWeights<'a> {
    const ARE_FINAL: bool = false;

    #[inline(always)]
    fn rows<S, const N: usize>(&self, width: Width<S, N>) -> Rows<'a, N> {
        Rows::new(width, self.perceptron.rows())
    }

    #[inline(always)]
    fn find(&self, feature: Feature, at: usize) -> Found {
        self.handle(feature.into(), at).into()
    }

    #[inline(always)]
    fn costs(&self, at: usize) -> Option<StepCosts> {
        let Costs { missed_cut, false_cut, wrong_tag } = self.costs;
        Some(match self.gold[at] {
            Action::Append => StepCosts { append: Score::of(-false_cut), gold_tag: None },
            Action::Separate(tag) => {
                StepCosts { append: Score::of(missed_cut - wrong_tag), gold_tag: Some((tag, -wrong_tag)) }
            }
        })
    }
}

//! Duels: choices between two readings, each scored by a logistic regression whose weights lie in a small hash table.
//!
//! A feature is a template over some *clues*. Its hash is a sum with a product for each clue, so the templates share
//! their multiplications, and no look-up waits for another. All of this is part of the model format.

use bytemuck::{Pod, Zeroable};
use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use crate::learn::mix;

/// How many units of weight make one in log odds.
pub const SCALE: i32 = 64;
const PLACE_BITS: u32 = 17;
pub const PLACES: usize = 1 << PLACE_BITS;

/// What a clue's value is, for spelling it out.
#[derive(Clone, Copy)]
pub enum Sort {
    Number,
    Symbol,
    Unit,
    /// A tag, or what stands in for the usual tag of something that has none.
    Tag,
    TwoTags,
}

/// A template's number and its clues' values. Only listing the weights needs it.
pub type Key = [u16; 6];

/// All that tells features apart: a place in the table, and a byte to check it by.
#[derive(Clone, Copy)]
pub struct Hash(pub u32);

impl Hash {
    /// Of a template, before its clues.
    #[inline(always)]
    pub fn of(template: u16) -> Self {
        Self(mix(!u64::from(template)) as u32)
    }

    /// With the clue that has this number.
    #[inline(always)]
    pub fn and(self, clue: u64, value: u32) -> Self {
        Self(self.0.wrapping_add(value.wrapping_mul(mix(clue + 1) as u32 | 1)))
    }

    #[inline(always)]
    pub fn place(self) -> usize {
        (self.0 >> (u32::BITS - PLACE_BITS)) as usize
    }

    #[inline(always)]
    pub fn check(self) -> u8 {
        self.0 as u8
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(2))]
pub struct Slot {
    pub check: u8,
    pub weight: i8,
}

pub type Table = [Slot; PLACES];

/// The clues of one duel.
pub trait Case {
    /// Each template's name, and the sorts of its clues.
    fn templates() -> Vec<(&'static str, Vec<Sort>)>;
    fn each_feature(&self, visit: impl FnMut(Hash, Key));

    /// The sum of the weights of its features, which are at most 16.
    #[inline(always)]
    fn score<S: Simd>(&self, simd: S, table: &Table) -> i32 {
        let (mut slots, mut checks) = ([0; 16], [0; 16]);
        self.each_feature(
            #[inline(always)]
            |hash, [template, ..]| {
                let lane = usize::from(template) - 1;
                (slots[lane], checks[lane]) = (bytemuck::cast(table[hash.place()]), hash.0 as i16);
            },
        );
        // In vectors, because a compiler turns the scalar choice into a branch, and half of those go wrong.
        let (slots, checks, zero): (i16x16<S>, i16x16<S>, _) =
            (slots.simd_into(simd), checks.simd_into(simd), i16x16::splat(simd, 0));
        ((slots ^ checks) << 8).simd_eq(zero).select(slots >> 8, zero).reduce_sum().into()
    }

    /// The same, where speed matters less.
    fn plain_score(&self, table: &Table) -> i32 {
        let mut sum = 0;
        self.each_feature(|hash, _| {
            let Slot { check, weight } = table[hash.place()];
            sum += if check == hash.check() { weight.into() } else { 0 };
        });
        sum
    }
}

/// Defines a [`Case`]: a struct of clues, the name that listings give it, and its templates.
macro_rules! case {
    (
        $(#[$about:meta])*
        $case:ident, $name:literal { $($(#[$meaning:meta])* $clue:ident: $sort:ident,)* }
        $([$($used:ident)+])*
    ) => {
        $(#[$about])*
        pub struct $case { $($(#[$meaning])* $clue: u32,)* }

        impl $crate::engine::beam::fast::duel::Case for $case {
            fn templates() -> Vec<(&'static str, Vec<$crate::engine::beam::fast::duel::Sort>)> {
                $(let $clue = $crate::engine::beam::fast::duel::Sort::$sort;)*
                vec![$((concat!($name, ":", $(" ", stringify!($used)),+), vec![$($used),+])),*]
            }

            #[inline(always)]
            fn each_feature(
                &self,
                mut visit: impl FnMut($crate::engine::beam::fast::duel::Hash, $crate::engine::beam::fast::duel::Key),
            ) {
                #[allow(non_camel_case_types)]
                enum Clue { $($clue,)* }
                let mut template = 0;
                $(
                    template += 1;
                    let hash = $crate::engine::beam::fast::duel::Hash::of(template);
                    let [a, b, c, d, e, ..] = [$(self.$used as u16,)+ 0, 0, 0, 0];
                    visit(hash$(.and(Clue::$used as u64, self.$used))+, [template, a, b, c, d, e]);
                )*
            }
        }
    };
}
pub(super) use case;

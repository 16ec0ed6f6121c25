//! What both rerankers and the confidence are made of: a logistic regression whose weights lie in a small hash table.
//!
//! An *instance* is one choice between two readings, described by its *attributes*. A *template* is a list of
//! attributes, and with their values it is a feature. A feature's hash is a sum with a product for each attribute, so
//! the templates share their multiplications, and no look-up waits for another.
//!
//! The hash is part of the model format, and the order of attributes and templates goes into it. So add new ones last.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;

use super::scores::RerankerScore;
use crate::learn::mix;
use crate::simd::{Ints, gather, sign_extend, store_narrow};

/// The most attributes of one template.
pub const MAX_ATTRIBUTES: usize = 5;
/// Up to this many are quicker to score one by one. One sentence seldom has more.
const FEW_INSTANCES: usize = 4;

/// A feature in full. Only training and listing need it.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct FeatureKey {
    /// Counting from 1.
    pub template: u16,
    pub values: [u16; MAX_ATTRIBUTES],
}

impl FeatureKey {
    #[inline(always)]
    pub fn new<const N: usize>(template: u16, values: [u32; N]) -> Self {
        const { assert!(N <= MAX_ATTRIBUTES, "a template has too many attributes") };
        Self { template, values: std::array::from_fn(|index| values.get(index).map_or(0, |&value| value as u16)) }
    }
}

/// All that tells features apart in tagging: a place in the table, and a byte to check it by.
#[derive(Clone, Copy)]
pub struct FeatureHash(pub u32);

impl FeatureHash {
    /// Before any attribute.
    #[inline(always)]
    pub fn of_template(template: u16) -> Self {
        Self(mix(!u64::from(template)) as u32)
    }

    /// With the value of the attribute that has this number.
    #[inline(always)]
    pub fn and(self, attribute: u64, value: u32) -> Self {
        Self(self.0.wrapping_add(value.wrapping_mul(Self::factor(attribute))))
    }

    /// It is odd.
    #[inline(always)]
    pub fn factor(attribute: u64) -> u32 {
        mix(attribute + 1) as u32 | 1
    }

    /// Its top bits, for a table whose number of `places` is a power of two.
    #[inline(always)]
    pub fn place(self, places: usize) -> usize {
        // The mask changes nothing, but spares checking the index.
        self.0.wrapping_shr(u32::BITS.wrapping_sub(places.ilog2())) as usize & (places - 1)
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

/// Its length is a power of two.
pub type Table = [Slot];

/// Implemented by [`instance`].
pub trait Instance {
    fn each_feature(&self, visit: impl FnMut(FeatureHash, FeatureKey));

    #[cfg(feature = "cli")]
    fn descriptions() -> Vec<super::descriptions::HashedTemplate>;

    /// The sum of the weights of its features.
    #[inline(always)]
    fn score(&self, table: &Table) -> RerankerScore {
        let mut sum = 0;
        self.each_feature(
            #[inline(always)]
            |hash, _| {
                let Slot { check, weight } = table[hash.place(table.len())];
                sum += select_unpredictable(check == hash.check(), weight.into(), 0);
            },
        );
        RerankerScore(sum)
    }
}

/// A batch of instances, whose attributes are vectors. [`instance`] implements it too.
pub trait Batch<S: Simd> {
    type One: Instance;

    /// For each, [`Instance::score`].
    fn scores(&self, simd: S, table: &Table) -> Ints<S>;

    fn one(&self, lane: usize) -> Self::One;

    /// Writes the scores of the first `count` to `out`, which has room for a batch.
    #[inline(always)]
    fn store_scores(&self, simd: S, table: &Table, count: usize, out: &mut [i16]) {
        if count > FEW_INSTANCES {
            return store_narrow(self.scores(simd, table), out);
        }
        for (lane, score) in out[..count].iter_mut().enumerate() {
            *score = self.one(lane).score(table).0 as i16;
        }
    }
}

/// The weights of a batch of features.
#[inline(always)]
pub fn weights_of<S: Simd>(hashes: Ints<S>, table: &Table) -> Ints<S> {
    let places = hashes >> (u32::BITS - table.len().ilog2().clamp(1, u32::BITS));
    // A slot is read with its neighbour, and is the low or the high half.
    let pairs = gather(table.as_chunks::<2>().0, places >> 1);
    let slots = (places & 1).simd_eq(0).select(pairs, pairs >> u16::BITS);
    let checks_agree = ((slots ^ hashes) & u32::from(u8::MAX)).simd_eq(0);
    checks_agree.select(sign_extend(slots >> u8::BITS, i8::BITS), Ints::splat(hashes.simd, 0))
}

/// Defines an [`Instance`]: a struct of attributes, the name that listings give it, and its templates. Each attribute
/// has a `ValueKind`, by which listings spell it. Training, tagging and listing all follow from this.
macro_rules! instance {
    (
        $(#[$about:meta])*
        $instance:ident, $name:literal
        attributes { $($(#[$meaning:meta])* $attribute:ident: $kind:ident,)* }
        templates { $([$($used:ident)+])* }
    ) => {
        $(#[$about])*
        pub struct $instance<Value = u32> { $($(#[$meaning])* $attribute: Value,)* }

        const _: () = {
            use fearless_simd::prelude::*;
            use $crate::engine::fast::reranker::{Batch, FeatureHash, FeatureKey, Instance, Table, weights_of};
            use $crate::simd::Ints;

            #[allow(non_camel_case_types)]
            enum Attribute { $($attribute,)* }

            impl<S: Simd> Batch<S> for $instance<Ints<S>> {
                type One = $instance;

                #[inline(always)]
                fn scores(&self, simd: S, table: &Table) -> Ints<S> {
                    $(let $attribute = self.$attribute * FeatureHash::factor(Attribute::$attribute as u64);)*
                    let mut template = 0;
                    let mut sums = Ints::splat(simd, 0);
                    $(
                        template += 1;
                        sums += weights_of($($used +)+ FeatureHash::of_template(template).0, table);
                    )*
                    sums
                }

                #[inline(always)]
                fn one(&self, lane: usize) -> $instance {
                    $instance { $($attribute: self.$attribute[lane],)* }
                }
            }

            impl Instance for $instance {
                #[inline(always)]
                fn each_feature(&self, mut visit: impl FnMut(FeatureHash, FeatureKey)) {
                    let mut template = 0;
                    $(
                        template += 1;
                        let hash = FeatureHash::of_template(template)$(.and(Attribute::$used as u64, self.$used))+;
                        visit(hash, FeatureKey::new(template, [$(self.$used),+]));
                    )*
                }

                #[cfg(feature = "cli")]
                fn descriptions() -> Vec<$crate::engine::fast::descriptions::HashedTemplate> {
                    use $crate::engine::fast::descriptions::{HashedTemplate, ValueKind};
                    $(let $attribute = ValueKind::$kind;)*
                    vec![$(HashedTemplate {
                        name: concat!($name, ":", $(" ", stringify!($used)),+),
                        values: vec![$($used),+],
                    }),*]
                }
            }
        };
    };
}
pub(crate) use instance;

//! What both rerankers and the confidence are made of: a logistic regression whose weights lie in a small hash table.
//!
//! An *instance* is one choice between two readings, described by its *attributes*. A *template* is a list of
//! attributes, and with their values it is a feature. A feature's hash is a sum with a product for each attribute, so
//! the templates share their multiplications, and no look-up waits for another.
//!
//! The hash is part of the model format, and the order of attributes and templates goes into it. So add new ones last.

use bytemuck::{Pod, Zeroable};
use fearless_simd::i16x16;
use fearless_simd::prelude::*;

use super::scores::RerankerScore;
use crate::learn::mix;
use crate::simd::LANES;

pub const MAX_TEMPLATES: usize = 2 * LANES;
/// The most attributes of one template.
pub const MAX_ATTRIBUTES: usize = 5;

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
        let odd_factor = mix(attribute + 1) as u32 | 1;
        Self(self.0.wrapping_add(value.wrapping_mul(odd_factor)))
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
    const TEMPLATES: usize;

    fn each_feature(&self, visit: impl FnMut(FeatureHash, FeatureKey));

    #[cfg(feature = "cli")]
    fn descriptions() -> Vec<super::descriptions::HashedTemplate>;

    /// The sum of the weights of its features.
    fn plain_score(&self, table: &Table) -> RerankerScore {
        let mut sum = 0;
        self.each_feature(|hash, _| {
            let Slot { check, weight } = table[hash.place(table.len())];
            sum += if check == hash.check() { weight.into() } else { 0 };
        });
        RerankerScore(sum)
    }

    /// The same in vectors, because a compiler turns the scalar check into a branch, and half of those go wrong.
    #[inline(always)]
    fn score<S: Simd>(&self, simd: S, table: &Table) -> RerankerScore {
        const { assert!(Self::TEMPLATES <= MAX_TEMPLATES, "an instance has too many templates") };
        // A lane for each template. The check is a slot's low byte, and the weight its high one.
        let mut slots = [[0; LANES]; MAX_TEMPLATES / LANES];
        let mut hashes = slots;
        self.each_feature(
            #[inline(always)]
            |hash, key| {
                let lane = usize::from(key.template) - 1;
                slots.as_flattened_mut()[lane] = bytemuck::cast::<Slot, i16>(table[hash.place(table.len())]);
                hashes.as_flattened_mut()[lane] = hash.0 as i16;
            },
        );
        let zero = i16x16::splat(simd, 0);
        let mut weights = zero;
        for vector in 0..Self::TEMPLATES.div_ceil(LANES) {
            let slots: i16x16<S> = slots[vector].simd_into(simd);
            let hashes: i16x16<S> = hashes[vector].simd_into(simd);
            let checks_agree = ((slots ^ hashes) << u8::BITS).simd_eq(zero);
            weights += checks_agree.select(slots >> u8::BITS, zero);
        }
        RerankerScore(weights.reduce_sum().into())
    }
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
        pub struct $instance { $($(#[$meaning])* $attribute: u32,)* }

        const _: () = {
            use $crate::engine::fast::reranker::{FeatureHash, FeatureKey, Instance};

            impl Instance for $instance {
                const TEMPLATES: usize = [$(stringify!($($used)+)),*].len();

                #[inline(always)]
                fn each_feature(&self, mut visit: impl FnMut(FeatureHash, FeatureKey)) {
                    #[allow(non_camel_case_types)]
                    enum Attribute { $($attribute,)* }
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

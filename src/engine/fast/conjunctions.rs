//! Features of the search that conjoin too many values to be found by indexing. Each has a single weight, and any tag
//! is one of its values.
//!
//! A key is the template's number above three values of 16 bits. A slot of the perfect hash table is a key above its
//! weight. Both are part of the model format.

use std::hint::select_unpredictable;

use crate::learn::KeyHash;

pub const VALUES: usize = 3;
#[cfg(feature = "cli")]
const NUMBER_SHIFT: u32 = VALUES as u32 * u16::BITS;

/// A template with `N` values. Its number is not zero.
pub struct Conjunction<const N: usize>(pub u8);

impl<const N: usize> Conjunction<N> {
    #[inline(always)]
    pub fn key(&self, values: [u16; N]) -> Key {
        const { assert!(N <= VALUES, "a template has too many values") };
        Key::new(self.0, std::array::from_fn(|index| values.get(index).copied().unwrap_or(0)))
    }
}

#[derive(Clone, Copy)]
pub struct Key(pub u64);

impl Key {
    #[inline(always)]
    pub fn new(number: u8, [first, second, third]: [u16; VALUES]) -> Self {
        let append = |key: u64, value: u16| key << u16::BITS | u64::from(value);
        Self(append(append(append(number.into(), first), second), third))
    }

    /// It is zero for the key of an indexed feature.
    #[cfg(feature = "cli")]
    pub fn number(self) -> u8 {
        (self.0 >> NUMBER_SHIFT) as u8
    }

    #[cfg(feature = "cli")]
    pub fn values(self) -> [u16; VALUES] {
        [2, 1, 0].map(|from_last| (self.0 >> (from_last * u16::BITS)) as u16)
    }
}

/// Neither array is empty. A free slot is zero.
#[derive(Clone, Copy)]
pub struct Conjunctions<'a> {
    pub pilots: &'a [u16],
    pub slots: &'a [u64],
}

impl Conjunctions<'_> {
    /// Those of a model from before there were any.
    pub const NONE: Self = Self { pilots: &[0], slots: &[0] };

    #[inline(always)]
    pub fn weight(&self, Key(key): Key) -> i8 {
        let slot = self.slots[KeyHash::of(key).place(self.pilots, self.slots.len())];
        select_unpredictable(slot >> u8::BITS == key, slot as i8, 0)
    }

    #[cfg(feature = "cli")]
    pub fn slot(Key(key): Key, weight: i8) -> u64 {
        key << u8::BITS | u64::from(weight as u8)
    }

    #[cfg(feature = "cli")]
    pub fn entries(&self) -> impl Iterator<Item = (Key, i8)> {
        self.slots.iter().map(|&slot| (Key(slot >> u8::BITS), slot as i8)).filter(|(key, _)| key.number() != 0)
    }
}

/// Each `CONSTANT = "name", [ValueKind, …];` defines a [`Conjunction`], and adds it to `CONJUNCTIONS`.
macro_rules! conjunctions {
    ($($constant:ident = $name:literal, [$($kind:ident),+];)*) => {
        /// They are numbered in order, so add new ones last.
        #[allow(non_camel_case_types)]
        enum Number { _None, $($constant,)* }

        $(const $constant: Conjunction<{ [$(stringify!($kind)),+].len() }> = Conjunction(Number::$constant as u8);)*

        /// By their number, less one.
        #[cfg(feature = "cli")]
        pub const CONJUNCTIONS: &[(&str, &[super::descriptions::ValueKind])] =
            &[$(($name, &[$(super::descriptions::ValueKind::$kind),+])),*];
    };
}
pub(super) use conjunctions;

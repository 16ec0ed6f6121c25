//! What an engine is told about each position of its search: the atom there, the gap before it, and any hint.

use bytemuck::{NoUninit, Zeroable};
use fearless_simd::prelude::*;

use super::alphabet::{Class, Symbol};
use crate::simd::{BATCH, Ints};

/// What may happen between an atom and the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, NoUninit, Zeroable)]
#[repr(u8)]
pub enum Gap {
    Free = 0,
    #[default]
    Cut,
    Join,
}

/// What is known of the tag of a word that starts at an atom. Tags are the model's, by index.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TagHint {
    #[default]
    Any,
    Likely(u8),
    Fixed(u8),
}

/// Knowledge from outside the model. It is plain bytes, so that vector code can read it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, NoUninit)]
#[repr(C)]
pub struct Hint {
    /// Evidence for a cut before the atom, in perceptron updates; below zero it is against one.
    pub cut: i8,
    /// A [`TagHint`]: one of the three constants, and the tag.
    pub strength: u8,
    pub tag_index: u8,
    pub padding: u8,
}

impl Hint {
    pub const ANY: u8 = 0;
    const LIKELY: u8 = 1;
    pub const FIXED: u8 = 2;

    #[inline(always)]
    pub fn new(cut: i8, tag: TagHint) -> Self {
        let (strength, tag_index) = match tag {
            TagHint::Any => (Self::ANY, 0),
            TagHint::Likely(tag) => (Self::LIKELY, tag),
            TagHint::Fixed(tag) => (Self::FIXED, tag),
        };
        Self { cut, strength, tag_index, padding: 0 }
    }

    #[inline(always)]
    pub fn must_be(tag: u8) -> Self {
        Self::new(0, TagHint::Fixed(tag))
    }

    #[inline(always)]
    pub fn tag(self) -> TagHint {
        match self.strength {
            Self::ANY => TagHint::Any,
            Self::LIKELY => TagHint::Likely(self.tag_index),
            _ => TagHint::Fixed(self.tag_index),
        }
    }

    /// A tag that is fixed stays so.
    pub fn favour(&mut self, tag: u8) {
        if self.strength != Self::FIXED {
            *self = Self::new(self.cut, TagHint::Likely(tag));
        }
    }
}

/// One position of the search. The default is what lies beyond either end of a piece.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, NoUninit)]
#[repr(C, align(8))]
pub struct Atom {
    pub symbol: Symbol,
    pub class: Class,
    pub gap: Gap,
    pub hint: Hint,
}

impl Atom {
    #[inline(always)]
    pub fn new(symbol: Symbol, class: Class, gap: Gap) -> Self {
        Self { symbol, class, gap, ..Self::default() }
    }

    /// A batch of atoms, each after a free gap.
    #[inline(always)]
    pub(super) fn each_free<S: Simd>(symbols: Ints<S>, classes: Ints<S>) -> [Self; BATCH] {
        let (symbols, classes) = (*symbols, *classes);
        std::array::from_fn(|lane| Self::new(Symbol(symbols[lane] as u16), Class(classes[lane] as u8), Gap::Free))
    }
}

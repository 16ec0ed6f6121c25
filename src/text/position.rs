//! What an engine is told about each position of its search: the atom there, the gap before it, and any hint.

use super::alphabet::{Class, Symbol};

/// What may happen between an atom and the one before it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Zeroable)]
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

/// Knowledge from outside the model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Hint {
    /// Evidence for a cut before the atom, in perceptron updates; below zero it is against one.
    pub cut: i8,
    pub tag: TagHint,
}

impl Hint {
    pub fn must_be(tag: u8) -> Self {
        Self { cut: 0, tag: TagHint::Fixed(tag) }
    }

    /// A tag that is fixed stays so.
    pub fn favour(&mut self, tag: u8) {
        if !matches!(self.tag, TagHint::Fixed(_)) {
            self.tag = TagHint::Likely(tag);
        }
    }
}

/// One position of the search. The default is what lies beyond either end of a piece.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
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
}

//! A model's view of Unicode: for every character, how it behaves in an atom and which symbol it folds to.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::invisible::visible_chars;
use super::plain::PlainTable;
use super::width::narrow;
use crate::simd::Vectors;

/// A dense id for a folded atom. The first [`Class::COUNT`] stand for "some other atom of this class".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(transparent)]
pub struct Symbol(pub u16);

impl Symbol {
    /// What lies beyond either end of a piece.
    pub const EDGE: Self = Class::EDGE.symbol();
}

/// The coarse class of an atom, a feature that also covers atoms that training never saw.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Class(pub u8);

impl Class {
    pub const EDGE: Self = Self(0);
    pub const HAN: Self = Self(1);
    pub const HAN_NUMERAL: Self = Self(2);
    pub const DATE_UNIT: Self = Self(3);
    pub const NUMBER: Self = Self(4);
    pub const LETTERS: Self = Self(5);
    pub const PUNCTUATION: Self = Self(6);
    pub const COUNT: usize = 7;
    #[cfg(feature = "cli")]
    pub const NAMES: [&str; Self::COUNT] =
        ["<edge>", "<han>", "<numeral>", "<date>", "<number>", "<letters>", "<punctuation>"];

    #[inline]
    pub fn is_han(self) -> bool {
        matches!(self, Self::HAN | Self::HAN_NUMERAL | Self::DATE_UNIT)
    }

    /// The symbol shared by the atoms of this class that have none of their own.
    pub const fn symbol(self) -> Symbol {
        Symbol(self.0 as u16)
    }
}

/// Bits that say how a character takes part in an atom.
pub mod role {
    /// It is an atom by itself.
    pub const NONE: u8 = 0;
    pub const SPACE: u8 = 1;
    pub const LETTER: u8 = 2;
    pub const DIGIT: u8 = 4;
    pub const EMOJI: u8 = 8;
    /// It may share a grapheme cluster with a neighbour.
    pub const CLUSTERS: u8 = 16;
}

/// What a model knows of one character.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct CharInfo {
    pub symbol: Symbol,
    pub class: u8,
    pub role: u8,
}

impl CharInfo {
    /// Whether it has any of `roles`.
    #[inline(always)]
    pub fn is(self, roles: u8) -> bool {
        self.role & roles != 0
    }
}

/// A page is the code points that differ only in this many low bits.
pub const PAGE_BITS: u32 = 8;
const PAGE_CHARS: usize = 1 << PAGE_BITS;

/// The characters of one page.
pub type Block = [CharInfo; PAGE_CHARS];

const LAST_WHITESPACE: char = '\u{3000}';

/// FNV-1a over the symbols of a run's characters. This is part of the model format.
#[derive(Clone, Copy)]
pub struct RunKey(pub u64);

impl RunKey {
    pub const EMPTY: Self = Self(0xcbf2_9ce4_8422_2325);
    const PRIME: u64 = 0x100_0000_01b3;

    #[inline(always)]
    pub fn and(self, Symbol(symbol): Symbol) -> Self {
        Self((self.0 ^ u64::from(symbol)).wrapping_mul(Self::PRIME))
    }
}

/// A run of letters or digits that is frequent enough to have its own symbol.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Run {
    pub key: u64,
    pub symbol: u64,
}

/// Borrowed character tables. They may come from any file, so every look-up has a fallback.
#[derive(Clone, Copy)]
pub struct Alphabet<'a> {
    /// For each page, the index of its block.
    pub pages: &'a [u16],
    pub blocks: &'a [Block],
    /// Sorted by key.
    pub runs: &'a [Run],
    /// Sorted pairs of a code point and the one it folds to.
    pub folds: &'a [[u32; 2]],
    /// A shortcut that is derived from those.
    pub plain: Option<&'a PlainTable>,
    pub vectors: Vectors,
}

impl Alphabet<'_> {
    #[inline(always)]
    pub fn info(&self, c: char) -> CharInfo {
        let code = c as usize;
        let block = self.pages.get(code >> PAGE_BITS).and_then(|&index| self.blocks.get(usize::from(index)));
        block.map_or_else(CharInfo::default, |block| block[code % PAGE_CHARS])
    }

    /// Whether whitespace can be no part of an atom. Scanning takes that on trust, so a model is checked for it.
    pub fn knows_whitespace(&self) -> bool {
        let is_space = |info: CharInfo| info.is(role::SPACE) && !info.is(role::LETTER | role::DIGIT | role::EMOJI);
        ('\0'..=LAST_WHITESPACE).filter(|c| c.is_whitespace()).all(|c| is_space(self.info(c)))
    }

    pub fn run_key(&self, run: &str) -> u64 {
        run.chars().fold(RunKey::EMPTY, |key, c| key.and(self.info(c).symbol)).0
    }

    /// The symbol of a run of letters or digits.
    pub fn run_symbol(&self, run: &str, class: Class) -> Symbol {
        self.symbol_of_run(RunKey(self.run_key(run)), class)
    }

    #[inline]
    pub fn symbol_of_run(&self, RunKey(key): RunKey, class: Class) -> Symbol {
        let index = self.plain.and_then(|table| table.only_run_for(key));
        let index = index.unwrap_or_else(|| self.runs.partition_point(|run| run.key < key));
        self.runs.get(index).map_or(class.symbol(), |run| {
            select_unpredictable(run.key == key, Symbol(run.symbol as u16), class.symbol())
        })
    }

    pub fn fold_char(&self, c: char) -> char {
        // The commonest marks need no search.
        if let mark @ ('!'..='/' | ':'..='@' | '['..='`' | '{'..='~' | '·') = narrow(c) {
            return mark;
        }
        if self.plain.is_some_and(|table| !table.may_fold(c)) {
            return c;
        }
        let Ok(found) = self.folds.binary_search_by_key(&u32::from(c), |&[from, _]| from) else { return c };
        let [_, to] = self.folds[found];
        char::from_u32(to).unwrap_or(c)
    }

    /// `text` with width, letter case, digits and script each brought to one form, and no whitespace or invisible character.
    pub fn fold(&self, text: &str) -> String {
        visible_chars(text).filter(|c| !c.is_whitespace()).map(|c| self.fold_char(c)).collect()
    }

    /// Appends `text` folded, but with each digit's value kept: `5G` is not `4G`.
    pub fn fold_keeping_digits(&self, text: &str, folded: &mut String) {
        folded.extend(visible_chars(text).map(|c| self.fold_char_keeping_digits(c)));
    }

    pub fn fold_char_keeping_digits(&self, c: char) -> char {
        match narrow(c) {
            c if c.is_ascii() => c.to_ascii_lowercase(),
            c if self.info(c).is(role::DIGIT) => c,
            c => self.fold_char(c),
        }
    }
}

//! Gives each atom a number that is equal for spellings that fold alike, and for no others.
//!
//! The model's symbols will not do alone: they merge all digits, and all the characters that training never saw.

use std::collections::HashMap;

use crate::text::{Alphabet, Atom, Class, Piece};

/// An atom's number, above two bits that say whether whitespace comes before it, and whether that ends a line,
/// which no entry spans.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Key(pub u32);

impl Key {
    /// No entry has this atom. It is the number of the symbol beyond a piece's edge.
    pub const ABSENT: Self = Self(0);

    const AFTER_SPACE: u32 = 1;
    const AFTER_LINE_END: u32 = 2;
    const FLAG_BITS: u32 = 2;

    #[inline(always)]
    fn new(number: u32, after_space: bool, after_line_end: bool) -> Self {
        let flags = (u32::from(after_space) * Self::AFTER_SPACE) | (u32::from(after_line_end) * Self::AFTER_LINE_END);
        Self(number << Self::FLAG_BITS | flags)
    }

    #[inline(always)]
    pub fn number(self) -> usize {
        (self.0 >> Self::FLAG_BITS) as usize
    }

    pub fn after_space(self) -> Self {
        Self(self.0 | Self::AFTER_SPACE)
    }
}

/// Numbers from here on stand for spellings, and those below for the model's symbols.
const FIRST_SPELLING: u32 = 1 << 16;

#[derive(Default)]
pub struct Keys {
    /// Looked up with text from sockets, so it keeps the standard library's keyed hash.
    spellings: HashMap<Box<str>, u32>,
}

/// The atom's symbol, if that stands for one spelling alone.
#[inline(always)]
fn exact_symbol(atom: &Atom) -> Option<u32> {
    let exact = usize::from(atom.symbol.0) >= Class::COUNT && !matches!(atom.class, Class::NUMBER | Class::LETTERS);
    exact.then_some(atom.symbol.0.into())
}

impl Keys {
    /// Appends the keys of an entry's `word`, which `piece` holds, and numbers the spellings that are new.
    pub fn of_entry(&mut self, alphabet: &Alphabet, word: &str, piece: &Piece, keys: &mut Vec<Key>) {
        let mut last_end = 0;
        for (atom, span) in piece.atoms().iter().zip(piece.spans()) {
            let number = match exact_symbol(atom) {
                Some(number) => number,
                None => self.number_spelling(alphabet, &word[span.range()]),
            };
            keys.push(Key::new(number, last_end < span.start, false));
            last_end = span.end;
        }
    }

    fn number_spelling(&mut self, alphabet: &Alphabet, spelling: &str) -> u32 {
        let mut folded = String::new();
        alphabet.fold_keeping_digits(spelling, &mut folded);
        let next = FIRST_SPELLING + self.spellings.len() as u32;
        *self.spellings.entry(folded.into()).or_insert(next)
    }

    /// Replaces `keys` with those of `piece`, which was read from `text`. `folded` is a buffer.
    pub fn of_text(&self, alphabet: &Alphabet, text: &str, piece: &Piece, folded: &mut String, keys: &mut Vec<Key>) {
        let mut last_end = 0;
        keys.clear();
        // `extend` checks the capacity once, where `push` would for every atom.
        keys.extend(piece.atoms().iter().zip(piece.spans()).map(|(atom, span)| {
            let space = last_end..usize::from(span.start);
            last_end = span.end.into();
            let after_space = !space.is_empty();
            let after_line_end = after_space && text[space].contains('\n');
            if let Some(number) = exact_symbol(atom) {
                return Key::new(number, after_space, after_line_end);
            }
            if self.spellings.is_empty() {
                return Key::ABSENT;
            }
            folded.clear();
            alphabet.fold_keeping_digits(&text[span.range()], folded);
            match self.spellings.get(folded.as_str()) {
                Some(&number) => Key::new(number, after_space, after_line_end),
                None => Key::ABSENT,
            }
        }));
    }
}

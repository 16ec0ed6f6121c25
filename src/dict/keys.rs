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
    const ABSENT: Self = Self(0);

    fn new(number: u32, spaced: bool) -> Self {
        Self(number << 2 | u32::from(spaced))
    }

    #[inline(always)]
    pub fn number(self) -> usize {
        (self.0 >> 2) as usize
    }

    pub fn after_space(self) -> Self {
        Self(self.0 | 1)
    }
}

/// Numbers from here on stand for spellings, and those below for the model's symbols.
const FIRST_SPELLING: u32 = 1 << 16;

#[derive(Default)]
pub struct Keys {
    /// Looked up with text from sockets, so it keeps the standard library's keyed hash.
    spellings: HashMap<Box<str>, u32>,
}

#[inline(always)]
fn exact_symbol(atom: &Atom) -> Option<u32> {
    let exact = usize::from(atom.symbol.0) >= Class::COUNT && !matches!(atom.class, Class::NUMBER | Class::LETTERS);
    exact.then_some(atom.symbol.0.into())
}

impl Keys {
    /// Appends the keys of an entry's `word`, which `piece` holds, and numbers the spellings that are new.
    pub fn of_entry(&mut self, alphabet: &Alphabet, word: &str, piece: &Piece, keys: &mut Vec<Key>) {
        let mut end = 0;
        keys.extend(piece.atoms().iter().zip(piece.spans()).map(|(atom, span)| {
            let number = exact_symbol(atom).unwrap_or_else(|| {
                let (mut folded, next) = (String::new(), FIRST_SPELLING + self.spellings.len() as u32);
                alphabet.fold_keeping_digits(&word[span.range()], &mut folded);
                *self.spellings.entry(folded.into()).or_insert(next)
            });
            Key::new(number, std::mem::replace(&mut end, span.end) < span.start)
        }));
    }

    /// Replaces `keys` with those of `piece`, which was read from `text`.
    pub fn of_text(&self, alphabet: &Alphabet, text: &str, piece: &Piece, folded: &mut String, keys: &mut Vec<Key>) {
        let mut end = 0;
        keys.clear();
        keys.extend(piece.atoms().iter().zip(piece.spans()).map(|(atom, span)| {
            let before = usize::from(std::mem::replace(&mut end, span.end))..span.start.into();
            let spaced = !before.is_empty();
            let new_line = spaced && text[before].contains('\n');
            let key = |number| Key(Key::new(number, spaced).0 | u32::from(new_line) << 1);
            if let Some(number) = exact_symbol(atom) {
                return key(number);
            }
            if self.spellings.is_empty() {
                return Key::ABSENT;
            }
            folded.clear();
            alphabet.fold_keeping_digits(&text[span.range()], folded);
            self.spellings.get(&**folded).map_or(Key::ABSENT, |&number| key(number))
        }));
    }
}

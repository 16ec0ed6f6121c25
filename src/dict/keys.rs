//! Gives each atom a number that is equal for spellings that fold alike, and for no others.
//!
//! The model's symbols will not do alone: they merge all digits, and all the characters that training never saw.

use std::collections::HashMap;

use bytemuck::{Pod, Zeroable};
use fearless_simd::prelude::*;

use crate::simd::{BATCH, Ints, field, load_pairs, set_bits, value_if};
use crate::text::{Alphabet, Atom, Class, Piece, Span};

/// An atom's number, above two bits that say whether whitespace comes before it, and whether that ends a line,
/// which no entry spans.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(transparent)]
pub struct Key(pub u32);

impl Key {
    /// No entry has this atom. It is the number of the symbol beyond a piece's edge.
    pub const ABSENT: Self = Self(0);

    const AFTER_SPACE: u32 = 1;
    const AFTER_LINE_END: u32 = 2;
    pub const FLAG_BITS: u32 = 2;

    pub fn new(number: u32, after_space: bool) -> Self {
        Self(number << Self::FLAG_BITS | (u32::from(after_space) * Self::AFTER_SPACE))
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
    /// A bit for each ASCII character that one of those starts with. It spares most runs in a text the look-up.
    ascii_initials: u128,
    /// Some entry spans whitespace.
    pub has_spaces: bool,
}

/// The atom's symbol, if that stands for one spelling alone.
fn exact_symbol(atom: &Atom) -> Option<u32> {
    let exact = usize::from(atom.symbol.0) >= Class::COUNT && !matches!(atom.class, Class::NUMBER | Class::LETTERS);
    exact.then_some(atom.symbol.0.into())
}

/// The keys of a piece.
#[derive(Default)]
pub struct TextKeys {
    /// Absent ones follow those of the atoms, up to one past a whole batch.
    pub padded: Vec<Key>,
    pub atoms: usize,
    /// The atoms whose keys stand for spellings.
    pub spelled: Vec<u16>,
    folded: String,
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
            keys.push(Key::new(number, last_end < span.start));
            last_end = span.end;
        }
    }

    fn number_spelling(&mut self, alphabet: &Alphabet, spelling: &str) -> u32 {
        let mut folded = String::new();
        alphabet.fold_keeping_digits(spelling, &mut folded);
        self.number_folded(&folded)
    }

    /// Numbers the spellings of `other` here too, and returns what turns one of its keys into one of these.
    pub fn adopt(&mut self, other: &Self) -> impl Fn(Key) -> Key + use<> {
        let mut numbers = vec![0; other.spellings.len()];
        for (spelling, number) in &other.spellings {
            numbers[(number - FIRST_SPELLING) as usize] = self.number_folded(spelling);
        }
        move |key| match key.number().checked_sub(FIRST_SPELLING as usize) {
            Some(index) => Key::new(numbers[index], key == key.after_space()),
            None => key,
        }
    }

    fn number_folded(&mut self, folded: &str) -> u32 {
        if let Some(initial) = folded.bytes().next().filter(u8::is_ascii) {
            self.ascii_initials |= 1 << initial;
        }
        let next = FIRST_SPELLING + self.spellings.len() as u32;
        *self.spellings.entry(folded.into()).or_insert(next)
    }

    /// Replaces `keys` with those of `piece`, which was read from `text`.
    #[inline(always)]
    pub fn of_text<S: Simd>(&self, simd: S, alphabet: &Alphabet, text: &str, piece: &Piece, keys: &mut TextKeys) {
        let (whole_atoms, rest_atoms) = piece.atoms().as_chunks::<BATCH>();
        let (whole_spans, rest_spans) = piece.spans().as_chunks::<BATCH>();
        let mut last_atoms = [Atom::default(); BATCH];
        let mut last_spans = [Span::zeroed(); BATCH];
        last_atoms[..rest_atoms.len()].copy_from_slice(rest_atoms);
        last_spans[..rest_spans.len()].copy_from_slice(rest_spans);
        keys.atoms = piece.atoms().len();
        keys.padded.clear();
        keys.spelled.clear();

        let mut earlier_ends = Ints::splat(simd, 0);
        for batch in 0..=whole_atoms.len() {
            let atoms = load_pairs(simd, whole_atoms.get(batch).unwrap_or(&last_atoms));
            let spans = [Ints::load_array(simd, bytemuck::cast(*whole_spans.get(batch).unwrap_or(&last_spans)))];
            let ends = field!(Span.end).of(&spans);
            let is_after_space = earlier_ends.slide::<{ BATCH - 1 }>(ends).simd_lt(field!(Span.start).of(&spans));
            earlier_ends = ends;

            let (symbols, classes) = (field!(Atom.symbol).of(&atoms), field!(Atom.class).of(&atoms));
            let is_run = classes.simd_eq(u32::from(Class::NUMBER.0)) | classes.simd_eq(u32::from(Class::LETTERS.0));
            let is_inexact = is_run | symbols.simd_lt(Class::COUNT as u32);
            let numbers = is_inexact.select(Ints::splat(simd, 0), symbols);
            let batch_keys = (numbers << Key::FLAG_BITS) | value_if(is_after_space, Key::AFTER_SPACE);
            keys.padded.extend_from_slice(bytemuck::cast_slice(&*batch_keys));

            if self.has_spaces {
                for at in set_bits(is_after_space.to_bitmask(), batch * BATCH).filter(|&at| at > 0) {
                    let space = usize::from(piece.spans()[at - 1].end)..usize::from(piece.spans()[at].start);
                    keys.padded[at].0 |= u32::from(text[space].contains('\n')) * Key::AFTER_LINE_END;
                }
            }
            if !self.spellings.is_empty() {
                let has_text = ends.simd_gt(field!(Span.start).of(&spans));
                for at in set_bits((is_inexact & has_text).to_bitmask(), batch * BATCH) {
                    let spelling = &text[piece.spans()[at].range()];
                    if let Some(number) = self.look_up(alphabet, spelling, &mut keys.folded) {
                        keys.padded[at].0 |= number << Key::FLAG_BITS;
                        keys.spelled.push(at as u16);
                    }
                }
            }
        }
        keys.padded.push(Key::ABSENT);
    }

    /// The number of a spelling that some entry has. `folded` is a buffer.
    #[inline]
    fn look_up(&self, alphabet: &Alphabet, spelling: &str, folded: &mut String) -> Option<u32> {
        let initial = spelling.bytes().next()?.to_ascii_lowercase();
        if initial.is_ascii_graphic() && self.ascii_initials >> initial & 1 == 0 {
            return None;
        }
        folded.clear();
        alphabet.fold_keeping_digits(spelling, folded);
        self.spellings.get(folded.as_str()).copied()
    }
}

//! The word-based segmenter's templates, and where each keeps its weights.
//!
//! Templates that look at the same characters or the same word share one key, and differ in their lanes of its row.
//! That spares the search most of its look-ups.

use std::ops::Range;

use strum::VariantArray;

use crate::engine::published::vocabulary::WordId;
use crate::text::{Atom, Symbol};

/// The longest word, in which atoms that must join count as one, and the most that a length feature tells apart.
pub const LONGEST: usize = 8;

/// The lanes in a row of each kind of key that has several.
pub const CHAR_LANES: usize = Template::EndAndLength.lane() + LONGEST;
pub const PAIR_LANES: usize = Template::EndBigram.lane() + 1;
pub const WORD_LANES: usize = Template::PreviousLengthAndWord.lane() + LONGEST;

/// A key has its kind in the top byte, and below that one value or two.
pub const KIND_SHIFT: u32 = 56;
pub const FIRST_SHIFT: u32 = 24;

/// What a key holds.
#[derive(Clone, Copy)]
pub enum KeyKind {
    Char,
    Pair,
    Word,
    WordThenChar,
    CharThenWord,
    Bigram,
}

#[derive(Clone, Copy, VariantArray)]
pub enum Template {
    Word,
    WordBigram,
    SingleCharWord,
    StartAndLength,
    EndAndLength,
    CharsAcrossCut,
    CharsInsideWord,
    StartAndEnd,
    WordAndNextChar,
    PreviousEndAndWord,
    StartBigram,
    EndBigram,
    WordAndNextLength,
    PreviousLengthAndWord,
}

impl Template {
    /// Its number and name in the paper, its kind of key, and its lane. One that reads a word's length has `LONGEST`
    /// lanes from there on.
    pub const fn definition(self) -> (&'static str, KeyKind, usize) {
        match self {
            Self::Word => ("1 w-1", KeyKind::Word, 0),
            Self::WordBigram => ("2 w-2 w-1", KeyKind::Bigram, 0),
            Self::SingleCharWord => ("3 w-1 of one character", KeyKind::Word, 1),
            Self::StartAndLength => ("4 start(w-1) len(w-1)", KeyKind::Char, 0),
            Self::EndAndLength => ("5 end(w-1) len(w-1)", KeyKind::Char, LONGEST),
            Self::CharsAcrossCut => ("6 end(w-1) c0", KeyKind::Pair, 0),
            Self::CharsInsideWord => ("7 c-1 c0", KeyKind::Pair, 1),
            Self::StartAndEnd => ("8 start(w-1) end(w-1)", KeyKind::Pair, 2),
            Self::WordAndNextChar => ("9 w-1 c0", KeyKind::WordThenChar, 0),
            Self::PreviousEndAndWord => ("10 end(w-2) w-1", KeyKind::CharThenWord, 0),
            Self::StartBigram => ("11 start(w-1) c0", KeyKind::Pair, 3),
            Self::EndBigram => ("12 end(w-2) end(w-1)", KeyKind::Pair, 4),
            Self::WordAndNextLength => ("13 w-2 len(w-1)", KeyKind::Word, 2),
            Self::PreviousLengthAndWord => ("14 len(w-2) w-1", KeyKind::Word, 2 + LONGEST),
        }
    }

    #[inline(always)]
    pub const fn lane(self) -> usize {
        let (_, _, lane) = self.definition();
        lane
    }
}

/// How far from a template's first lane lies the one for the length of `word`.
#[inline(always)]
pub fn length_offset(word: &Range<usize>) -> usize {
    word.len().clamp(1, LONGEST) - 1
}

/// The symbol of an atom, or the edge's for any index outside the piece.
#[inline(always)]
pub fn symbol_at(atoms: &[Atom], at: usize) -> Symbol {
    atoms.get(at).map_or(Symbol::EDGE, |atom| atom.symbol)
}

#[inline]
fn key(kind: KeyKind, first: u32, last: u32) -> u64 {
    (kind as u64) << KIND_SHIFT | u64::from(first) << FIRST_SHIFT | u64::from(last)
}

#[inline]
pub fn char_key(symbol: Symbol) -> u64 {
    key(KeyKind::Char, 0, symbol.0.into())
}

#[inline]
pub fn pair_key(left: Symbol, right: Symbol) -> u64 {
    key(KeyKind::Pair, left.0.into(), right.0.into())
}

#[inline]
pub fn word_key(word: WordId) -> u64 {
    key(KeyKind::Word, 0, word.0)
}

#[inline]
pub fn word_then_char_key(word: WordId, next: Symbol) -> u64 {
    key(KeyKind::WordThenChar, word.0, next.0.into())
}

#[inline]
pub fn char_then_word_key(before: Symbol, word: WordId) -> u64 {
    key(KeyKind::CharThenWord, before.0.into(), word.0)
}

#[inline]
pub fn bigram_key(previous: WordId, word: WordId) -> u64 {
    key(KeyKind::Bigram, previous.0, word.0)
}

/// Visits the key and the lane of each feature of `word` after `previous`, which is empty at the start.
///
/// The search adds up the same weights, but shares its look-ups between words.
#[cfg(feature = "cli")]
pub fn features(
    vocabulary: crate::engine::published::vocabulary::Vocabulary,
    atoms: &[Atom],
    previous: &Range<usize>,
    word: &Range<usize>,
    visit: &mut dyn FnMut(u64, usize),
) {
    let before = symbol_at(atoms, word.start.wrapping_sub(1));
    let first = symbol_at(atoms, word.start);
    let last = symbol_at(atoms, word.end - 1);
    let next = symbol_at(atoms, word.end);
    visit(char_key(first), Template::StartAndLength.lane() + length_offset(word));
    visit(char_key(last), Template::EndAndLength.lane() + length_offset(word));
    visit(pair_key(last, next), Template::CharsAcrossCut.lane());
    visit(pair_key(first, last), Template::StartAndEnd.lane());
    visit(pair_key(first, next), Template::StartBigram.lane());
    visit(pair_key(before, last), Template::EndBigram.lane());
    for pair in atoms[word.clone()].windows(2) {
        visit(pair_key(pair[0].symbol, pair[1].symbol), Template::CharsInsideWord.lane());
    }

    let previous_id = vocabulary.find(&atoms[previous.clone()]);
    let id = vocabulary.find(&atoms[word.clone()]);
    if id.is_known() {
        visit(word_key(id), Template::Word.lane());
        visit(word_key(id), Template::PreviousLengthAndWord.lane() + length_offset(previous));
        if word.len() == 1 {
            visit(word_key(id), Template::SingleCharWord.lane());
        }
        visit(word_then_char_key(id, next), Template::WordAndNextChar.lane());
        visit(char_then_word_key(before, id), Template::PreviousEndAndWord.lane());
    }
    if previous_id.is_known() {
        visit(word_key(previous_id), Template::WordAndNextLength.lane() + length_offset(word));
    }
    if previous_id.is_known() && id.is_known() {
        visit(bigram_key(previous_id, id), Template::WordBigram.lane());
    }
}

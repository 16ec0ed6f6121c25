//! Lists the short runs of tokens in a text that could be one word.

use crate::analysis::word_kind::WordKind;
use crate::dict::Label;

/// The most characters in a run of several tokens. Longer ones are nearly all phrases.
const RUN_CHARS: usize = 4;
/// In place of a neighbour: a mark, whitespace or the end of the text.
pub const BOUNDARY: u8 = u8::MAX;
/// Neighbours are told apart by a hash with so many values.
pub const NEIGHBOURS: u32 = u32::BITS;

/// Up to eight units of UTF-16, the first lowest.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Characters(u128);

impl Characters {
    const MOST: usize = (u128::BITS / u16::BITS) as usize;

    /// If `word` is short enough, and all Chinese characters.
    #[inline]
    pub fn of(word: impl IntoIterator<Item = char>) -> Option<Self> {
        let mut all = 0;
        let mut len = 0;
        for c in word {
            if !is_han(c) || len + c.len_utf16() > Self::MOST {
                return None;
            }
            for &unit in c.encode_utf16(&mut [0; 2]).iter() {
                all |= u128::from(unit) << (len as u32 * u16::BITS);
                len += 1;
            }
        }
        Some(Self(all))
    }

    #[inline]
    pub fn len(self) -> usize {
        Self::MOST - (self.0.leading_zeros() / u16::BITS) as usize
    }

    /// `at` is less than the length.
    pub fn split_at(self, at: usize) -> [Self; 2] {
        let bits = at as u32 * u16::BITS;
        [Self(self.0 & ((1 << bits) - 1)), Self(self.0 >> bits)]
    }

    pub fn spelling(self) -> String {
        let units = (0..self.len() as u32).map(|index| (self.0 >> (index * u16::BITS)) as u16);
        char::decode_utf16(units).flatten().collect()
    }
}

#[inline]
pub fn is_han(c: char) -> bool {
    matches!(c, '\u{3400}'..='\u{4dbf}' | '\u{4e00}'..='\u{9fff}' | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}')
}

/// What a character is as a neighbour.
#[inline]
pub fn neighbour(c: Option<char>) -> u8 {
    match c {
        Some(c) if is_han(c) || c.is_ascii_alphanumeric() => {
            (u32::from(c).wrapping_mul(0x9e37_79b9) >> (u32::BITS - NEIGHBOURS.ilog2())) as u8
        }
        _ => BOUNDARY,
    }
}

/// How the tagger read an occurrence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reading {
    OneWord,
    /// A token for each character, which is what becomes of most unknown words.
    Characters,
    /// A word with characters before or after it.
    Affixed,
    /// Two words, or a word and its verb.
    Phrase,
    /// A surname and a given name.
    FullName,
}

pub const READINGS: usize = 5;

#[derive(Clone, Copy)]
pub struct Occurrence {
    pub text: Characters,
    pub before: u8,
    pub after: u8,
    pub reading: Reading,
    /// The tag that it would have as a word.
    pub label: Label,
}

/// A token that may be part of a new word.
#[derive(Clone, Copy)]
pub struct Part {
    pub text: Characters,
    pub kind: WordKind,
    /// The tag of a new word that ends with it.
    pub label: Label,
    /// Its neighbours.
    pub before: u8,
    pub after: u8,
}

/// Those of some text, in order.
#[derive(Default)]
pub struct Occurrences {
    pub(super) all: Vec<Occurrence>,
    /// The latest parts with nothing between them.
    adjacent: Vec<Part>,
}

impl Occurrences {
    /// Adds the runs of up to `most_parts` that end with `last`.
    #[inline]
    pub(super) fn add(&mut self, last: Part, most_parts: usize) {
        let Part { text, before, after, label, .. } = last;
        let mut run = Occurrence { text, before, after, reading: Reading::OneWord, label };
        self.all.push(run);
        let mut words = usize::from(text.len() > 1);
        for (joins, first) in (1..most_parts).zip(self.adjacent.iter().rev()) {
            if first.text.len() + run.text.len() > RUN_CHARS {
                break;
            }
            words += usize::from(first.text.len() > 1);
            run.text = Characters(first.text.0 | run.text.0 << (first.text.len() as u32 * u16::BITS));
            run.before = first.before;
            run.label = if first.kind == WordKind::Name { first.label } else { label };
            run.reading = match (words, last.kind) {
                (_, WordKind::Name) if joins == 1 && first.kind == WordKind::Name => Reading::FullName,
                (0, _) => Reading::Characters,
                (1, WordKind::Verb) | (2.., _) => Reading::Phrase,
                _ => Reading::Affixed,
            };
            self.all.push(run);
        }
        if self.adjacent.len() == RUN_CHARS {
            self.adjacent.remove(0);
        }
        self.adjacent.push(last);
    }

    /// No run goes on past here.
    #[inline]
    pub(super) fn interrupt(&mut self) {
        self.adjacent.clear();
    }
}

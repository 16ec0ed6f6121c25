//! Brings the words of a piece to one script, width and letter case. Digits keep their values.
//!
//! The piece is folded at once into a copy of the same length, from which most words can be taken as they lie.

use std::borrow::Cow;
use std::ops::Range;

use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use super::word_map::Spelling;
use crate::text::{Alphabet, is_invisible, narrow, visible_chars};

/// The code points of the Basic Multilingual Plane.
const CODE_POINTS: usize = 1 << u16::BITS;
/// The most bytes in a character.
const CHAR_BYTES: usize = 4;
/// In the copy: a character that is no letter, digit or Chinese character.
const MARK: [u8; CHAR_BYTES] = [0; CHAR_BYTES];
/// In the copy: a letter whose folded form has another length. It has at least two bytes, so one of them is zero.
const RESIZED: [u8; CHAR_BYTES] = [0xff, 0, 0, 0];

/// For each code point, its bytes in the copy.
pub struct FoldTable(Box<[[u8; CHAR_BYTES]; CODE_POINTS]>);

impl FoldTable {
    pub fn new(alphabet: &Alphabet) -> Self {
        let mut table: Box<[[u8; CHAR_BYTES]; CODE_POINTS]> = bytemuck::zeroed_box();
        for c in '\0'..='\u{ffff}' {
            table[c as usize] = entry(c, c);
        }
        let folding = alphabet.folds.iter().filter_map(|&[from, _]| char::from_u32(from));
        for c in folding.chain('A'..='Z').chain('！'..='～').chain([MODELS_FORM]) {
            if let Some(slot) = table.get_mut(c as usize) {
                *slot = entry(c, fold_char(alphabet, c));
            }
        }
        Self(table)
    }
}

/// The model folds 么 to 幺, since Taiwan writes the second as the first. People expect to see the first.
const MODELS_FORM: char = '幺';
const USUAL_FORM: char = '么';

fn fold_char(alphabet: &Alphabet, c: char) -> char {
    match alphabet.fold_char_keeping_digits(c) {
        MODELS_FORM => USUAL_FORM,
        folded => folded,
    }
}

/// A word that the model has folded, as it is folded here.
pub fn from_models_folding(word: &str) -> Cow<'_, str> {
    if word.chars().any(|c| c == MODELS_FORM) {
        word.replace(MODELS_FORM, &USUAL_FORM.to_string()).into()
    } else {
        word.into()
    }
}

fn entry(c: char, folded: char) -> [u8; CHAR_BYTES] {
    let mut bytes = MARK;
    let is_letter = match folded {
        // Han and Hangul, and the private use area. Looking them all up would take milliseconds.
        '\u{3400}'..='\u{4dbf}' | '\u{4e00}'..='\u{9fff}' | '\u{ac00}'..='\u{d7a3}' => true,
        '\u{e000}'..='\u{f8ff}' => false,
        _ => folded.is_alphanumeric(),
    };
    if !is_letter {
        return MARK;
    }
    if folded.encode_utf8(&mut bytes).len() == c.len_utf8() { bytes } else { RESIZED }
}

/// The code point of the character that the first three bytes spell.
#[inline(always)]
fn code_of(bytes: [u8; CHAR_BYTES]) -> usize {
    let bits = u32::from_be_bytes(bytes);
    (bits >> 12 & 0xf000 | bits >> 10 & 0x0fc0 | bits >> 8 & 0x003f) as usize
}

/// Folds characters of three bytes from the start of `text`, four at a time, and returns how many bytes that was.
#[inline(always)]
fn fold_three_byte_chars(table: &[[u8; CHAR_BYTES]; CODE_POINTS], text: &[u8], copy: &mut [u8]) -> usize {
    const STARTS: [usize; 4] = [0, 3, 6, 9];
    const STEP: usize = 12;
    /// The high half of each of those bytes, and what it must be.
    const LEADS: u128 = 0xf0 | 0xf0 << 24 | 0xf0 << 48 | 0xf0 << 72;
    const THREE_BYTE_LEADS: u128 = LEADS & (u128::MAX / 0xff * 0xe0);
    let Some(last) = text.len().min(copy.len()).checked_sub(size_of::<u128>()) else { return 0 };
    let mut done = 0;
    while done <= last {
        let (Some(from), Some(to)) = (text[done..].first_chunk::<16>(), copy[done..].first_chunk_mut::<16>()) else {
            break;
        };
        if u128::from_le_bytes(*from) & LEADS != THREE_BYTE_LEADS {
            break;
        }
        for at in STARTS {
            let code = code_of([from[at], from[at + 1], from[at + 2], from[at + 3]]);
            to[at..at + CHAR_BYTES].copy_from_slice(&table[code]);
        }
        done += STEP;
    }
    done
}

/// Appends `word` folded. Whitespace, invisible characters and variation selectors are left out.
pub fn fold_word(alphabet: &Alphabet, word: &str, out: &mut String) {
    let is_kept = |c: &char| !c.is_whitespace() && !matches!(c, '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}');
    out.extend(visible_chars(word).filter(is_kept).map(|c| fold_char(alphabet, c)));
}

#[derive(Default)]
pub struct FoldBuffers {
    copy: Vec<u8>,
    word: String,
}

/// Part of a text, folded. Ranges count from the start of the whole text.
pub struct Folded<'a> {
    text: &'a str,
    alphabet: Alphabet<'a>,
    copy: &'a [u8],
    word: &'a mut String,
}

impl<'a> Folded<'a> {
    pub fn new(
        text: &'a str,
        part: Range<usize>,
        alphabet: Alphabet<'a>,
        FoldTable(table): &FoldTable,
        FoldBuffers { copy, word }: &'a mut FoldBuffers,
    ) -> Self {
        // With room to read a fixed size from the last word on.
        let len = part.end + size_of::<u128>();
        if copy.len() < len {
            copy.resize(len, 0);
        }
        let mut rest = &text.as_bytes()[part.clone()];
        let mut room = &mut copy[part.start..];
        loop {
            let done = fold_three_byte_chars(table, rest, room);
            room = &mut room[done..];
            rest = &rest[done..];
            let (bytes, len) = match *rest {
                [first @ 0xe0..=0xef, second, third, ..] => (table[code_of([first, second, third, 0])], 3),
                [ascii @ ..0x80, ..] => (table[usize::from(ascii)], 1),
                _ => {
                    let Some(c) = text[part.end - rest.len()..part.end].chars().next() else { break };
                    (entry(c, fold_char(&alphabet, c)), c.len_utf8())
                }
            };
            room[..CHAR_BYTES].copy_from_slice(&bytes);
            room = &mut room[len..];
            rest = &rest[len..];
        }
        Self { text, alphabet, copy, word }
    }

    /// Most words are so short and plain that they fit a number, which is zero for a mark.
    #[inline(always)]
    pub fn short_word(&self, start: usize, len: usize) -> Option<u64> {
        const ONES: u64 = u64::MAX / 0xff;
        let window = self.copy.get(start..)?.first_chunk().filter(|_| len < size_of::<u64>())?;
        let in_word = (1 << (8 * len)) - 1;
        let word = u64::from_le_bytes(*window) & in_word;
        let zero_bytes = word.wrapping_sub(ONES) & !word & (ONES << 7) & in_word;
        ((zero_bytes == 0) | (word == 0)).then_some(word)
    }

    /// The word at `range`, unless it is only marks.
    #[inline(always)]
    pub fn unless_marks(&mut self, range: Range<usize>) -> Option<Spelling<'_>> {
        let word = Spelling::within(self.copy, range.clone());
        if !word.has_zero_byte() {
            Some(word)
        } else if word.is_all_zeros() {
            None
        } else {
            Some(self.fold_slowly(range))
        }
    }

    /// Whether `range` has no letter, digit or Chinese character.
    #[inline(always)]
    pub fn is_marks(&self, range: Range<usize>) -> bool {
        Spelling::within(self.copy, range).is_all_zeros()
    }

    /// Whether it has nothing else, and nothing whose length folding changes.
    #[inline(always)]
    pub fn is_plain(&self, range: Range<usize>) -> bool {
        !Spelling::within(self.copy, range).has_zero_byte()
    }

    #[inline(always)]
    pub fn word(&mut self, range: Range<usize>) -> Spelling<'_> {
        let word = Spelling::within(self.copy, range.clone());
        if word.has_zero_byte() { self.fold_slowly(range) } else { word }
    }

    fn fold_slowly(&mut self, range: Range<usize>) -> Spelling<'_> {
        self.word.clear();
        fold_word(&self.alphabet, &self.text[range], self.word);
        Spelling::new(self.word.as_bytes())
    }

    /// The runs of letters and digits in `range` that marks or whitespace set apart. A number such as 3.14 or 1,000 stays
    /// whole, and so does a letter with its accents.
    pub fn runs(&self, range: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<'a> {
        let Self { text, copy, .. } = *self;
        let is_digit = |c: Option<char>| c.is_some_and(|c| narrow(c).is_ascii_digit());
        let is_separator = move |&(at, c): &(usize, char)| match narrow(c) {
            _ if copy[at] != 0 => false,
            '.' | ',' => {
                let after = &text[at + c.len_utf8()..range.end];
                !(is_digit(text[..at].chars().next_back()) && is_digit(after.chars().next()))
            }
            c if c.is_ascii() => true,
            c => !c.is_alphanumeric() && !is_invisible(c) && c.general_category_group() != GeneralCategoryGroup::Mark,
        };
        let mut chars = text[range.clone()].char_indices().map(move |(at, c)| (range.start + at, c));
        std::iter::from_fn(move || {
            let (start, _) = chars.find(|&(at, _)| copy[at] != 0)?;
            Some(start..chars.find(is_separator).map_or(range.end, |(at, _)| at))
        })
    }

    pub fn letters(&self) -> Letters<'a> {
        Letters(self.copy)
    }
}

/// Counts the letters, digits and Chinese characters of a folded text.
#[derive(Clone, Copy)]
pub struct Letters<'a>(&'a [u8]);

impl Letters<'_> {
    pub fn count(self, range: Range<usize>) -> usize {
        self.0[range].iter().filter(|&&byte| byte != 0 && byte & 0xc0 != 0x80).count()
    }
}

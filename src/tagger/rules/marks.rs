//! Makes each punctuation mark and each symbol a word of its own, with the tag that the corpus gives it.

use std::ops::Range;

use bytemuck::Zeroable;

use super::exceptions::{Anchor, Exception, MarkedWords, NAME_DOTS, is_inside_name, key};
use super::tags::{CorpusTags, Kind};
use super::{Rules, Spellings, cut_before};
use crate::text::{Alphabet, Atom, CIRCLE, Class, Gap, Hint, TagHint};

const SYMBOLS: usize = 1 << u16::BITS;

/// What settles nearly every mark without a look at the text, by symbol.
#[derive(Zeroable)]
struct Tables {
    marks: [MarkEntry; SYMBOLS],
    /// The bits of the marks that come after the symbol in some word of the corpus, and of those that start one before it.
    marks_after: [u16; SYMBOLS],
    marks_before: [u16; SYMBOLS],
}

#[derive(Clone, Copy, Zeroable)]
struct MarkEntry {
    /// One more than its tag, if it is usually a word of its own, or else zero.
    tag_plus_one: u8,
    /// One bit if some word of the corpus holds it. Past sixteen such marks they share them.
    bit: u16,
}

pub struct SymbolTable(Box<Tables>);

impl SymbolTable {
    pub fn new(alphabet: &Alphabet, tags: &CorpusTags, words: &MarkedWords) -> Self {
        let mut tables: Box<Tables> = bytemuck::zeroed_box();
        for (&c, &tag) in &tags.marks {
            let symbol = usize::from(alphabet.info(c).symbol.0);
            let is_usual = symbol >= Class::COUNT && !NAME_DOTS.contains(&c) && Kind::of(c) != Kind::NoMark;
            if is_usual && let TagHint::Fixed(tag) = tag {
                tables.marks[symbol].tag_plus_one = tag + 1;
            }
        }
        let mut next_bit = 1_u16;
        for Anchor { mark, neighbour, starts_word } in words.anchors() {
            let bit = &mut tables.marks[usize::from(mark.0)].bit;
            if *bit == 0 {
                *bit = next_bit;
                next_bit = next_bit.rotate_left(1);
            }
            let side = if starts_word { &mut tables.marks_before } else { &mut tables.marks_after };
            side[usize::from(neighbour.0)] |= *bit;
        }
        Self(tables)
    }

    /// The tag of the middle atom, a mark, if it is plainly a word of its own.
    #[inline(always)]
    fn plain_tag(&self, [before, mark, after]: [&Atom; 3]) -> Option<u8> {
        let MarkEntry { tag_plus_one, bit } = self.0.marks[usize::from(mark.symbol.0)];
        let by_before = self.0.marks_after[usize::from(key(before).0)] & bit != 0;
        let by_after = self.0.marks_before[usize::from(key(after).0)] & bit != 0;
        let may_be_in_word = (by_before & (mark.gap != Gap::Cut)) | by_after;
        let may_be_in_run = mark.symbol == after.symbol;
        tag_plus_one.checked_sub(1).filter(|_| !(may_be_in_word | may_be_in_run))
    }
}

impl Rules {
    pub(super) fn constrain_marks(
        &self,
        atoms: &mut [Atom],
        marks: &[u16],
        spellings: Spellings,
        exceptions: &mut Vec<Exception>,
    ) {
        let mut done_until = 0;
        for mark in marks.iter().map(|&mark| usize::from(mark)) {
            if mark < done_until {
                continue;
            }
            // An edge stands in beyond either end, so that the last mark of a sentence takes the quick way too.
            let edge = Atom::default();
            let around = [mark.wrapping_sub(1), mark, mark + 1].map(|at| atoms.get(at).unwrap_or(&edge));
            if let Some(tag) = self.symbols.plain_tag(around) {
                atoms[mark].gap = Gap::Cut;
                atoms[mark].hint = Hint::must_be(tag);
                cut_before(atoms, mark + 1);
            } else {
                done_until = self.constrain_mark(atoms, mark, spellings, exceptions);
            }
        }
    }

    /// Constrains `mark`, with any run that it starts, and returns the index of the atom after them.
    #[inline(never)]
    fn constrain_mark(
        &self,
        atoms: &mut [Atom],
        mark: usize,
        spellings: Spellings,
        exceptions: &mut Vec<Exception>,
    ) -> usize {
        let c = spellings.of(mark);
        let kind = Kind::of(c);
        if kind == Kind::NoMark {
            return mark + 1;
        }
        let tag = self.tags.of_mark(c, kind);
        let is_name_dot = NAME_DOTS.contains(&c) && is_inside_name(atoms, mark);
        let word = if is_name_dot { Some(mark - 1..mark + 2) } else { self.marked_words.around(atoms, mark) };
        if let Some(word) = word {
            if word.start == mark {
                cut_before(atoms, mark);
            }
            if word.end == mark + 1 {
                cut_before(atoms, mark + 1);
            }
            exceptions.push(Exception { mark, word, tag });
            return mark + 1;
        }

        let mut end = mark + 1;
        while kind == Kind::Extensible
            && atoms.get(end).is_some_and(|next| next.symbol == atoms[mark].symbol && next.gap == Gap::Free)
            && spellings.of(end) == c
        {
            end += 1;
        }
        make_word(atoms, mark..end, tag);
        end
    }

    /// Makes a mark of each run of `○` that is not part of a number or a date.
    pub(super) fn constrain_circles(&self, atoms: &mut [Atom], spellings: Spellings) {
        let circle_class = Class(spellings.alphabet.info(CIRCLE).class);
        let mut end = 0;
        for start in 0..atoms.len() {
            let is_circle = |at: usize| spellings.of(at) == CIRCLE;
            if start < end || atoms[start].class != circle_class || !is_circle(start) {
                continue;
            }
            end = start + 1;
            while is_circle(end) && atoms[end].gap == Gap::Free {
                end += 1;
            }
            let is_numeric = |atom: &Atom| matches!(atom.class, Class::HAN_NUMERAL | Class::NUMBER);
            let is_touching = |at: usize| atoms.get(at).is_some_and(|atom| atom.gap != Gap::Cut);
            let follows_digit = is_touching(start) && atoms[..start].last().is_some_and(is_numeric);
            let precedes_digit = is_touching(end) && (is_numeric(&atoms[end]) || spellings.of(end) == '点');
            if !follows_digit && !precedes_digit {
                make_word(atoms, start..end, self.tags.punctuation);
            }
        }
    }
}

/// Every atom gets the tag, since a dictionary entry may end among them.
fn make_word(atoms: &mut [Atom], word: Range<usize>, tag: TagHint) {
    for atom in &mut atoms[word.clone()] {
        atom.gap = Gap::Join;
        atom.hint = Hint::new(0, tag);
    }
    cut_before(atoms, word.start);
    cut_before(atoms, word.end);
}

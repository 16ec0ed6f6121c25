//! Runs of letters and digits, with the marks that sit inside numbers (`1,234.5%`) and names (`Node.js`, `C++`).

use super::cluster::{cluster_len, is_keycap};
use super::cursor::Cursor;
use super::link::url_or_email_len;
use crate::text::alphabet::{Alphabet, Class, role};
use crate::text::width::narrow;

/// The digits between two thousands separators.
const GROUP_DIGITS: usize = 3;
/// The most underscores that a name has in a row, as in `__init__`.
const MOST_UNDERSCORES: usize = 2;
/// The fewest digits that make a name of a capital and a dot, as in `H.264`. `A.12` is an answer in a quiz.
const LEAST_STANDARD_DIGITS: usize = 3;

/// A superscript or subscript digit, as in `m²` and `CO₂`.
pub fn is_small_digit(c: char) -> bool {
    matches!(c, '²' | '³' | '¹' | '⁰' | '⁴'..='⁹' | '₀'..='₉')
}

/// The length of the marks that open a name at the start of `text`, as in `.NET` and `_id`, if it starts with one.
pub fn name_prefix_len(alphabet: &Alphabet, text: &str, before: Option<char>) -> Option<usize> {
    let mut cursor = Cursor::new(text);
    let mark = cursor.take_if(|c| c == '.' || c == '_')?;
    let follows = |test: &dyn Fn(char) -> bool| before.is_some_and(test);
    if follows(&|c| narrow(c) == mark || alphabet.info(c).is(role::LETTER | role::DIGIT)) {
        return None;
    }
    if mark == '_' {
        cursor.take_up_to(MOST_UNDERSCORES - 1, |c| c == '_');
        return cursor.sees(|c| c.is_ascii_alphabetic()).then_some(cursor.at);
    }
    // The dot may also number a heading, as in 三.JVM, or end a sentence, as in 好.Thanks.
    let is_heading = follows(&|c| Class(alphabet.info(c).class) == Class::HAN_NUMERAL || c.is_numeric());
    let is_same_width = text.is_char_boundary(1) == cursor.rest().is_char_boundary(1);
    let mut word = cursor;
    let is_one_case = match word.take_while(|c| c.is_ascii_uppercase()) {
        0 => word.sees(|c| c.is_ascii_lowercase()),
        capitals => capitals > 1,
    };
    (!is_heading && is_same_width && is_one_case).then_some(cursor.at)
}

/// A run that is being read.
struct Run<'a> {
    alphabet: &'a Alphabet<'a>,
    text: &'a str,
    len: usize,
    class: Class,
    /// How many digits came last, or how many letters.
    digits: usize,
    letters: usize,
    has_point: bool,
    has_hyphen: bool,
    /// How many single letters with a dot it has, as long as it has nothing else.
    initials: Option<usize>,
}

/// The length and the class of the run that starts `text`, with a letter or a digit after a `prefix` of so many bytes.
pub fn read(alphabet: &Alphabet, text: &str, prefix: usize) -> (usize, Class) {
    let mut run = Run {
        alphabet,
        text,
        len: prefix,
        class: Class::NUMBER,
        digits: 0,
        letters: 0,
        has_point: false,
        has_hyphen: false,
        initials: (prefix == 0).then_some(0),
    };
    while run.take_letter_or_digit() || run.take_mark() {}
    (run.len.max(cluster_len(alphabet, text)), run.class)
}

impl Run<'_> {
    fn rest(&self) -> &str {
        &self.text[self.len..]
    }

    fn starts_letter(&self, text: &str) -> bool {
        text.starts_with(|c| self.alphabet.info(c).is(role::LETTER))
    }

    fn is_digit(&self, c: char) -> bool {
        self.alphabet.info(c).is(role::DIGIT)
    }

    fn starts_digit(&self, text: &str) -> bool {
        text.starts_with(|c| self.is_digit(c)) && !is_keycap(&text[..cluster_len(self.alphabet, text)])
    }

    /// How many digits start `text`, counting to one more than `most`.
    fn leading_digits(&self, text: &str, most: usize) -> usize {
        text.chars().take(most + 1).take_while(|&c| self.is_digit(c)).count()
    }

    fn take_clusters(&mut self, count: usize) {
        for _ in 0..count {
            self.len += cluster_len(self.alphabet, self.rest());
        }
    }

    fn take_letter_or_digit(&mut self) -> bool {
        if self.starts_letter(self.rest()) {
            let ends_number = self.digits > 0 && self.class == Class::NUMBER;
            if ends_number && url_or_email_len(self.rest()).is_some() {
                return false;
            }
            self.class = Class::LETTERS;
            self.digits = 0;
            self.letters += 1;
        } else if self.starts_digit(self.rest()) {
            self.digits += 1;
            self.letters = 0;
        } else {
            return false;
        }
        if self.letters != 1 {
            self.initials = None;
        }
        self.take_clusters(1);
        true
    }

    /// Takes a mark that belongs to the run, and returns whether the run may go on.
    fn take_mark(&mut self) -> bool {
        let Some(c) = self.rest().chars().next() else { return false };
        let after = &self.text[self.len + c.len_utf8()..];
        if is_small_digit(c) {
            self.take_clusters(1);
            self.initials = None;
            return true;
        }
        let count = self.marks_in_number(c, after).max(self.marks_in_name(c, after));
        if count == 0 {
            return false;
        }
        self.take_clusters(count);
        self.digits = 0;
        self.letters = 0;
        let mark = narrow(c);
        self.has_point |= mark == '.';
        self.has_hyphen |= mark == '-';
        self.initials = self.initials.filter(|_| mark == '.').map(|initials| initials + 1);
        if mark == '_' {
            self.class = Class::LETTERS;
        }
        let ends_initials = mark == '.' && !self.starts_letter(after) && !self.starts_digit(after);
        !matches!(mark, '%' | '‰') && !ends_initials
    }

    /// One if `c` belongs to the number before it, or else zero.
    fn marks_in_number(&self, c: char, after: &str) -> usize {
        let belongs = match narrow(c) {
            // Among ASCII digits a full-width comma is the sentence's own, as in a list of room numbers.
            ',' if !c.is_ascii() && self.text[..self.len].ends_with(|c: char| c.is_ascii()) => false,
            ',' => {
                let may_group = self.digits <= GROUP_DIGITS && !self.has_point && self.class == Class::NUMBER;
                may_group && self.leading_digits(after, GROUP_DIGITS) == GROUP_DIGITS
            }
            '.' => self.starts_digit(after),
            '%' | '‰' => true,
            _ => false,
        };
        usize::from(belongs && self.digits > 0)
    }

    /// How many marks from `c` on belong to a name.
    fn marks_in_name(&self, c: char, after: &str) -> usize {
        let before_letter = self.starts_letter(after);
        let before_digit = self.starts_digit(after);
        let after_letter = self.letters > 0;
        let belongs = match narrow(c) {
            '\'' | '’' | '&' => after_letter && before_letter,
            '.' => self.class == Class::LETTERS && self.dot_belongs(after),
            '-' if before_digit => {
                // `10kg-20kg` is a range.
                let is_quantity = self.text.starts_with(|c| self.is_digit(c)) && !self.has_hyphen;
                self.class == Class::LETTERS && !is_quantity
            }
            '-' => before_letter,
            '#' => self.text[..self.len].chars().nth(1).is_none() && after_letter && !before_letter,
            '+' => return if after_letter && Cursor::new(after).take('+') { 2 } else { 0 },
            '_' => return self.underscores(),
            _ => false,
        };
        usize::from(belongs && !is_keycap(&self.rest()[..cluster_len(self.alphabet, self.rest())]))
    }

    /// Whether a dot after letters, and before `after`, belongs to a name.
    fn dot_belongs(&self, after: &str) -> bool {
        let is_after_capital = self.initials == Some(0) && self.text.starts_with(char::is_uppercase);
        if self.starts_digit(after) {
            return !is_after_capital || self.leading_digits(after, LEAST_STANDARD_DIGITS) >= LEAST_STANDARD_DIGITS;
        }
        if !self.starts_letter(after) {
            // The last dot of `U.S.A.`.
            return self.letters == 1 && self.initials.is_some_and(|initials| initials > 0);
        }
        // `A.Java` is an answer in a quiz, and `J.Smith` two words.
        let mut next = after.chars();
        let starts_word = next.next().is_some_and(char::is_uppercase) && self.starts_letter(next.as_str());
        !(is_after_capital && starts_word)
    }

    /// Underscores belong between two parts of a name, and at the end of one that starts with them.
    fn underscores(&self) -> usize {
        let mut cursor = Cursor::new(self.rest());
        let count = cursor.take_up_to(MOST_UNDERSCORES + 1, |c| c == '_');
        let is_inside = self.starts_letter(cursor.rest()) || self.starts_digit(cursor.rest());
        let belongs = count <= MOST_UNDERSCORES && (is_inside || Cursor::new(self.text).take('_'));
        if belongs { count } else { 0 }
    }
}

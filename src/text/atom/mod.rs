//! Finds the end of an atom that may be longer than one character.

mod cluster;
mod cursor;
mod digits;
mod link;
mod path;
mod run;

pub use cluster::is_hidden;

use super::alphabet::{Alphabet, Class, Symbol, role};
use super::plain::HAN_BYTES;
use super::width::{ascii_of, narrow};
use cluster::{cluster_len, is_keycap};

/// The kinds of atom that are always a word by themselves. Their kind settles their tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Solitary {
    /// A URL, a host, a path or an e-mail address.
    Link,
    Emoji,
    /// A date or a clock time.
    Time,
    /// A score, or a telephone or serial number.
    Number,
}

impl Solitary {
    fn class(self) -> Class {
        match self {
            Self::Link => Class::LETTERS,
            Self::Emoji => Class::PUNCTUATION,
            Self::Time | Self::Number => Class::NUMBER,
        }
    }
}

/// An atom in the text.
pub struct Found {
    /// In bytes; never zero.
    pub len: usize,
    pub symbol: Symbol,
    pub class: Class,
    pub solitary: Option<Solitary>,
}

/// The marks that may start a longer atom: a path, or a name such as `.NET`.
pub const PREFIXES: [char; 8] = ['/', '.', '~', '_', '／', '．', '～', '＿'];

/// The atom at the offset `at` of `whole`. Its first character is `first`, which is not whitespace.
pub fn find(alphabet: &Alphabet, whole: &str, at: usize, first: char) -> Found {
    let (before, text) = whole.split_at(at);
    let info = alphabet.info(first);
    let run = |(len, class): (usize, Class)| {
        let symbol = if len == first.len_utf8() { info.symbol } else { alphabet.run_symbol(&text[..len], class) };
        Found { len, symbol, class, solitary: None }
    };
    let solitary = |len: usize, kind: Solitary| {
        // Combining marks on the last character belong to the atom.
        let last = text[..len].char_indices().next_back().map_or(0, |(at, _)| at);
        let len = len.max(last + cluster_len(alphabet, &text[last..]));
        Found { len, symbol: kind.class().symbol(), class: kind.class(), solitary: Some(kind) }
    };

    let plain = if first.is_ascii() { plain_run::<1>(alphabet, text) } else { plain_run::<HAN_BYTES>(alphabet, text) };
    if let Some(PlainRun { len, class, only_digits }) = plain {
        return match only_digits.and_then(|digits| alphabet.plain?.digit_run(digits)) {
            Some(symbol) => Found { len, symbol, class, solitary: None },
            None => run((len, class)),
        };
    }
    let len = cluster_len(alphabet, text);
    if info.is(role::EMOJI) || is_keycap(&text[..len]) {
        let class = Solitary::Emoji.class();
        return Found { len, symbol: class.symbol(), class, solitary: Some(Solitary::Emoji) };
    }
    let before = before.chars().next_back();
    if info.is(role::LETTER | role::DIGIT) {
        if let Some(len) = link::link_len(text).or_else(|| path::path_len(text, before)) {
            return solitary(len, Solitary::Link);
        }
        return match digits::find(text) {
            Some((len, kind)) => solitary(len, kind),
            None => run(run::read(alphabet, text, 0)),
        };
    }
    if PREFIXES.contains(&first) {
        if let Some(len) = path::path_len(text, before) {
            return solitary(len, Solitary::Link);
        }
        if let Some(prefix) = run::name_prefix_len(alphabet, text, before)
            && link::link_len(&text[prefix..]).is_none()
        {
            return run(run::read(alphabet, text, prefix));
        }
    }
    Found { len, symbol: info.symbol, class: Class(info.class), solitary: None }
}

struct PlainRun {
    len: usize,
    class: Class,
    /// How many digits it has, if it has nothing else.
    only_digits: Option<usize>,
}

/// A shortcut for the commonest runs: letters and digits that each take `WIDTH` bytes, or a number such as `12.5%`, up
/// to a character that can be no part of their atom.
#[inline]
fn plain_run<const WIDTH: usize>(alphabet: &Alphabet, text: &str) -> Option<PlainRun> {
    let (chars, _) = text.as_bytes().as_chunks::<WIDTH>();
    let is_at = |index: usize, test: fn(&u8) -> bool| chars.get(index).and_then(ascii_of).is_some_and(|c| test(&c));
    let end_of = |from: usize, test: fn(&u8) -> bool| (from..).find(|&index| !is_at(index, test));
    let digits = end_of(0, u8::is_ascii_digit)?;
    let mut count = digits;
    let mut class = Class::NUMBER;
    if is_at(count, u8::is_ascii_alphabetic) {
        count = end_of(count, u8::is_ascii_alphanumeric)?;
        class = Class::LETTERS;
    } else if count == 0 {
        return None;
    } else {
        if is_at(count, |&c| c == b'.') && is_at(count + 1, u8::is_ascii_digit) {
            count = end_of(count + 1, u8::is_ascii_digit)?;
        }
        count += usize::from(is_at(count, |&c| c == b'%'));
    }
    let len = WIDTH * count;
    let only_digits = (count == digits).then_some(digits);
    let ends_run = |next: char| {
        let info = alphabet.info(next);
        let may_go_on =
            Class(info.class) == Class::PUNCTUATION && (may_continue_run(next) || (WIDTH > 1 && next == '，'));
        (info.role == role::NONE || info.role == role::SPACE) && !may_go_on
    };
    text[len..].chars().next().is_none_or(ends_run).then_some(PlainRun { len, class, only_digits })
}

/// Whether the mark `c` can come after such a run, in the same atom.
#[inline]
fn may_continue_run(c: char) -> bool {
    let is_ascii_mark = matches!(narrow(c), '#' | '%' | '&' | '\'' | '+' | '-' | '.' | '/' | ':' | '@' | '_');
    is_ascii_mark || matches!(c, ',' | '’' | '‰' | '∶') || run::is_small_digit(c)
}

//! Finds the end of an atom that may be longer than one character.

mod cluster;
mod cursor;
mod digits;
mod link;
mod path;
mod run;

pub use cluster::is_hidden;

use super::alphabet::{Alphabet, Class, RunKey, Symbol, role};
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
    if let Some(PlainRun { len, class, key }) = plain {
        let symbol = if len == first.len_utf8() { info.symbol } else { alphabet.symbol_of_run(key, class) };
        return Found { len, symbol, class, solitary: None };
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
    if PREFIXES.contains(&first) && text[first.len_utf8()..].starts_with(|next| narrow(next).is_ascii_graphic()) {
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
    key: RunKey,
}

/// A shortcut for the commonest runs: letters and digits that each take `WIDTH` bytes, or a number such as `12.5%`, up
/// to a character that can be no part of their atom.
#[inline]
fn plain_run<const WIDTH: usize>(alphabet: &Alphabet, text: &str) -> Option<PlainRun> {
    let (chars, _) = text.as_bytes().as_chunks::<WIDTH>();
    let char_at = |index: usize| chars.get(index).and_then(ascii_of).unwrap_or(0);
    let mut count = 0;
    let mut key = RunKey::EMPTY;
    let mut take = |count: &mut usize, c: u8| {
        key = key.and(alphabet.info(c.into()).symbol);
        *count += 1;
    };
    let mut has_letter = false;
    while let c = char_at(count)
        && c.is_ascii_alphanumeric()
    {
        has_letter |= c > b'9';
        take(&mut count, c);
    }
    if count == 0 {
        return None;
    }
    if !has_letter && char_at(count) == b'.' && char_at(count + 1).is_ascii_digit() {
        take(&mut count, b'.');
        while let c @ b'0'..=b'9' = char_at(count) {
            take(&mut count, c);
        }
    }
    if !has_letter && char_at(count) == b'%' {
        take(&mut count, b'%');
    }

    let len = WIDTH * count;
    let mut after = text[len..].chars();
    let is_apart = |next: char| matches!(alphabet.info(next).role, role::NONE | role::SPACE);
    let is_mark = |next: char| Class(alphabet.info(next).class) == Class::PUNCTUATION;
    let ends_run = match after.next() {
        None => true,
        Some(',' | '.' | ':') => {
            after.next().is_none_or(|next| is_apart(next) && !is_mark(next) || next.is_ascii_whitespace())
        }
        Some(next) => is_apart(next) && !(is_mark(next) && (may_continue_run(next) || (WIDTH > 1 && next == '，'))),
    };
    ends_run.then_some(PlainRun { len, class: if has_letter { Class::LETTERS } else { Class::NUMBER }, key })
}

/// Whether the mark `c` can come after such a run, in the same atom.
#[inline]
fn may_continue_run(c: char) -> bool {
    let is_ascii_mark = matches!(narrow(c), '#' | '%' | '&' | '\'' | '+' | '-' | '.' | '/' | ':' | '@' | '_');
    is_ascii_mark || matches!(c, ',' | '’' | '‰' | '∶') || run::is_small_digit(c)
}

//! Finds the end of an atom that may be longer than one character: a cluster, a run of letters, a number or a link.

use unicode_segmentation::UnicodeSegmentation;

use super::alphabet::{Alphabet, Class, Symbol, role};
use super::link::{link_len, narrow};

pub struct Found {
    /// In bytes; never zero.
    pub len: usize,
    pub symbol: Symbol,
    pub class: Class,
    /// A link or an emoji: a word by itself.
    pub solitary: bool,
}

/// The atom at the start of `text`, whose first character is `first` and is not whitespace.
pub fn find(alphabet: &Alphabet, text: &str, first: char) -> Found {
    let info = alphabet.info(first);
    if let Some((len, class)) = plain_run(alphabet, text) {
        let symbol = if len == 1 { info.symbol } else { alphabet.run_symbol(&text[..len], class) };
        return Found { len, symbol, class, solitary: false };
    }
    let len = cluster_len(alphabet, text);
    if info.is(role::EMOJI) || is_keycap(&text[..len]) {
        return Found { len, symbol: Class::PUNCTUATION.symbol(), class: Class::PUNCTUATION, solitary: true };
    }
    if !info.is(role::LETTER | role::DIGIT) {
        return Found { len, symbol: info.symbol, class: Class(info.class), solitary: false };
    }
    if let Some(len) = link_len(text) {
        // Marks on the link's last character belong to it.
        let last = text[..len].char_indices().next_back().map_or(0, |(at, _)| at);
        let len = last + cluster_len(alphabet, &text[last..]);
        return Found { len, symbol: Class::LETTERS.symbol(), class: Class::LETTERS, solitary: true };
    }
    let (len, class) = run(alphabet, text);
    let symbol = if len == first.len_utf8() { info.symbol } else { alphabet.run_symbol(&text[..len], class) };
    Found { len, symbol, class, solitary: false }
}

/// A shortcut for the commonest run: ASCII letters and digits, up to a space or a character that stands by itself.
fn plain_run(alphabet: &Alphabet, text: &str) -> Option<(usize, Class)> {
    let len = text.bytes().take_while(u8::is_ascii_alphanumeric).count();
    let ends = |c: char| c == ' ' || (alphabet.info(c).role == 0 && !narrow(c).is_ascii() && !matches!(c, '’' | '‰'));
    let class = if text.bytes().take(len).all(|byte| byte.is_ascii_digit()) { Class::NUMBER } else { Class::LETTERS };
    (len > 0 && text[len..].chars().next().is_none_or(ends)).then_some((len, class))
}

fn is_keycap(cluster: &str) -> bool {
    cluster.len() > 3 && cluster.ends_with('\u{20e3}')
}

/// The length of the first grapheme cluster, which never takes in whitespace.
fn cluster_len(alphabet: &Alphabet, text: &str) -> usize {
    let mut chars = text.chars();
    let Some(first) = chars.next() else { return 0 };
    let clusters = |c| alphabet.info(c).is(role::CLUSTERS);
    if !clusters(first) && !chars.next().is_some_and(clusters) {
        return first.len_utf8();
    }
    let cluster = text.graphemes(true).next().unwrap_or(text);
    cluster.find(char::is_whitespace).unwrap_or(cluster.len()).max(first.len_utf8())
}

/// Letters and digits, with the marks that sit inside numbers (`1,234.5%`, `v2.10.3`) and words (`don't`).
fn run(alphabet: &Alphabet, text: &str) -> (usize, Class) {
    let has_role = |text: &str, roles| text.starts_with(|c| alphabet.info(c).is(roles));
    let digit = |text: &str| has_role(text, role::DIGIT) && !is_keycap(&text[..cluster_len(alphabet, text)]);
    let group_of_three =
        |text: &str| text.chars().take(4).take_while(|&c| alphabet.info(c).is(role::DIGIT)).count() == 3;

    let (mut len, mut class) = (0, Class::NUMBER);
    let mut digits = 0; // how many digits came last
    let mut integer = true;
    while let Some(c) = text[len..].chars().next() {
        let (rest, after) = (&text[len..], &text[len + c.len_utf8()..]);
        if has_role(rest, role::LETTER) {
            if len > 0 && class == Class::NUMBER && link_len(rest).is_some() {
                break;
            }
            (class, digits) = (Class::LETTERS, 0);
        } else if digit(rest) {
            digits += 1;
        } else {
            match narrow(c) {
                // Among ASCII digits a full-width comma is the sentence's own, as in a list of room numbers.
                ',' if !c.is_ascii() && text[..len].ends_with(|c: char| c.is_ascii()) => break,
                '.' if digits > 0 && digit(after) => integer = false,
                ',' if (1..=3).contains(&digits) && integer && class == Class::NUMBER && group_of_three(after) => {}
                '\'' | '’' if digits == 0 && has_role(after, role::LETTER) => {}
                '%' | '‰' if digits > 0 => return (len + cluster_len(alphabet, rest), class),
                _ if len == 0 => return (cluster_len(alphabet, rest), class),
                _ => break,
            }
            digits = 0;
        }
        len += cluster_len(alphabet, rest);
    }
    (len, class)
}

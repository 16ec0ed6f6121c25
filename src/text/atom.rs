//! Finds the end of an atom that may be longer than one character: a cluster, a run of letters, a number or a link.

use unicode_segmentation::UnicodeSegmentation;

use super::alphabet::{Alphabet, Class, Symbol, role};
use super::link::{link_len, narrow};

/// Makes an emoji of the digit, `#` or `*` before it.
const KEYCAP: char = '\u{20e3}';
/// The digits between two thousands separators.
const GROUP_DIGITS: usize = 3;

/// An atom in the text.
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
    if len == 0 {
        return None;
    }
    if let Some(next) = text[len..].chars().next() {
        let may_continue = narrow(next).is_ascii() || matches!(next, '’' | '‰');
        let ends_run = next == ' ' || (alphabet.info(next).role == role::NONE && !may_continue);
        if !ends_run {
            return None;
        }
    }
    let is_number = text.bytes().take(len).all(|byte| byte.is_ascii_digit());
    Some((len, if is_number { Class::NUMBER } else { Class::LETTERS }))
}

fn is_keycap(cluster: &str) -> bool {
    cluster.len() > KEYCAP.len_utf8() && cluster.ends_with(KEYCAP)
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
    let starts_letter = |text: &str| text.starts_with(|c| alphabet.info(c).is(role::LETTER));
    let is_digit = |c: char| alphabet.info(c).is(role::DIGIT);
    let starts_digit = |text: &str| text.starts_with(is_digit) && !is_keycap(&text[..cluster_len(alphabet, text)]);
    let starts_group = |text: &str| {
        let digits = text.chars().take(GROUP_DIGITS + 1).take_while(|&c| is_digit(c));
        digits.count() == GROUP_DIGITS
    };

    let mut len = 0;
    let mut class = Class::NUMBER;
    // How many digits came last.
    let mut digits = 0;
    let mut has_point = false;
    while let Some(c) = text[len..].chars().next() {
        let rest = &text[len..];
        let after = &text[len + c.len_utf8()..];
        if starts_letter(rest) {
            if len > 0 && class == Class::NUMBER && link_len(rest).is_some() {
                break;
            }
            class = Class::LETTERS;
            digits = 0;
        } else if starts_digit(rest) {
            digits += 1;
        } else {
            let may_group = (1..=GROUP_DIGITS).contains(&digits) && !has_point && class == Class::NUMBER;
            match narrow(c) {
                // Among ASCII digits a full-width comma is the sentence's own, as in a list of room numbers.
                ',' if !c.is_ascii() && text[..len].ends_with(|c: char| c.is_ascii()) => break,
                ',' if may_group && starts_group(after) => {}
                '.' if digits > 0 && starts_digit(after) => has_point = true,
                '\'' | '’' if digits == 0 && starts_letter(after) => {}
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

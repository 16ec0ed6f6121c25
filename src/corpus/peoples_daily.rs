//! What the People's Daily corpus has beside its words: line ids, brackets around compounds, and readings.

use std::borrow::Cow;

use super::token::{Token, split_token};

/// The digits of the date, the page, the article and the paragraph.
const LINE_ID_DIGITS: [usize; 4] = [8, 2, 3, 3];

/// Such as `19980101-01-001-002`.
pub fn is_line_id(word: &str) -> bool {
    word.bytes().all(|byte| byte.is_ascii_digit() || byte == b'-') && word.split('-').map(str::len).eq(LINE_ID_DIGITS)
}

/// Of `[中央/n 电视台/n]nt`, which later releases close with `]/nt`, only the parts are words. Compounds may nest.
pub fn unwrap_compounds(tokens: &mut Vec<Token>, separator: char) {
    let mut open = Vec::new();
    for index in 0..tokens.len() {
        let word = tokens[index].word;
        let after_brackets = word.trim_start_matches('[');
        if !after_brackets.is_empty() {
            open.extend(std::iter::repeat_n(index, word.len() - after_brackets.len()));
        }
        while let Some(&first) = open.last()
            && let Some(inner) = without_last_close(tokens[index], separator)
        {
            open.pop();
            tokens[index] = inner;
            tokens[first].word = tokens[first].word.strip_prefix('[').unwrap_or(tokens[first].word);
        }
    }
    tokens.retain(|token| !token.word.is_empty());
}

/// What `token` is without the end of a compound, if it has one. A bracket that stands alone leaves no word.
fn without_last_close(token: Token, separator: char) -> Option<Token> {
    if let Some((tag, _)) = token.tag.rsplit_once(']') {
        return (!tag.is_empty()).then_some(Token { tag, ..token });
    }
    match token.word.strip_suffix(']')? {
        "" => token.tag.starts_with('n').then_some(Token { word: "", ..token }),
        inner => split_token(inner, separator).ok().filter(|inner| inner.tag.is_ascii()),
    }
}

/// `好{hao3}` is `好`.
pub fn without_readings(word: &str) -> Cow<'_, str> {
    if !word.contains('{') {
        return word.into();
    }
    let is_reading = |text: &str| {
        text.starts_with(char::is_alphabetic)
            && text.chars().all(|c| c.is_lowercase() || c.is_ascii_digit() || c == ':')
    };
    let mut plain = String::new();
    for part in word.split_inclusive('}') {
        match part.strip_suffix('}').and_then(|part| part.rsplit_once('{')) {
            Some((before, inside)) if before.ends_with(|c: char| !c.is_ascii()) && is_reading(inside) => {
                plain += before
            }
            _ => plain += part,
        }
    }
    plain.into()
}

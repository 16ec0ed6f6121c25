//! What a field beside a word can be: a number, a tag, or a mark for a missing value.

use std::collections::HashSet;

use crate::text::narrow;

/// The tags that published word lists use, whatever the model's are: the People's Daily's, and what jieba adds.
const COMMON_TAGS: &str = "a ad ag an b c d df dg e eng f h i j k l m mq n ng nr nrfg nrt ns nt nx nz o p q r s t tg u v \
    vd vg vi vn w x y z zg";

pub fn is_integer(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value of `12`, `12.0`, `-1e3`, `1,200`, `5%` or `１２`. Only the order of values matters, so a comma is dropped
/// whatever it stands for.
pub fn number(field: &str) -> Option<f64> {
    // Rust would also parse `inf`, which may be a tag.
    if !field.trim_start_matches(['-', '+', '.']).starts_with(|c| narrow(c).is_ascii_digit()) {
        return None;
    }
    let plain = || String::from_iter(field.trim_end_matches('%').chars().map(narrow).filter(|&c| c != ','));
    field.parse().or_else(|_| plain().parse()).ok()
}

pub fn is_number(field: &str) -> bool {
    is_integer(field) || number(field).is_some()
}

/// What spreadsheets, R, pandas and databases write for an empty cell.
pub fn is_missing(field: &str) -> bool {
    matches!(field, "" | "-" | "NA" | "N/A" | "NaN" | "nan" | "NULL" | "null" | "None" | "\\N")
        || is_spreadsheet_error(field)
}

/// Such as `#N/A` and `#VALUE!`.
pub fn is_spreadsheet_error(field: &str) -> bool {
    let is_name = |name: &str| name.starts_with(char::is_uppercase) && !name.contains(char::is_lowercase);
    field.strip_prefix('#').is_some_and(|name| name.is_ascii() && is_name(name) && name.contains(['/', '!', '?']))
}

pub fn looks_like_tag(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_alphabetic())
        && field.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

/// Tags are all in one case, unlike the `Pro` of a product's name.
pub fn is_one_case(field: &str) -> bool {
    !field.contains(char::is_uppercase) || !field.contains(char::is_lowercase)
}

pub fn ends_like_latin(word: &str) -> bool {
    word.ends_with(|c: char| c.is_ascii_alphanumeric())
}

/// The rest of a trimmed `text` and its last field, if it has more than one.
pub fn split_last_field(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once(char::is_whitespace).map(|(rest, last)| (rest.trim_end(), last))
}

/// Fields that can be nothing but tags.
#[derive(Clone)]
pub struct KnownTags<'a>(HashSet<&'a str>);

impl<'a> KnownTags<'a> {
    pub fn new(model_tags: &[&'a str]) -> Self {
        Self(model_tags.iter().copied().chain(COMMON_TAGS.split(' ')).collect())
    }

    pub fn learn(&mut self, tag: &'a str) {
        self.0.insert(tag);
    }

    /// Letter case is ignored, except in `维生素 C`.
    pub fn has(&self, tag: &str) -> bool {
        let other_case = || [tag.to_ascii_lowercase(), tag.to_ascii_uppercase()].iter().any(|t| self.0.contains(&**t));
        self.0.contains(tag) || (tag.len() > 1 && looks_like_tag(tag) && other_case())
    }

    /// Whether `field` is hardly ever part of a word.
    pub fn is_plain_field(&self, field: &str) -> bool {
        is_number(field) || is_spreadsheet_error(field) || self.has(field)
    }
}

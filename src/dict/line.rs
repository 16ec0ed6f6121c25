//! Reads one line of a dictionary.

use super::options::DictFormat;

/// What a line says about a word that is no phrase.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry<'a> {
    pub word: &'a str,
    pub tag: Option<&'a str>,
    /// Its frequency is zero.
    pub split: bool,
}

impl<'a> Entry<'a> {
    pub fn untagged(word: &'a str) -> Self {
        Self { word, tag: None, split: false }
    }
}

pub fn is_integer(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// Where a field has a column of its own, it may be any kind of number.
pub fn number(field: &str) -> Option<f64> {
    // Rust would also parse `inf` and `nan`, which may be tags.
    if field.starts_with(|c: char| c.is_ascii_digit() || c == '-') { field.parse().ok() } else { None }
}

pub fn looks_like_tag(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_alphabetic())
        && field.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

/// The rest of a trimmed `text` and its last field, if it has more than one.
pub fn split_last_field(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once(char::is_whitespace).map(|(rest, last)| (rest.trim_end(), last))
}

/// The same, if the last field looks like a tag.
fn split_tag(text: &str) -> Option<(&str, &str)> {
    split_last_field(text).filter(|(_, last)| looks_like_tag(last))
}

/// The same, if the last field is a frequency.
fn split_frequency(text: &str) -> Option<(&str, f64)> {
    let (rest, last) = split_last_field(text)?;
    if is_integer(last) { Some((rest, number(last)?)) } else { None }
}

/// A word and its tag in a LAC line.
pub fn lac_item(item: &str) -> (&str, Option<&str>) {
    match item.rsplit_once('/') {
        Some((word, tag)) if !word.is_empty() && looks_like_tag(tag) => (word, Some(tag)),
        _ => (item, None),
    }
}

/// Reads a trimmed line whose columns have no separator but spaces.
pub fn spaced(line: &str, format: DictFormat) -> Entry<'_> {
    match format {
        DictFormat::Jieba => jieba(line),
        DictFormat::Hanlp => hanlp(line),
        DictFormat::Pkuseg | DictFormat::Thulac | DictFormat::Lac => Entry::untagged(line),
    }
}

/// `word [frequency] [tag]`
fn jieba(line: &str) -> Entry<'_> {
    let mut entry = Entry::untagged(line);
    if let Some((rest, tag)) = split_tag(line) {
        entry.word = rest;
        entry.tag = Some(tag);
    }
    if let Some((rest, frequency)) = split_frequency(entry.word) {
        entry.word = rest;
        entry.split = frequency == 0.0;
    }
    entry
}

/// `word [tag frequency]…`, of which the most frequent tag is kept, or `word tag`.
fn hanlp(line: &str) -> Entry<'_> {
    if let Some((word, tag)) = split_tag(line) {
        return Entry { word, tag: Some(tag), split: false };
    }
    let mut entry = Entry::untagged(line);
    let mut highest = f64::MIN;
    while let Some((rest, frequency)) = split_frequency(entry.word)
        && let Some((word, tag)) = split_tag(rest)
    {
        entry.word = word;
        // The pairs are read from the right, so the leftmost wins a tie.
        if frequency >= highest {
            entry.tag = Some(tag);
            highest = frequency;
        }
    }
    entry
}

/// Reads the fields after a separator that ended `word`. Of several tags, the most frequent is kept.
pub fn columns<'a>(word: &'a str, fields: impl Iterator<Item = &'a str>) -> Entry<'a> {
    let mut entry = Entry::untagged(word);
    let mut last_tag = None;
    let mut highest = f64::MIN;
    for field in fields.filter(|field| !field.is_empty()) {
        match number(field) {
            None => {
                last_tag = Some(field);
                entry.tag.get_or_insert(field);
            }
            // Before any tag, it is the word's own frequency.
            Some(frequency) if last_tag.is_none() => entry.split = frequency == 0.0,
            Some(frequency) if frequency > highest => {
                entry.tag = last_tag;
                highest = frequency;
            }
            Some(_) => {}
        }
    }
    entry
}

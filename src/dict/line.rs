//! Reads one line of a dictionary.

use super::DictFormat;

/// What a line says about a word that is no phrase.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Entry<'a> {
    pub word: &'a str,
    pub tag: Option<&'a str>,
    /// Its frequency is zero.
    pub split: bool,
}

pub fn is_integer(field: &str) -> bool {
    !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit())
}

/// Where a field has a column of its own, it may be any kind of number.
pub fn number(field: &str) -> Option<f64> {
    field.starts_with(|c: char| c.is_ascii_digit() || c == '-').then(|| field.parse().ok())?
}

pub fn looks_like_tag(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_alphabetic())
        && field.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-".contains(&byte))
}

/// The rest of a trimmed `text` and its last field, if it has more than one.
pub fn peel(text: &str) -> Option<(&str, &str)> {
    text.rsplit_once(char::is_whitespace).map(|(rest, last)| (rest.trim_end(), last))
}

/// A word and its tag in a LAC line.
pub fn lac_item(item: &str) -> (&str, Option<&str>) {
    let tagged = item.rsplit_once('/').filter(|(word, tag)| !word.is_empty() && looks_like_tag(tag));
    tagged.map_or((item, None), |(word, tag)| (word, Some(tag)))
}

/// Reads a trimmed line whose columns have no separator but spaces.
pub fn spaced(line: &str, format: DictFormat) -> Entry<'_> {
    let mut entry = Entry { word: line, ..Entry::default() };
    match format {
        DictFormat::Jieba => {
            if let Some((word, tag)) = peel(line).filter(|(_, tag)| looks_like_tag(tag)) {
                (entry.word, entry.tag) = (word, Some(tag));
            }
            if let Some((word, frequency)) = peel(entry.word).filter(|(_, frequency)| is_integer(frequency)) {
                (entry.word, entry.split) = (word, number(frequency) == Some(0.0));
            }
        }
        DictFormat::Hanlp => {
            let mut most = f64::MIN;
            while let Some((rest, frequency)) = peel(entry.word).filter(|(_, frequency)| is_integer(frequency))
                && let Some((word, tag)) = peel(rest).filter(|(_, tag)| looks_like_tag(tag))
            {
                let frequency = number(frequency).unwrap_or_default();
                entry = Entry { word, tag: if frequency >= most { Some(tag) } else { entry.tag }, split: false };
                most = most.max(frequency);
            }
            // HanLP also takes a tag that has no frequency.
            if let Some((word, tag)) = peel(line).filter(|(_, tag)| looks_like_tag(tag)) {
                (entry.word, entry.tag) = (word, Some(tag));
            }
        }
        DictFormat::Pkuseg | DictFormat::Thulac | DictFormat::Lac => {}
    }
    entry
}

/// Reads the fields after a separator that ended `word`. Of several tags, the most frequent is kept.
pub fn columns<'a>(word: &'a str, fields: impl Iterator<Item = &'a str>) -> Entry<'a> {
    let mut entry = Entry { word, ..Entry::default() };
    let (mut last_tag, mut most) = (None, f64::MIN);
    for field in fields.filter(|field| !field.is_empty()) {
        match (number(field), last_tag) {
            (None, _) => (last_tag, entry.tag) = (Some(field), entry.tag.or(Some(field))),
            (Some(frequency), None) => entry.split = frequency == 0.0,
            (Some(frequency), Some(_)) if frequency > most => (entry.tag, most) = (last_tag, frequency),
            (Some(_), Some(_)) => {}
        }
    }
    entry
}

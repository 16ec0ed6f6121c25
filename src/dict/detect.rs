//! Settles a file's format from all its lines, and reads each line in that light.

use std::collections::HashSet;

use super::DictFormat;
use super::line::{self, Entry, is_integer, lac_item, looks_like_tag, number, peel};
use crate::text::excerpt;

/// What spreadsheets put between columns, beside tabs.
const SEPARATORS: [char; 2] = [',', ';'];

pub struct Layout<'a> {
    pub format: DictFormat,
    /// The format was detected, so a line that could be read another way is reported.
    guessed: bool,
    /// Some line is plainly in the format.
    attested: bool,
    /// A tab always ends the word. So does this, in a file from a spreadsheet.
    separator: char,
    /// The model's tags, and those that the file uses where they can be nothing else.
    tags: HashSet<&'a str>,
}

fn ends_like_latin(word: &str) -> bool {
    word.ends_with(|c: char| c.is_ascii_alphanumeric())
}

fn unquoted(field: &str) -> &str {
    let field = field.trim();
    field.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(field)
}

/// The separator that divides every line into a word, numbers and tags.
fn spreadsheet_separator<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> Option<char> {
    SEPARATORS.into_iter().find(|&separator| {
        let is_column = |field: &str| field.is_empty() || looks_like_tag(field) || number(field).is_some();
        let mut rows = lines.clone().map(|line| line.split_once(separator));
        rows.clone().all(|row| row.is_some_and(|(_, rest)| rest.split(separator).map(unquoted).all(is_column)))
            && rows.any(|row| row.is_some_and(|(word, _)| !word.is_ascii()))
    })
}

impl<'a> Layout<'a> {
    /// `lines` are trimmed and not empty.
    pub fn settle(
        lines: impl Iterator<Item = &'a str> + Clone,
        given: Option<DictFormat>,
        model_tags: impl Iterator<Item = &'a str>,
    ) -> Self {
        let (format, tags) = (given.unwrap_or(DictFormat::Jieba), model_tags.collect());
        let mut layout = Self { format, guessed: given.is_none(), attested: false, separator: '\t', tags };
        if given.is_some() {
            return layout;
        }
        if lines.clone().flat_map(str::split_whitespace).all(|item| lac_item(item).1.is_some()) {
            layout.format = DictFormat::Lac;
            let is_plain = |item: &str| !item.is_ascii() || lac_item(item).1.is_some_and(|tag| layout.knows(tag));
            layout.attested = lines.flat_map(str::split_whitespace).any(is_plain);
        } else if let Some(separator) = spreadsheet_separator(lines.clone()) {
            layout.separator = separator;
        } else {
            layout.vote(lines);
        }
        layout
    }

    fn vote(&mut self, lines: impl Iterator<Item = &'a str>) {
        let (mut jieba, mut hanlp, mut tabbed, mut last_learned) = (0_u64, 0_u64, false, "");
        for line in lines {
            let Some((rest, last)) = peel(line) else { continue };
            let mut plain_tag = None;
            match peel(rest) {
                _ if line.contains('\t') => tabbed = true,
                Some((_, frequency)) if is_integer(frequency) && looks_like_tag(last) => {
                    (jieba, plain_tag) = (jieba + 1, Some(last));
                }
                Some((word, tag)) if is_integer(last) && looks_like_tag(tag) => {
                    // Not so `Visual Studio 3` or `青岚 Pro 3`, which are more likely jieba's.
                    let one_case = !tag.contains(char::is_uppercase) || !tag.contains(char::is_lowercase);
                    if self.knows(tag) || (one_case && !ends_like_latin(word)) {
                        (hanlp, plain_tag) = (hanlp + 1, Some(tag));
                    }
                }
                _ => jieba += u64::from(if is_integer(last) { !ends_like_latin(rest) } else { self.knows(last) }),
            }
            if let Some(tag) = plain_tag.filter(|&tag| tag != last_learned) {
                self.tags.insert(tag);
                last_learned = tag;
            }
        }
        self.attested = jieba + hanlp > 0;
        if hanlp > jieba {
            self.format = DictFormat::Hanlp;
        } else if tabbed && !self.attested {
            self.format = DictFormat::Pkuseg;
        }
    }

    /// Letter case is ignored, except in `维生素 C`.
    fn knows(&self, tag: &str) -> bool {
        let other_case =
            || [tag.to_ascii_lowercase(), tag.to_ascii_uppercase()].iter().any(|t| self.tags.contains(&**t));
        self.tags.contains(tag) || (tag.len() > 1 && looks_like_tag(tag) && other_case())
    }

    /// A warning for a line of a LAC file that could as well be a list of words such as `TCP/IP`.
    pub fn lac_doubt(&self, line: &str) -> Option<String> {
        let (_, tag) = line.rsplit_once('/').filter(|_| self.guessed && !self.attested)?;
        let cure = "pass --dict-format thulac";
        Some(format!("{} is read as a tag, not as part of the word; if that is wrong, {cure}", excerpt(tag)))
    }

    /// The entry on a trimmed line of any format but LAC, and a warning if the line could mean something else.
    pub fn read(&self, line: &'a str) -> (Entry<'a>, Option<String>) {
        if let Some((word, fields)) = line.split_once('\t') {
            return (line::columns(word.trim_end(), fields.split_whitespace()), None);
        }
        if let Some((word, fields)) = line.split_once(self.separator) {
            return (line::columns(unquoted(word), fields.split(self.separator).map(unquoted)), None);
        }
        let entry = line::spaced(line, self.format);
        let Some((rest, last)) = peel(line).filter(|_| self.guessed && self.format != DictFormat::Pkuseg) else {
            return (entry, None);
        };
        let whole = Entry { word: line, ..Entry::default() };
        let doubt = |reading: &str, other: &str| {
            let cure = format!("put a tab after the word, or pass --dict-format {other}");
            Some(format!("{} is read as {reading}; if that is wrong, {cure}", excerpt(last)))
        };
        let lone_tag = entry.tag == Some(last) && entry.word == rest;
        if lone_tag && !self.knows(last) {
            // As jieba reads it, but for `machine learning`.
            return match last.contains(char::is_uppercase) || ends_like_latin(rest) {
                true => (whole, doubt("part of the word, not as a tag", "jieba")),
                false => (entry, doubt("a tag, not as part of the word", "thulac")),
            };
        }
        match entry.word {
            _ if is_integer(last) && !self.attested => (entry, doubt("a frequency, not as part of the word", "thulac")),
            word if word == line && !last.is_ascii() && !rest.ends_with(|c: char| c.is_ascii_alphabetic()) => {
                (whole, doubt("part of the word, not as a tag", "thulac to say that it is right"))
            }
            word if word == line && is_integer(last) => (whole, doubt("part of the word, not as a frequency", "jieba")),
            _ => (entry, None),
        }
    }
}

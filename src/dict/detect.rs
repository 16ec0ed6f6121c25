//! Detects a file's format from all its lines, and reads each line in that light.

use std::collections::HashSet;

use super::line::{self, Entry, is_integer, lac_item, looks_like_tag, number, split_last_field};
use super::options::DictFormat;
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

fn lac_tag(item: &str) -> Option<&str> {
    let (_word, tag) = lac_item(item);
    tag
}

fn unquoted(field: &str) -> &str {
    let field = field.trim();
    field.strip_prefix('"').and_then(|inner| inner.strip_suffix('"')).unwrap_or(field)
}

/// The separator that divides every line into a word, numbers and tags.
fn spreadsheet_separator<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> Option<char> {
    let is_column = |field: &str| field.is_empty() || looks_like_tag(field) || number(field).is_some();
    SEPARATORS.into_iter().find(|&separator| {
        let is_row = |line: &str| {
            line.split_once(separator).is_some_and(|(_, rest)| rest.split(separator).map(unquoted).all(is_column))
        };
        let has_chinese_word = |line: &str| line.split_once(separator).is_some_and(|(word, _)| !word.is_ascii());
        lines.clone().all(is_row) && lines.clone().any(has_chinese_word)
    })
}

/// The words and tags of a dictionary's `lines`, whatever their format. The lines are trimmed and not empty.
#[cfg(feature = "cli")]
pub fn entries<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> Vec<(&'a str, Option<&'a str>)> {
    let layout = Layout::detect(lines.clone(), None, std::iter::empty());
    if layout.format == DictFormat::Lac {
        return lines.flat_map(str::split_whitespace).map(lac_item).collect();
    }
    let mut entries = Vec::new();
    for line in lines {
        let (entry, _warning) = layout.read(line);
        if !entry.split {
            entries.push((entry.word, entry.tag));
        }
    }
    entries
}

/// What one line with spaces says about its file's format, and a field of it that can only be a tag.
enum Vote<'a> {
    Jieba { tag: Option<&'a str> },
    Hanlp { tag: &'a str },
    Tabbed,
    None,
}

impl<'a> Layout<'a> {
    /// `lines` are trimmed and not empty.
    pub fn detect(
        lines: impl Iterator<Item = &'a str> + Clone,
        given: Option<DictFormat>,
        model_tags: impl Iterator<Item = &'a str>,
    ) -> Self {
        let mut layout = Self {
            format: given.unwrap_or(DictFormat::Jieba),
            guessed: given.is_none(),
            attested: false,
            separator: '\t',
            tags: model_tags.collect(),
        };
        if given.is_some() {
            return layout;
        }
        let mut items = lines.clone().flat_map(str::split_whitespace);
        if items.clone().all(|item| lac_tag(item).is_some()) {
            layout.format = DictFormat::Lac;
            layout.attested = items.any(|item| !item.is_ascii() || lac_tag(item).is_some_and(|tag| layout.knows(tag)));
        } else if let Some(separator) = spreadsheet_separator(lines.clone()) {
            layout.separator = separator;
        } else {
            layout.count_votes(lines);
        }
        layout
    }

    /// Chooses among jieba, HanLP and pkuseg, and learns the file's tags on the way.
    fn count_votes(&mut self, lines: impl Iterator<Item = &'a str>) {
        let mut for_jieba = 0_u64;
        let mut for_hanlp = 0_u64;
        let mut has_tabs = false;
        let mut last_learned = "";
        for line in lines {
            let mut certain_tag = None;
            match self.vote(line) {
                Vote::Jieba { tag } => {
                    for_jieba += 1;
                    certain_tag = tag;
                }
                Vote::Hanlp { tag } => {
                    for_hanlp += 1;
                    certain_tag = Some(tag);
                }
                Vote::Tabbed => has_tabs = true,
                Vote::None => {}
            }
            // Neighbouring lines often share their tag, and comparing is cheaper than hashing.
            if let Some(tag) = certain_tag
                && tag != last_learned
            {
                self.tags.insert(tag);
                last_learned = tag;
            }
        }
        self.attested = for_jieba + for_hanlp > 0;
        if for_hanlp > for_jieba {
            self.format = DictFormat::Hanlp;
        } else if has_tabs && !self.attested {
            self.format = DictFormat::Pkuseg;
        }
    }

    fn vote(&self, line: &'a str) -> Vote<'a> {
        let Some((rest, last)) = split_last_field(line) else { return Vote::None };
        if line.contains('\t') {
            return Vote::Tabbed;
        }
        if let Some((word, middle)) = split_last_field(rest) {
            if is_integer(middle) && looks_like_tag(last) {
                return Vote::Jieba { tag: Some(last) };
            }
            if looks_like_tag(middle) && is_integer(last) {
                // Not so `Visual Studio 3` or `青岚 Pro 3`, which are more likely jieba's.
                let is_one_case = !middle.contains(char::is_uppercase) || !middle.contains(char::is_lowercase);
                let is_tag = self.knows(middle) || (is_one_case && !ends_like_latin(word));
                return if is_tag { Vote::Hanlp { tag: middle } } else { Vote::None };
            }
        }
        let is_field = if is_integer(last) { !ends_like_latin(rest) } else { self.knows(last) };
        if is_field { Vote::Jieba { tag: None } } else { Vote::None }
    }

    /// Letter case is ignored, except in `维生素 C`.
    fn knows(&self, tag: &str) -> bool {
        let other_case =
            || [tag.to_ascii_lowercase(), tag.to_ascii_uppercase()].iter().any(|t| self.tags.contains(&**t));
        self.tags.contains(tag) || (tag.len() > 1 && looks_like_tag(tag) && other_case())
    }

    /// A warning for a line of a LAC file that could as well be a list of words such as `TCP/IP`.
    pub fn lac_warning(&self, line: &str) -> Option<String> {
        if !self.guessed || self.attested {
            return None;
        }
        let (_, tag) = line.rsplit_once('/')?;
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
        if !self.guessed || self.format == DictFormat::Pkuseg {
            return (entry, None);
        }
        let Some((rest, last)) = split_last_field(line) else { return (entry, None) };
        let warning = |reading: &str, other_format: &str| {
            let cure = format!("put a tab after the word, or pass --dict-format {other_format}");
            Some(format!("{} is read as {reading}; if that is wrong, {cure}", excerpt(last)))
        };
        let whole_line = Entry::untagged(line);

        let has_only_a_tag = entry.tag == Some(last) && entry.word == rest;
        if has_only_a_tag && !self.knows(last) {
            // As jieba reads it, but for `machine learning`.
            if last.contains(char::is_uppercase) || ends_like_latin(rest) {
                return (whole_line, warning("part of the word, not as a tag", "jieba"));
            }
            return (entry, warning("a tag, not as part of the word", "thulac"));
        }
        if is_integer(last) && !self.attested {
            return (entry, warning("a frequency, not as part of the word", "thulac"));
        }
        if entry.word == line {
            if !last.is_ascii() && !rest.ends_with(|c: char| c.is_ascii_alphabetic()) {
                return (whole_line, warning("part of the word, not as a tag", "thulac to say that it is right"));
            }
            if is_integer(last) {
                return (whole_line, warning("part of the word, not as a frequency", "jieba"));
            }
        }
        (entry, None)
    }
}

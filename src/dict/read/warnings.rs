//! Tells the user of the lines of one file that were not understood, or that may mean something else.

use std::collections::HashMap;

use super::cells::Separator;
use super::fields::{KnownTags, is_one_case, looks_like_tag};
use super::line::Word;
use super::pinyin::{has_syllables, is_syllable};
use crate::error::{Error, Result};
use crate::text::{ENTRY_CHARS, excerpt};

/// Warnings past this many are only counted.
const MAX_WARNINGS: usize = 10;
/// A shorter one is as likely a tag.
const SHORTEST_SYLLABLE: usize = 3;

pub struct Doubt {
    /// What was done with the line, and how to mend it.
    message: String,
    /// The `--dict-format` that would settle it too.
    format: Option<&'static str>,
}

impl Doubt {
    pub fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), format: None }
    }

    pub(super) fn or_format(self, format: &'static str) -> Self {
        Self { format: Some(format), ..self }
    }

    /// `field` was taken for `reading`, and would be something else in `other_format`.
    pub(super) fn read_as(field: &str, reading: &str, other_format: &'static str) -> Self {
        let message = format!("{} is read as {reading}; if that is wrong, put a tab after the word", excerpt(field));
        Self::new(message).or_format(other_format)
    }

    pub(super) fn reading_ignored(reading: &str) -> Self {
        let cure = "drop that column, or head it pinyin";
        Self::new(format!("{} is a reading in pinyin, not a tag, and is ignored; {cure}", excerpt(reading)))
    }
}

pub struct Warnings<'a> {
    name: &'a str,
    /// The first warning is an error.
    strict: bool,
    has_format_flag: bool,
    first: Vec<(u64, Doubt)>,
    count: usize,
    /// The longer tags, each with its line if it has only one and may be a reading. Words share tags, but seldom readings.
    syllables: HashMap<Box<str>, Option<u64>>,
}

impl<'a> Warnings<'a> {
    pub fn new(name: &'a str, strict: bool) -> Self {
        Self { name, strict, has_format_flag: true, first: Vec::new(), count: 0, syllables: HashMap::new() }
    }

    /// For a command that has no `--dict-format`.
    #[cfg(feature = "cli")]
    pub fn without_format_flag(self) -> Self {
        Self { has_format_flag: false, ..self }
    }

    pub fn add(&mut self, line: u64, doubt: Doubt) {
        self.count += 1;
        if self.first.len() < MAX_WARNINGS {
            self.first.push((line, doubt));
        }
    }

    /// Doubts a word that holds what look like its own columns, or whose tag may be its reading.
    pub(super) fn check(&mut self, line: u64, word: Word, tags: &KnownTags) {
        if let Some(field) = trailing_column(word.text, tags) {
            self.add(
                line,
                Doubt::read_as(field, "part of the word, not as a column", "thulac to say that it is right"),
            );
        } else if let Some(tag) = word.tag
            && tag.len() >= SHORTEST_SYLLABLE
            && tag.starts_with(|c: char| c.is_ascii_lowercase())
        {
            if let Some(only_line) = self.syllables.get_mut(tag) {
                *only_line = None;
            } else {
                let is_doubtful = !tags.has(tag) && may_be_reading(tag, word.text);
                self.syllables.insert(tag.into(), is_doubtful.then_some(line));
            }
        }
    }

    pub(super) fn error(&self, line: u64, cause: String) -> Error {
        Error::line(self.name, line, cause)
    }

    pub fn finish(mut self) -> Result<()> {
        let mut syllables = Vec::from_iter(self.syllables.iter().filter_map(|(tag, line)| Some(((*line)?, tag))));
        syllables.sort_unstable();
        self.count += syllables.len();
        for &(line, tag) in syllables.iter().take(MAX_WARNINGS) {
            let message = format!("{} is read as a tag, but it looks like pinyin; if it is, drop it", excerpt(tag));
            self.first.push((line, Doubt::new(message)));
        }
        self.first.sort_by_key(|&(line, _)| line);

        for (line, doubt) in self.first.iter().take(MAX_WARNINGS) {
            let mut message = doubt.message.clone();
            if let Some(format) = doubt.format.filter(|_| self.has_format_flag) {
                message += &format!(", or pass --dict-format {format}");
            }
            if self.strict {
                return Err(self.error(*line, message));
            }
            log::warn!("{}:{line}: {message}", self.name);
        }
        if self.count > MAX_WARNINGS {
            log::warn!("{}: {} lines in all were not understood, or could be read in two ways", self.name, self.count);
        }
        Ok(())
    }
}

fn may_be_reading(tag: &str, word: &str) -> bool {
    let chars = word.chars().count();
    !word.is_ascii() && (is_syllable(tag) || (chars <= ENTRY_CHARS && has_syllables(tag, chars)))
}

/// The end of a Chinese `word` from its last separator or colon on, if that looks like a column.
fn trailing_column<'w>(word: &'w str, tags: &KnownTags) -> Option<&'w str> {
    if !word.bytes().any(|byte| byte.is_ascii()) {
        return None;
    }
    let divides = |c: char| c == ':' || c == '：' || Separator::is_one(c);
    let (before, column) = word.split_at(word.rfind(divides)?);
    let field = column.trim_start_matches(divides).trim_matches([' ', ')', ']']);
    let is_in_number =
        before.ends_with(|c: char| c.is_ascii_digit()) && field.starts_with(|c: char| c.is_ascii_digit());
    let is_field = tags.is_plain_field(field) || (looks_like_tag(field) && is_one_case(field));
    // Within Chinese a comma would be full-width.
    let is_another_word = column.starts_with([',', ';', '|']) && field.starts_with(|c: char| !c.is_ascii());
    (!before.is_ascii() && (is_field || is_another_word) && !is_in_number).then_some(column)
}

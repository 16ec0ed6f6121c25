//! Reads lines whose fields have only spaces between them: those of jieba, HanLP, IDF files and input methods.
//!
//! A word may hold spaces too, so fields are peeled from the right.

use super::fields::{
    KnownTags, ends_like_latin, is_integer, is_number, is_one_case, is_spreadsheet_error, looks_like_tag, number,
    split_last_field,
};
use super::line::{Entry, Line, Word};
use super::pinyin::is_reading;
use super::warnings::Doubt;
use crate::dict::options::DictFormat;
use crate::text::excerpt;

pub struct Spaced<'a> {
    /// That of a line which does not show its own.
    format: DictFormat,
    is_given: bool,
    /// Some line plainly has a frequency or a tag.
    is_attested: bool,
    /// Half of the lines or more have a weight that is no whole number.
    has_weights: bool,
    known_tags: &'a KnownTags<'a>,
    /// Those, and the ones that the file uses where they can be nothing else.
    tags: KnownTags<'a>,
}

/// What one line says about its format, and a field of it that can only be a tag.
enum Vote<'a> {
    Jieba { tag: Option<&'a str> },
    Hanlp { tag: &'a str },
    Tabbed,
    None,
}

impl<'a> Spaced<'a> {
    /// `lines` are trimmed and not empty.
    pub fn survey(lines: impl Iterator<Item = &'a str>, given: Option<DictFormat>, tags: &'a KnownTags<'a>) -> Self {
        let mut spaced = Self {
            format: given.unwrap_or(DictFormat::Jieba),
            is_given: given.is_some(),
            is_attested: false,
            has_weights: false,
            known_tags: tags,
            tags: tags.clone(),
        };
        if given.is_none() {
            spaced.count_votes(lines);
        }
        spaced
    }

    /// Chooses among jieba, HanLP and pkuseg, and learns the file's tags on the way.
    fn count_votes(&mut self, lines: impl Iterator<Item = &'a str>) {
        let mut all = 0_u64;
        let mut for_jieba = 0;
        let mut for_hanlp = 0;
        let mut tabbed = 0;
        let mut weighted = 0;
        let mut last_learned = "";
        for line in lines {
            all += 1;
            let mut certain_tag = None;
            match self.vote(line) {
                Vote::Jieba { tag } => {
                    for_jieba += 1;
                    weighted += u64::from(line.contains('.') && line.split_whitespace().skip(1).any(is_weight));
                    certain_tag = tag;
                }
                Vote::Hanlp { tag } => {
                    for_hanlp += 1;
                    certain_tag = Some(tag);
                }
                Vote::Tabbed => tabbed += 1,
                Vote::None => {}
            }
            // Neighbouring lines often share their tag, and comparing is cheaper than hashing.
            if let Some(tag) = certain_tag
                && tag != last_learned
            {
                self.tags.learn(tag);
                last_learned = tag;
            }
        }
        self.is_attested = for_jieba + for_hanlp > 0;
        self.has_weights = 2 * weighted >= all;
        if for_hanlp > for_jieba {
            self.format = DictFormat::Hanlp;
        } else if tabbed > for_jieba + for_hanlp {
            self.format = DictFormat::Pkuseg;
        }
    }

    fn vote<'l>(&self, line: &'l str) -> Vote<'l> {
        let Some((rest, last)) = split_last_field(line) else { return Vote::None };
        if line.contains('\t') {
            return Vote::Tabbed;
        }
        if let Some((word, middle)) = split_last_field(rest) {
            if looks_like_tag(last) && (is_integer(middle) || (is_weight(middle) && !ends_like_latin(word))) {
                return Vote::Jieba { tag: Some(last) };
            }
            if looks_like_tag(middle) && is_integer(last) {
                // Not so `Visual Studio 3` or `青岚 Pro 3`, which are more likely jieba's.
                let is_tag = self.tags.has(middle) || (is_one_case(middle) && !ends_like_latin(word));
                return if is_tag { Vote::Hanlp { tag: middle } } else { Vote::None };
            }
        }
        let is_field = if is_number(last) { !ends_like_latin(rest) } else { self.tags.has(last) };
        if is_field { Vote::Jieba { tag: None } } else { Vote::None }
    }

    /// Whether a trimmed line plainly has a frequency or a tag after a space, unless a format was given.
    pub fn has_fields(&self, line: &str) -> bool {
        !self.is_given && !matches!(self.vote(line), Vote::None)
    }

    /// Reads a trimmed line.
    pub fn read<'l>(&self, line: &'l str) -> Line<'l> {
        if self.is_given {
            return Line::sure(self.read_as(self.format, line));
        }
        if line.starts_with("{\"") || line.starts_with("[\"") {
            let message = format!("{} is skipped, since it looks like JSON; expected a word a line", excerpt(line));
            return Line::NOTHING.doubted(Doubt::new(message));
        }
        let Some((rest, last)) = split_last_field(line) else { return Line::untagged(line) };
        let may_have_pinyin = line.starts_with(|c: char| c.is_ascii())
            || !self.known_tags.is_plain_field(last)
            || rest.ends_with(char::is_lowercase);
        if may_have_pinyin && let Some(line) = self.read_with_pinyin(line) {
            return line;
        }
        let format = match (self.vote(line), self.format) {
            (Vote::Jieba { .. }, _) => DictFormat::Jieba,
            (Vote::Hanlp { tag }, _) if tag.len() > 1 && self.known_tags.has(tag) => DictFormat::Hanlp,
            (Vote::Hanlp { tag }, format) if format != DictFormat::Hanlp => {
                let doubt = Doubt::read_as(tag, "part of the word, not as a tag", "hanlp");
                return Line::sure(self.read_as(format, line)).doubted(doubt);
            }
            (_, DictFormat::Pkuseg) => return Line::untagged(line),
            (_, format) => format,
        };
        let entry = self.read_as(format, line);
        match entry {
            Entry::Word(word) => self.check(word, line, rest, last),
            _ => Line::sure(entry),
        }
    }

    /// `word` was read from `line`, which is `rest` and then `last`.
    fn check<'l>(&self, word: Word<'l>, line: &'l str, rest: &'l str, last: &'l str) -> Line<'l> {
        let as_read = Line::sure(Entry::Word(word));
        let in_word = |field, other_format| Doubt::read_as(field, "part of the word, not as a tag", other_format);

        if word.tag == Some(last) && word.text == rest && !self.tags.has(last) {
            // As jieba reads it, but for `machine learning`.
            if last.contains(char::is_uppercase) || ends_like_latin(rest) {
                return Line::untagged(line).doubted(in_word(last, "jieba"));
            }
            return as_read.doubted(Doubt::read_as(last, "a tag, not as part of the word", "thulac"));
        }
        if word.text == line {
            if !last.is_ascii() && !rest.ends_with(|c: char| c.is_ascii_alphabetic()) {
                return as_read.doubted(in_word(last, "thulac to say that it is right"));
            }
            if is_integer(last) {
                return as_read.doubted(Doubt::read_as(last, "part of the word, not as a frequency", "jieba"));
            }
        } else if (is_integer(last) && !self.is_attested) || (is_weight(last) && !self.has_weights) {
            return as_read.doubted(Doubt::read_as(last, "a frequency, not as part of the word", "thulac"));
        }
        match self.field_inside(word.text) {
            Some(field) => as_read.doubted(Doubt::read_as(field, "part of the word", "jieba to say that it is right")),
            None => as_read,
        }
    }

    /// What follows a Chinese word and a space in `word`, unless it is likely to be the rest of a name.
    fn field_inside<'l>(&self, word: &'l str) -> Option<&'l str> {
        let mut fields = word.split_whitespace();
        let first = fields.next()?;
        let second = fields.next().filter(|_| !first.ends_with(|c: char| c.is_ascii()))?;
        let is_name = second.starts_with(|c: char| c.is_ascii_alphabetic()) && !self.known_tags.has(second);
        (!is_name).then_some(second)
    }

    /// `'xing'he 星河` is how Sogou and QQ export a word. Others put the reading second. A count may follow.
    fn read_with_pinyin<'l>(&self, line: &'l str) -> Option<Line<'l>> {
        let line = split_last_field(line).filter(|(_, last)| is_number(last)).map_or(line, |(rest, _)| rest);
        let (first, rest) = line.split_once(' ')?;
        let rest = rest.trim_start();
        if first.is_ascii() {
            // A word may have letters in it, which Sogou spells one by one.
            let is_sogou =
                first.starts_with('\'') && first.bytes().all(|byte| byte == b'\'' || byte.is_ascii_lowercase());
            return (!rest.is_ascii() && (is_sogou || is_reading(first))).then(|| Line::untagged(rest));
        }
        let is_tags = || rest.split(' ').all(|field| self.known_tags.has(field));
        (is_reading(rest) && !is_tags()).then(|| Line::untagged(first).doubted(Doubt::reading_ignored(rest)))
    }

    fn read_as<'l>(&self, format: DictFormat, line: &'l str) -> Entry<'l> {
        match format {
            DictFormat::Jieba => self.jieba(line),
            DictFormat::Hanlp => Entry::Word(hanlp(line)),
            DictFormat::Pkuseg | DictFormat::Thulac | DictFormat::Lac => Entry::Word(Word::untagged(line)),
        }
    }

    /// `word [frequency] [tag]`
    fn jieba<'l>(&self, line: &'l str) -> Entry<'l> {
        let mut word = split_tag(line).unwrap_or(Word::untagged(line));
        let Some((rest, last)) = split_last_field(word.text) else { return Entry::Word(word) };
        if last.bytes().all(|byte| byte == b'0') {
            return Entry::Split(rest);
        }
        // `Web 2.0` is a name.
        if is_integer(last) || (is_weight(last) && (self.has_weights || !ends_like_latin(rest))) {
            word.text = rest;
        }
        Entry::Word(word)
    }
}

/// What stands for a frequency, and is not a whole number.
fn is_weight(field: &str) -> bool {
    !is_integer(field) && (is_number(field) || is_spreadsheet_error(field))
}

/// `word tag`
fn split_tag(text: &str) -> Option<Word<'_>> {
    let (text, tag) = split_last_field(text)?;
    looks_like_tag(tag).then_some(Word { text, tag: Some(tag) })
}

/// `word [tag frequency]…`, of which the most frequent tag is kept, or `word tag`.
fn hanlp(line: &str) -> Word<'_> {
    if let Some(word) = split_tag(line) {
        return word;
    }
    let mut word = Word::untagged(line);
    let mut highest = f64::MIN;
    while let Some((rest, last)) = split_last_field(word.text)
        && let Some(frequency) = number(last).filter(|_| is_integer(last))
        && let Some(shorter) = split_tag(rest)
    {
        word.text = shorter.text;
        // The pairs are read from the right, so the leftmost wins a tie.
        if frequency >= highest {
            word.tag = shorter.tag;
            highest = frequency;
        }
    }
    word
}

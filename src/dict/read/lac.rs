//! Reads the lines of Baidu's LAC: the words of a phrase, any of which may have a `/TAG`.

use super::fields::{KnownTags, is_number, looks_like_tag};
use super::line::{Entry, Line, Word};
use super::warnings::Doubt;
use crate::dict::options::DictFormat;
use crate::text::excerpt;

/// A tag of one's own is in capitals, like LAC's `PER`. A shorter one may be part of a word, as in `云/AI`.
const SHORTEST_OWN_TAG: usize = 3;
/// A file is LAC's if one line in two shows it, or if several do, and one in this many.
const RAREST_TAGGED_LINE: usize = 10;
const SEVERAL: usize = 3;

pub fn item(item: &str) -> Word<'_> {
    match item.rsplit_once('/') {
        Some((text, tag)) if !text.is_empty() && looks_like_tag(tag) => Word { text, tag: Some(tag) },
        _ => Word::untagged(item),
    }
}

/// How well a line shows that its slashes bring tags.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    None,
    /// `TCP/IP`
    LatinWord,
    /// `元/kg`
    UnknownTag,
    /// `米/s`
    OneLetterTag,
    /// `北京/ns`
    Sure,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Given,
    OtherGiven,
    Shown,
    /// Every line is like `TCP/IP`.
    Possible,
    NotShown,
}

pub struct Lac<'a> {
    verdict: Verdict,
    tags: &'a KnownTags<'a>,
}

impl<'a> Lac<'a> {
    /// `lines` are trimmed and not empty.
    pub fn survey<'l>(lines: impl Iterator<Item = &'l str>, given: Option<DictFormat>, tags: &'a KnownTags) -> Self {
        let mut lac = Self { verdict: Verdict::NotShown, tags };
        if let Some(format) = given {
            lac.verdict = if format == DictFormat::Lac { Verdict::Given } else { Verdict::OtherGiven };
            return lac;
        }
        let mut all = 0;
        let mut tagged = 0;
        let mut likely = 0;
        let mut known = 0;
        for line in lines {
            let evidence = lac.evidence(line);
            all += 1;
            tagged += usize::from(evidence > Evidence::None);
            likely += usize::from(evidence >= Evidence::UnknownTag);
            known += usize::from(evidence >= Evidence::OneLetterTag);
        }
        let by_all = tagged == all && likely > 0;
        let by_most = 2 * likely > all || (known > 0 && 2 * tagged >= all);
        let by_several = known >= SEVERAL && RAREST_TAGGED_LINE * tagged >= all;
        if by_all || by_most || by_several {
            lac.verdict = Verdict::Shown;
        } else if tagged == all {
            lac.verdict = Verdict::Possible;
        }
        lac
    }

    fn evidence(&self, line: &str) -> Evidence {
        if !line.contains('/') {
            return Evidence::None;
        }
        let of_item = |Word { text, tag }| match tag {
            None => Evidence::None,
            Some(tag) if self.tags.has(tag) && tag.len() > 1 => Evidence::Sure,
            Some(tag) if self.tags.has(tag) => Evidence::OneLetterTag,
            Some(_) if str::is_ascii(text) => Evidence::LatinWord,
            Some(tag) if tag.len() >= SHORTEST_OWN_TAG && !tag.contains(char::is_lowercase) => Evidence::Sure,
            Some(_) => Evidence::UnknownTag,
        };
        line.split_whitespace().map(item).map(of_item).max().unwrap_or(Evidence::None)
    }

    /// Reads a trimmed line, unless nothing suggests that it is LAC's.
    pub fn read<'l>(&self, line: &'l str) -> Option<Line<'l>> {
        let phrase = Line::sure(Entry::Phrase(line));
        let tag = || line.split_whitespace().find_map(|field| item(field).tag).unwrap_or_default();
        let as_tag = || Doubt::read_as(tag(), "a tag, not as part of the word", "thulac");
        let as_word = |field| Doubt::read_as(field, "part of the word, not as a tag", "lac");
        match self.verdict {
            Verdict::Given => Some(phrase),
            Verdict::OtherGiven => None,
            Verdict::Possible => Some(phrase.doubted(as_tag())),
            Verdict::Shown => match line.split_whitespace().find(|field| has_stray_slash(field)) {
                Some(field) => {
                    let message = format!("{} is read as one word, with its slash; expected word/TAG", excerpt(field));
                    Some(phrase.doubted(Doubt::new(message)))
                }
                None => Some(phrase),
            },
            Verdict::NotShown => match self.evidence(line) {
                Evidence::Sure => Some(phrase),
                Evidence::OneLetterTag if !line.is_ascii() => Some(phrase.doubted(as_tag())),
                Evidence::UnknownTag => Some(Line::untagged(line).doubted(as_word(tag()))),
                _ => {
                    let (word, field) = line.rsplit_once('/')?;
                    let has_number_for_tag = word.ends_with(|c: char| !c.is_ascii()) && is_number(field);
                    has_number_for_tag.then(|| Line::untagged(line).doubted(as_word(field)))
                }
            },
        }
    }
}

fn has_stray_slash(field: &str) -> bool {
    field.len() > 1 && field.contains('/') && item(field).tag.is_none()
}

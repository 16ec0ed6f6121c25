//! The training corpus's folded words, read where they lie in the model file.
//!
//! The section is text, with a line for each word, in the order of their bytes: the word, and then ` TAG:COUNT` for
//! each of its tags' ids. Tagging passes over a line that is not like that.

use std::cmp::Ordering;
use std::iter;

use memchr::{memchr, memrchr};

use super::layout::common::LEXICON;
use super::open::Model;
use super::section::Section;
use super::tag::TagId;

pub struct KnownWords {
    section: Option<Section<u8>>,
}

/// One line of the section.
#[derive(Clone, Copy)]
pub struct KnownWord<'a> {
    pub folded: &'a str,
    counts: &'a str,
}

impl<'a> KnownWord<'a> {
    pub(super) fn parse(line: &'a [u8]) -> Option<Self> {
        let (folded, counts) = str::from_utf8(line).ok()?.split_once(' ')?;
        Some(Self { folded, counts })
    }

    /// How often it had each of its tags. A malformed field gives `None`.
    pub fn counts(self) -> impl Iterator<Item = Option<(TagId, u64)>> {
        self.counts.split(' ').map(|field| {
            let (tag, count) = field.split_once(':')?;
            Some((TagId(tag.parse().ok()?), count.parse().ok()?))
        })
    }
}

impl KnownWords {
    pub fn of(model: &Model) -> Self {
        Self { section: model.container.section(LEXICON).ok() }
    }

    fn text(&self) -> &[u8] {
        self.section.as_deref().unwrap_or_default()
    }

    pub fn get(&self, folded: &str) -> Option<KnownWord<'_>> {
        let mut lines = self.text();
        while !lines.is_empty() {
            let (before, line, after) = split_around(lines, lines.len() / 2);
            let word = &line[..memchr(b' ', line).unwrap_or(line.len())];
            match word.cmp(folded.as_bytes()) {
                Ordering::Less => lines = after,
                Ordering::Equal => return KnownWord::parse(line),
                Ordering::Greater => lines = before,
            }
        }
        None
    }

    pub fn len(&self) -> usize {
        memchr::memchr_iter(b'\n', self.text()).count()
    }

    pub fn all(&self) -> impl Iterator<Item = KnownWord<'_>> {
        self.text().split(|&byte| byte == b'\n').filter_map(KnownWord::parse)
    }

    /// Every word that holds a mark, and a few others.
    pub fn with_marks(&self) -> impl Iterator<Item = KnownWord<'_>> {
        let mut lines = self.text();
        let candidates = iter::from_fn(move || {
            let (_, line, after) = split_around(lines, find_mark(lines)?);
            lines = after;
            Some(line)
        });
        candidates.filter_map(KnownWord::parse)
    }
}

/// The line that holds the byte `at`, without its LF, between the lines before it and those after it.
fn split_around(lines: &[u8], at: usize) -> (&[u8], &[u8], &[u8]) {
    let (before, rest) = lines.split_at(memrchr(b'\n', &lines[..at]).map_or(0, |end| end + 1));
    match memchr(b'\n', rest) {
        Some(end) => (before, &rest[..end], &rest[end + 1..]),
        None => (before, rest, &[]),
    }
}

/// The first byte of `lines` that may start a mark. This passes over the whole section each time that a model is opened.
fn find_mark(lines: &[u8]) -> Option<usize> {
    const BLOCK: usize = 128;
    // No short circuit, so that the loop vectorises.
    let may_start_mark = |previous: u8, byte: u8| {
        let is_count = (byte == b':') & previous.is_ascii_digit();
        let is_plain = byte.is_ascii_digit() | byte.is_ascii_lowercase() | (byte == b' ') | (byte == b'\n');
        let is_in_han = (0x80..0xc0).contains(&byte) | (0xe4..=0xe9).contains(&byte);
        !(is_count | is_plain | is_in_han)
    };
    if may_start_mark(b'\n', *lines.first()?) {
        return Some(0);
    }
    (0..lines.len()).step_by(BLOCK).find_map(|start| {
        let block = &lines[start..lines.len().min(start + BLOCK + 1)];
        let hits = || block.iter().zip(&block[1..]).map(|(&previous, &byte)| may_start_mark(previous, byte));
        let has_hit = hits().fold(false, |any, hit| any | hit);
        if has_hit { Some(start + 1 + hits().position(|hit| hit)?) } else { None }
    })
}

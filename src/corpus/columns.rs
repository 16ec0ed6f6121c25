//! Corpora with a character or a word on each line, its labels beside it, and a blank line after each sentence.

use std::cmp::Reverse;

use super::data::{Corpus, Sentence, UNTAGGED};
use super::markup::is_markup;
use crate::error::{Error, Result};
use crate::text::{excerpt, is_sentence_final, numbered_lines};

/// What a first row has, in lower case, if it is a header.
const HEADINGS: [&str; 10] = ["word", "char", "token", "tag", "pos", "label", "词", "词语", "字", "词性"];

/// Even where rows hold characters, a few hold a number or an ellipsis.
const ROWS_PER_LONGER_ROW: usize = 10;
/// How many labels of a row are looked at.
const MOST_LABELS: usize = 6;

#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub text: &'a str,
    labels: &'a str,
}

/// Where a character stands in its word, and that word's tag, as in `B-NN`.
struct Place<'a> {
    starts_word: bool,
    ends_word: bool,
    tag: Option<&'a str>,
}

impl<'a> Row<'a> {
    /// If the file's rows are `numbered`, the first field is dropped.
    pub fn parse(line: &'a str, numbered: bool) -> Self {
        let (text, labels) = line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
        if numbered { Self::parse(labels, false) } else { Self { text, labels: labels.trim_start() } }
    }

    /// The fields that can be labels. Others repeat the text, or are numbers.
    fn labels(self) -> impl Iterator<Item = &'a str> {
        self.labels.split_whitespace().filter(|field| field.is_ascii() && field.starts_with(char::is_alphabetic))
    }

    pub fn has_only_labels(self) -> bool {
        self.labels().next().is_some()
            && self.labels.split_whitespace().all(|field| field.is_ascii() || field == self.text)
    }

    /// What its label with this index says, if that is a place.
    fn place(self, label: usize) -> Option<Place<'a>> {
        Place::parse(self.labels().nth(label)?)
    }

    /// Chinese files of named entities look alike, but their `O` says nothing of words.
    fn is_outside_entities(self, label: usize) -> bool {
        self.labels().nth(label) == Some("O")
    }
}

impl<'a> Place<'a> {
    /// In the schemes BI and BMES, or with `B2` and `B3` for a word's second and third characters. A tag may stand on
    /// either side.
    fn parse(label: &'a str) -> Option<Self> {
        let Some((left, right)) = label.split_once(['-', '_', '/']) else { return Self::new(label, "") };
        let is_capital = |text: &str| text.starts_with(char::is_uppercase);
        if is_capital(right) && !is_capital(left) {
            return Self::new(right, left).or_else(|| Self::new(left, right));
        }
        Self::new(left, right).or_else(|| Self::new(right, left))
    }

    fn new(place: &str, tag: &'a str) -> Option<Self> {
        let (starts_word, ends_word) = match &*place.to_ascii_uppercase() {
            "S" => (true, true),
            "B" => (true, false),
            "I" | "M" | "B1" | "B2" | "B3" => (false, false),
            "E" => (false, true),
            _ => return None,
        };
        // Some tools write `B-CWS` or `B-SEG` where there is no tag.
        let tag = Some(tag).filter(|tag| !["", "CWS", "SEG", "WORD"].contains(tag));
        Some(Self { starts_word, ends_word, tag })
    }
}

pub fn is_comment(line: &str) -> bool {
    is_markup(line) || (line.starts_with("# ") && line.contains('=')) || line.starts_with("-DOCSTART-")
}

/// Whether each line that is not blank starts with its place in the sentence.
pub fn are_numbered<'a>(mut lines: impl Iterator<Item = &'a str>) -> bool {
    lines.all(|line| {
        let Row { text, labels } = Row::parse(line, false);
        text.is_empty() || (text.parse::<u64>().is_ok() && labels.contains(char::is_whitespace))
    })
}

/// The rows, with `None` for a blank line.
fn rows(text: &str) -> impl Iterator<Item = (u64, Option<Row<'_>>)> + Clone {
    let is_header = |line: &str| line.split_whitespace().all(|field| HEADINGS.contains(&&*field.to_lowercase()));
    let lines = numbered_lines(text).filter(|(_, line)| !is_comment(line)).skip_while(move |(_, line)| is_header(line));
    let numbered = are_numbered(lines.clone().map(|(_, line)| line));
    lines.map(move |(number, line)| (number, Some(Row::parse(line, numbered)).filter(|row| !row.text.is_empty())))
}

pub fn read(corpus: &mut Corpus, text: &str) -> Result<()> {
    let filled = || rows(text).filter_map(|(_, row)| row);
    let is_most = |test: &dyn Fn(Row) -> bool| 2 * filled().filter(|&row| test(row)).count() > filled().count();
    let longer = filled().filter(|row| !row.text.is_ascii() && row.text.chars().nth(1).is_some()).count();
    let has_characters = ROWS_PER_LONGER_ROW * longer < filled().count();
    // A tag such as `b` or `m` reads like a place, so the label that most often does is taken, and the first on a tie.
    let places = |label: usize| filled().filter(|row| row.place(label).is_some()).count();
    let label = (0..MOST_LABELS).min_by_key(|&label| Reverse(places(label))).unwrap_or(0);
    if has_characters && is_most(&|row| row.is_outside_entities(label) || row.place(label).is_some()) {
        if let Some((line, _)) = rows(text).find(|(_, row)| row.is_some_and(|row| row.is_outside_entities(label))) {
            let cause =
                "the label O belongs to named entities, and does not say where words end; expected B, M, E or S";
            return Err(Error::line(&corpus.name, line, cause));
        }
        corpus.tagged = is_most(&|row| row.place(label).is_some_and(|place| place.tag.is_some()));
        Reader::new(corpus, text).read(text, |reader, row| reader.character(row, label))
    } else {
        corpus.tagged = is_most(&|row| row.labels().next().is_some());
        Reader::new(corpus, text).read(text, Reader::word)
    }
}

struct Reader<'c> {
    corpus: &'c mut Corpus,
    /// Without any, a sentence ends at its full stop.
    has_blank_lines: bool,
    sentence: Sentence,
    /// The word so far, and its tag.
    open_word: Option<(String, usize)>,
}

impl<'c> Reader<'c> {
    fn new(corpus: &'c mut Corpus, text: &str) -> Self {
        let mut after_first_blank = rows(text).map(|(_, row)| row).skip_while(Option::is_some);
        let has_blank_lines = after_first_blank.any(|row| row.is_some());
        Self { corpus, has_blank_lines, sentence: Sentence::default(), open_word: None }
    }

    fn read(mut self, text: &str, take: impl Fn(&mut Self, Row) -> Result<(), String>) -> Result<()> {
        for (line, row) in rows(text) {
            let Some(row) = row else {
                self.end_sentence();
                continue;
            };
            if self.sentence.line == 0 {
                self.sentence.line = line;
            }
            take(&mut self, row).map_err(|cause| Error::line(&self.corpus.name, line, cause))?;
            if !self.has_blank_lines && row.text != "." && row.text.chars().all(is_sentence_final) {
                self.end_sentence();
            }
        }
        self.end_sentence();
        Ok(())
    }

    fn word(&mut self, row: Row) -> Result<(), String> {
        let tag = self.tag(row, row.labels().next())?;
        self.sentence.push(row.text, tag);
        Ok(())
    }

    fn character(&mut self, row: Row, label: usize) -> Result<(), String> {
        let is_whitespace = row.labels.is_empty() && Place::parse(row.text).is_some();
        if is_whitespace {
            self.end_word();
            return Ok(());
        }
        let Some(place) = row.place(label) else {
            return Err(format!("{} has no place in a word; expected B, M, E, S or I beside it", excerpt(row.text)));
        };
        if place.starts_word {
            self.end_word();
            self.open_word = Some((String::new(), self.tag(row, place.tag)?));
        }
        let Some((word, _)) = &mut self.open_word else {
            return Err(format!("{} goes on with a word, but none was begun; expected B or S", excerpt(row.text)));
        };
        word.push_str(row.text);
        if place.ends_word {
            self.end_word();
        }
        Ok(())
    }

    fn tag(&mut self, row: Row, tag: Option<&str>) -> Result<usize, String> {
        match (tag, self.corpus.tagged) {
            (Some(tag), true) => Ok(self.corpus.tag_id(tag)),
            (None, true) => Err(format!("{} has no tag, but other lines have one", excerpt(row.text))),
            (Some(_), false) => Err(format!("{} has a tag, but other lines have none", excerpt(row.text))),
            (None, false) => Ok(self.corpus.tag_id(UNTAGGED)),
        }
    }

    fn end_word(&mut self) {
        if let Some((word, tag)) = self.open_word.take() {
            self.sentence.push(&word, tag);
        }
    }

    fn end_sentence(&mut self) {
        self.end_word();
        let sentence = std::mem::take(&mut self.sentence);
        if !sentence.words.is_empty() {
            self.corpus.sentences.push(sentence);
        }
    }
}

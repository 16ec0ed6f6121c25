//! Tells the corpus formats apart by a majority of their content, so that one bad line still gets its own error.

use super::columns::{self, Row};
use super::markup::is_markup;
use super::options::CorpusFormat;
use super::token::split_token;
use crate::error::{Error, Result};
use crate::text::{excerpt, numbered_lines};

const SAMPLE_LINES: usize = 2000;

/// A share of the sample's lines or tokens.
#[derive(Clone, Copy)]
struct Share {
    part: usize,
    whole: usize,
}

// The least evidence for each format.
const CONLLU_ROWS: Share = Share { part: 1, whole: 2 };
/// In a tree every word has a label before it, so about half of the tokens open one.
const TREE_LABELS: Share = Share { part: 1, whole: 3 };
const TAGGED_TOKENS: Share = Share { part: 1, whole: 5 };
/// More, since untagged text may be full of hashtags.
const HASHED_TOKENS: Share = Share { part: 1, whole: 2 };
const COLUMN_ROWS: Share = Share { part: 3, whole: 4 };
const MIN_ROWS: usize = 4;

// In characters.
const LONGEST_IDIOM: usize = 4;
const LONGEST_NAME: usize = 8;

impl Share {
    fn of<T>(items: impl Iterator<Item = T>, counts: impl Fn(T) -> bool) -> Self {
        let mut share = Self { part: 0, whole: 0 };
        for item in items {
            share.part += usize::from(counts(item));
            share.whole += 1;
        }
        share
    }

    fn reaches(self, least: Self) -> bool {
        self.whole > 0 && self.part * least.whole >= least.part * self.whole
    }
}

/// `name` is for messages.
pub fn format(name: &str, text: &str) -> Result<CorpusFormat> {
    let lines = numbered_lines(text).map(|(_, line)| line).filter(|line| !line.trim().is_empty() && !is_markup(line));
    let sample: Vec<&str> = lines.take(SAMPLE_LINES).collect();
    let lines = || sample.iter().copied();
    let tokens = || lines().flat_map(str::split_whitespace);

    let rows = lines().filter(|line| !line.starts_with('#'));
    if Share::of(rows, is_conllu_row).reaches(CONLLU_ROWS) {
        return Ok(CorpusFormat::Conllu);
    }
    if Share::of(tokens(), opens_label).reaches(TREE_LABELS) {
        return Ok(CorpusFormat::Trees);
    }
    if has_labels_in_columns(&sample) {
        // Sentences with a class beside each look the same.
        check_cut(name, text, &Vec::from_iter(lines().filter_map(|line| line.split_whitespace().next())))?;
        return Ok(CorpusFormat::Columns);
    }

    let share = |separator| Share::of(tokens(), |token| split_token(token, separator).is_ok());
    let mut tagged = [('/', CorpusFormat::Slash), ('_', CorpusFormat::Underscore), ('#', CorpusFormat::Hash)]
        .map(|(separator, format)| (share(separator), format));
    tagged.sort_by_key(|(share, _)| share.part);
    let [_, (second, _), (best, format)] = tagged;
    if best.reaches(TAGGED_TOKENS) && (format != CorpusFormat::Hash || best.reaches(HASHED_TOKENS)) {
        let doubt = "the words could be word/TAG, word_TAG or word#TAG; pass --corpus-format";
        return if best.part > second.part { Ok(format) } else { Err(Error::Invalid(format!("{name}: {doubt}"))) };
    }

    if sample.len() >= MIN_ROWS && Share::of(lines(), is_other_row).reaches(COLUMN_ROWS) {
        let cure = "put the word first and a tab after it, with no quotes, or pass --corpus-format words";
        return Err(Error::Invalid(format!("{name}: each line seems to hold a word and its label; {cure}")));
    }
    check_cut(name, text, &sample)?;
    let has_a_word_a_line = sample.len() >= MIN_ROWS && tokens().count() == sample.len();
    Ok(if has_a_word_a_line { CorpusFormat::Columns } else { CorpusFormat::Words })
}

fn has_labels_in_columns(sample: &[&str]) -> bool {
    let lines = || sample.iter().copied().filter(|line| !columns::is_comment(line));
    let numbered = columns::are_numbered(lines());
    let rows = || lines().map(|line| Row::parse(line, numbered));
    let is_tagged = |row: Row| ['/', '_', '#'].into_iter().any(|separator| split_token(row.text, separator).is_ok());
    // A few lines such as `打开 app` could be sentences.
    let is_enough = sample.len() >= MIN_ROWS || lines().all(|line| line.contains('\t'));
    is_enough
        && rows().any(|row| !row.text.is_ascii())
        && Share::of(rows(), |row| row.has_only_labels() && !is_tagged(row)).reaches(COLUMN_ROWS)
}

/// Such as `我,r` or `r 我`.
fn is_other_row(line: &str) -> bool {
    let fields = Vec::from_iter(line.split([',', ';', '"', ' ', '\t']).filter(|field| !field.is_empty()));
    let is_label = |field: &&str| field.is_ascii() && field.starts_with(char::is_alphabetic);
    fields.iter().any(is_label) && fields.iter().filter(|field| !field.is_ascii()).count() == 1
}

/// Refuses the file `name` if the `sample` of its `text` is not cut into words.
fn check_cut(name: &str, text: &str, sample: &[&str]) -> Result<()> {
    let Some(run) = uncut_run(sample) else { return Ok(()) };
    let line = numbered_lines(text).find(|(_, line)| line.contains(run)).map_or(1, |(number, _)| number);
    let cure = "put spaces between them, or if they are really this long pass --corpus-format";
    let cause = format!("the word {} is too long, like most: the text is not cut into words; {cure}", excerpt(run));
    Err(Error::line(name, line, cause))
}

/// The first run that is too long to be a word, if most of the Chinese is in such runs. Where no line has a space, they
/// need not be as long.
fn uncut_run<'a>(sample: &[&'a str]) -> Option<&'a str> {
    let tokens = || sample.iter().flat_map(|line| line.split_whitespace());
    let longest_word = if tokens().count() == sample.len() { LONGEST_IDIOM } else { LONGEST_NAME };
    let length = |token: &str| token.chars().filter(|c| !c.is_ascii() && !c.is_numeric()).count();
    let runs = || tokens().filter(|token| length(token) > longest_word);
    runs().next().filter(|_| 2 * runs().map(length).sum::<usize>() > tokens().map(length).sum())
}

/// A row whose tabs were turned into spaces counts too, so that it is refused and not read as untagged words.
fn is_conllu_row(line: &str) -> bool {
    let mut fields = line.split_whitespace();
    let numbered = fields.next().is_some_and(|id| id.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'-' | b'.')));
    numbered && (line.matches('\t').count() >= 3 || fields.any(|field| field == "_"))
}

fn opens_label(token: &str) -> bool {
    token.split('(').skip(1).any(|label| label.starts_with(|c: char| c.is_ascii_alphabetic()))
}

//! Tells the corpus formats apart by a majority of their content, so that one bad line still gets its own error.

use std::cmp::Ordering;

use super::inline::split_token;
use super::options::CorpusFormat;
use super::trees::is_markup;
use crate::text::numbered_lines;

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
const WORD_AND_TAG_LINES: Share = Share { part: 9, whole: 10 };
const MIN_WORD_AND_TAG_LINES: usize = 4;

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

pub fn format(text: &str) -> Result<CorpusFormat, &'static str> {
    let lines = numbered_lines(text).map(|(_, line)| line).filter(|line| !line.trim().is_empty());
    let sample: Vec<&str> = lines.take(SAMPLE_LINES).collect();

    let lines = || sample.iter().copied();

    let rows = lines().filter(|line| !line.starts_with('#'));
    if Share::of(rows, is_conllu_row).reaches(CONLLU_ROWS) {
        return Ok(CorpusFormat::Conllu);
    }

    let tree_tokens = lines().filter(|line| !is_markup(line)).flat_map(str::split_whitespace);
    if Share::of(tree_tokens, opens_label).reaches(TREE_LABELS) {
        return Ok(CorpusFormat::Trees);
    }

    let tokens = || lines().flat_map(str::split_whitespace);
    let slash = Share::of(tokens(), |token| split_token(token, '/').is_ok());
    let underscore = Share::of(tokens(), |token| split_token(token, '_').is_ok());
    if slash.reaches(TAGGED_TOKENS) || underscore.reaches(TAGGED_TOKENS) {
        return match slash.part.cmp(&underscore.part) {
            Ordering::Greater => Ok(CorpusFormat::Slash),
            Ordering::Less => Ok(CorpusFormat::Underscore),
            Ordering::Equal => Err("the words could be word/TAG or word_TAG; pass --corpus-format"),
        };
    }

    if sample.len() >= MIN_WORD_AND_TAG_LINES && Share::of(lines(), is_word_and_tag).reaches(WORD_AND_TAG_LINES) {
        return Err("the file seems to hold one word and its tag on each line; \
                    convert it to word/TAG with a sentence a line, or pass --corpus-format words");
    }
    Ok(CorpusFormat::Words)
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

fn is_word_and_tag(line: &str) -> bool {
    let fields: Vec<&str> = line.split_whitespace().collect();
    matches!(fields[..], [_, tag] if tag.is_ascii() && tag.starts_with(char::is_alphabetic))
}

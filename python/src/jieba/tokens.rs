//! Makes jieba's tokens of a tagger's: they cover the whole text, and in two of its modes they overlap.

use std::ops::Range;

use super::flags::OTHER;
use crate::search::{Placer, Span, count_chars};

/// Those that Notepad and scraped posts leave. A tagger keeps them in the nearest word, and jieba treats them as spaces.
const ZERO_WIDTHS: [char; 6] = ['\u{200b}', '\u{200c}', '\u{200e}', '\u{200f}', '\u{2060}', '\u{feff}'];

pub struct Tokens<'a> {
    text: &'a str,
    placer: Placer<'a>,
    spans: &'a mut Vec<Span>,
    has_zero_widths: bool,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str, spans: &'a mut Vec<Span>) -> Self {
        Self { text, placer: Placer::new(text), spans, has_zero_widths: has_zero_widths(text) }
    }

    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// Adds the next word, after any whitespace before it.
    #[inline(always)]
    pub fn push(&mut self, mut word: Range<usize>, flag: usize) {
        if self.has_zero_widths {
            word = self.trimmed(word);
            if word.is_empty() {
                return;
            }
        }
        if word.start > self.placer.end() {
            self.push_characters(word.start, OTHER);
        }
        // Programs drop punctuation by keeping the words of two characters or more.
        if is_repeated_mark(self.text, word.clone()) {
            self.push_characters(word.end, flag);
        } else {
            self.spans.push(self.placer.place(word, flag));
        }
    }

    fn trimmed(&self, word: Range<usize>) -> Range<usize> {
        let rest = self.text[word.clone()].trim_start_matches(ZERO_WIDTHS);
        let start = word.end - rest.len();
        start..start + rest.trim_end_matches(ZERO_WIDTHS).len()
    }

    /// Adds the whitespace after the last word.
    pub fn finish(mut self) {
        self.push_characters(self.text.len(), OTHER);
    }

    /// Makes a token of each character up to the byte `end`, but only one of CR LF.
    #[inline(never)]
    fn push_characters(&mut self, end: usize, flag: usize) {
        while let start = self.placer.end()
            && let rest = &self.text[start..end]
            && let Some(first) = rest.chars().next()
        {
            let len = if rest.starts_with("\r\n") { 2 } else { first.len_utf8() };
            self.spans.push(self.placer.place(start..start + len, flag));
        }
    }

    /// Before each token from the `first` on, puts the `known` words inside it of two characters, and then of three.
    pub fn add_inner_words(&mut self, first: usize, known: impl Iterator<Item = Range<usize>>) {
        let tokens = self.spans.split_off(first);
        let known = self.placed(&tokens, known);
        let mut later = &known[..];
        for token in tokens {
            let starting_inside;
            (starting_inside, later) = later.split_at(later.partition_point(|word| word.chars.start < token.chars.end));
            for len in (2..=3).filter(|&len| len < token.chars.len()) {
                let fits = |word: &&Span| word.chars.len() == len && word.chars.end <= token.chars.end;
                self.spans.extend(starting_inside.iter().filter(fits).cloned());
            }
            self.spans.push(token);
        }
    }

    /// Adds the `known` words to the tokens from the `first` on.
    pub fn add_all_words(&mut self, first: usize, known: impl Iterator<Item = Range<usize>>) {
        let mut words = self.spans.split_off(first);
        words.extend(self.placed(&words, known));
        words.sort_unstable_by_key(|word| (word.chars.start, word.chars.end));
        words.dedup_by(|later, earlier| later.chars == earlier.chars);
        self.spans.append(&mut words);
    }

    /// The spans of `words`, which lie among `tokens` and come in the order of their starts.
    fn placed(&self, tokens: &[Span], words: impl Iterator<Item = Range<usize>>) -> Vec<Span> {
        let Some(first) = tokens.first() else { return Vec::new() };
        let words = words.map(|word| self.trimmed(word)).filter(|word| !word.is_empty());
        let mut start_byte = first.bytes.start as usize;
        let mut start = first.chars.start;
        let place = |word: Range<usize>| {
            start += count_chars(self.text, start_byte..word.start);
            start_byte = word.start;
            let bytes = word.start as u32..word.end as u32;
            Span { bytes, chars: start..start + count_chars(self.text, word), tag: 0 }
        };
        words.map(place).collect()
    }
}

/// False for nearly every text that has no [`ZERO_WIDTHS`]. With no early exit this vectorises.
fn has_zero_widths(text: &str) -> bool {
    let bytes = text.as_bytes();
    let pairs = bytes.iter().zip(bytes.get(1..).unwrap_or_default());
    let triples = pairs.zip(bytes.get(2..).unwrap_or_default());
    triples.fold(false, |found, ((&first, &second), &third)| {
        found | ((first == 0xe2) & ((second == 0x81) | (third < 0x90))) | ((first == 0xef) & (second == 0xbb))
    })
}

/// Such as `……` or `——`. jieba leaves a run of full stops whole.
#[inline(always)]
fn is_repeated_mark(text: &str, word: Range<usize>) -> bool {
    // One byte rules out nearly every word, with a branch that is seldom mispredicted.
    let bytes = text.as_bytes();
    let width = (bytes[word.start].leading_ones() as usize).max(1);
    let last = word.end - 1;
    let could_repeat = (word.len() > width) & (bytes[last] == bytes[last.saturating_sub(width)]);
    could_repeat && {
        let mut chars = text[word].chars();
        chars.next().is_some_and(|first| first != '.' && chars.all(|c| c == first) && !first.is_alphanumeric())
    }
}

//! The three text formats: words separated by spaces, each with its tag or without.

use super::json::escape_from;
use super::offsets::Offsets;
use super::printer::{Cursor, Definition, Printer, Section, Vocabulary, write_each_line};
use crate::analysis::{PieceTerms, Ranked};
use crate::error::{Error, Result};
use crate::tagger::{Found, LINE_END_ATOMS, PieceTokens, TaggedLines};

pub const WORDS: Definition = Definition {
    printer: |vocabulary| Inline::boxed(vocabulary, None),
    is_one_line: true,
    is_json: false,
    expansion: 2,
};
pub const SLASH: Definition = Definition { printer: |vocabulary| Inline::boxed(vocabulary, Some('/')), ..WORDS };
pub const UNDERSCORE: Definition = Definition { printer: |vocabulary| Inline::boxed(vocabulary, Some('_')), ..SLASH };

/// Words and tags are nearly always this short, in bytes.
const SHORT: usize = 16;
/// What writing such a word and its suffix may touch.
const ROOM: usize = 2 * SHORT;

/// What follows a word: its separator, its tag and a space.
struct Suffix {
    /// Its start, padded with zeros.
    short: [u8; SHORT],
    whole: Box<[u8]>,
}

impl Suffix {
    fn new(text: &str) -> Self {
        let whole = text.as_bytes();
        let len = whole.len().min(SHORT);
        let mut short = [0; SHORT];
        short[..len].copy_from_slice(&whole[..len]);
        Self { short, whole: whole.into() }
    }
}

struct Inline {
    /// By tag.
    suffixes: Vec<Suffix>,
    longest_suffix: usize,
    /// These formats drop the whitespace inside a word.
    has_spaced_words: bool,
    has_tags: bool,
}

impl Inline {
    /// With no separator, the tags are left out.
    fn boxed(vocabulary: Vocabulary, separator: Option<char>) -> Result<Box<dyn Printer>> {
        let mut suffixes = Vec::new();
        for tag in vocabulary.tags {
            let suffix = match separator {
                Some(separator) if tag.name.contains(separator) => {
                    return Err(Error::Invalid(format!(
                        "the tag {:?} holds {separator:?}, this format's separator; choose another --format",
                        tag.name
                    )));
                }
                Some(separator) => Suffix::new(&format!("{separator}{} ", tag.name)),
                None => Suffix::new(" "),
            };
            suffixes.push(suffix);
        }
        let longest_suffix = suffixes.iter().map(|suffix| suffix.whole.len()).max().unwrap_or(0);
        Ok(Box::new(Self {
            suffixes,
            longest_suffix,
            has_spaced_words: vocabulary.has_spaced_words,
            has_tags: separator.is_some(),
        }))
    }

    /// Appends each word with its suffix, whatever they hold.
    fn write_any(&self, tokens: &PieceTokens, out: &mut Vec<u8>) {
        for token in tokens.iter() {
            for part in token.word().split_whitespace() {
                out.extend_from_slice(part.as_bytes());
            }
            out.extend_from_slice(&self.suffixes[token.tag_index()].whole);
        }
    }

    /// Whether no word holds whitespace, and every suffix is short.
    fn is_plain(&self) -> bool {
        !self.has_spaced_words && self.longest_suffix <= SHORT
    }

    /// The same where that holds, for `words` of `text` that are at least one. Those of a line end give an LF.
    fn write_short(&self, text: &[u8], words: &[Found], out: &mut Vec<u8>) {
        let spanned = usize::from(words[words.len() - 1].end - words[0].start);
        let mut end = out.len();
        out.resize(end + spanned + words.len() * self.longest_suffix + ROOM, 0);
        let mut line_start = end;
        let mut words = words;
        loop {
            (words, end) = self.write_usual(text, words, out, end);
            let Some(word) = words.first() else { break };
            if word.start == word.end {
                // In place of the last suffix's space.
                end -= usize::from(end > line_start);
                out[end] = b'\n';
                end += 1;
                line_start = end;
                words = &words[LINE_END_ATOMS..];
            } else {
                for part in [&text[word.range()], &self.suffixes[usize::from(word.label)].whole] {
                    out[end..][..part.len()].copy_from_slice(part);
                    end += part.len();
                }
                words = &words[1..];
            }
        }
        out.truncate(end);
    }

    /// Writes to `room` from `end` on, until a word is empty, long or at the very end of `text`. Returns the rest, and the
    /// new end. Copying a fixed size and then writing over the excess is far cheaper than a call to `memcpy`.
    #[inline(always)]
    fn write_usual<'a>(
        &self,
        text: &[u8],
        mut words: &'a [Found],
        room: &mut [u8],
        mut end: usize,
    ) -> (&'a [Found], usize) {
        let suffixes = &self.suffixes[..];
        let (Some(last_start), Some(last_end)) = (text.len().checked_sub(SHORT), room.len().checked_sub(ROOM)) else {
            return (words, end);
        };
        while let [word, later @ ..] = words {
            let start = usize::from(word.start);
            let len = usize::from(word.end).wrapping_sub(start);
            if !(1..=SHORT).contains(&len) || start > last_start || end > last_end {
                break;
            }
            let suffix = &suffixes[usize::from(word.label)];
            let room = &mut room[end..][..ROOM];
            room[..SHORT].copy_from_slice(&text[start..][..SHORT]);
            room[len..][..SHORT].copy_from_slice(&suffix.short);
            end += len + suffix.whole.len();
            words = later;
        }
        (words, end)
    }
}

/// A value is one string, with a line for each sentence.
impl Printer for Inline {
    fn has_tags(&self) -> bool {
        self.has_tags
    }

    #[inline]
    fn open(&self, section: Section, cursor: &mut Cursor, out: &mut Vec<u8>) {
        match section {
            Section::Value => {
                out.push(b'"');
                cursor.content_start = out.len();
            }
            Section::Sentence { is_first: false } => out.push(b'\n'),
            _ => {}
        }
    }

    #[inline]
    fn tokens(&self, tokens: &PieceTokens, cursor: &mut Cursor, out: &mut Vec<u8>) {
        if tokens.found.is_empty() {
            return;
        }
        if cursor.has_tokens {
            out.push(b' ');
        }
        cursor.has_tokens = true;
        if self.is_plain() {
            self.write_short(&tokens.text.as_bytes()[tokens.piece.start..], tokens.found, out);
        } else {
            self.write_any(tokens, out);
        }
        // The last suffix's space.
        out.pop();
    }

    fn terms(&self, terms: &PieceTerms, cursor: &mut Cursor, out: &mut Vec<u8>) {
        if terms.joined().is_empty() {
            return;
        }
        if std::mem::replace(&mut cursor.has_tokens, true) {
            out.push(b' ');
        }
        out.extend_from_slice(terms.joined());
    }

    fn keywords(&self, keywords: Ranked, out: &mut Vec<u8>) {
        for (index, (word, _)) in keywords.iter().enumerate() {
            if index > 0 {
                out.push(b' ');
            }
            if self.has_spaced_words {
                out.extend(word.split_whitespace().flat_map(str::bytes));
            } else {
                out.extend_from_slice(word.as_bytes());
            }
        }
    }

    fn lines(&self, lines: TaggedLines, unit: Offsets, out: &mut Vec<u8>) {
        if self.is_plain() {
            self.write_short(lines.text.as_bytes(), lines.found, out);
        } else {
            write_each_line(self, lines, unit, out);
        }
    }

    #[inline]
    fn close(&self, section: Section, cursor: &Cursor, out: &mut Vec<u8>) {
        match section {
            Section::Line => out.push(b'\n'),
            Section::Value => {
                escape_from(cursor.content_start, out);
                out.push(b'"');
            }
            _ => {}
        }
    }
}

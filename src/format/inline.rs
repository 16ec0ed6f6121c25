//! The three text formats: words separated by spaces, each with its tag or without.

use super::json::escape_from;
use super::printer::{Cursor, Definition, Printer, Section, Vocabulary};
use crate::error::{Error, Result};
use crate::tagger::PieceTokens;

pub const WORDS: Definition = Definition {
    printer: |vocabulary| Inline::boxed(vocabulary, None),
    is_one_line: true,
    is_json: false,
    has_tags: false,
    expansion: 2,
};
pub const SLASH: Definition =
    Definition { printer: |vocabulary| Inline::boxed(vocabulary, Some('/')), has_tags: true, ..WORDS };
pub const UNDERSCORE: Definition = Definition { printer: |vocabulary| Inline::boxed(vocabulary, Some('_')), ..SLASH };

/// Words and tags are nearly always this short, in bytes.
const SHORT: usize = 16;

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
        Ok(Box::new(Self { suffixes, longest_suffix, has_spaced_words: vocabulary.has_spaced_words }))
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

    /// The same for words with no whitespace and short suffixes. Copying a fixed size and then writing over the excess
    /// is far cheaper than a call to `memcpy`.
    fn write_short(&self, tokens: &PieceTokens, out: &mut Vec<u8>) {
        let text = &tokens.text.as_bytes()[tokens.piece.start..];
        let spanned = tokens.found[tokens.found.len() - 1].end - tokens.found[0].start;
        let mut end = out.len();
        out.resize(end + usize::from(spanned) + tokens.found.len() * self.longest_suffix + 2 * SHORT, 0);
        let room = &mut out[..];
        for found in tokens.found {
            let word = found.range();
            let suffix = &self.suffixes[usize::from(found.label)];
            let len = word.end - word.start;
            match (text.get(word.start..word.start + SHORT), room.get_mut(end..end + 2 * SHORT)) {
                (Some(short), Some(room)) if len <= SHORT => {
                    room[..SHORT].copy_from_slice(short);
                    room[len..len + SHORT].copy_from_slice(&suffix.short);
                }
                _ => {
                    room[end..end + len].copy_from_slice(&text[word]);
                    room[end + len..end + len + SHORT].copy_from_slice(&suffix.short);
                }
            }
            end += len + suffix.whole.len();
        }
        out.truncate(end);
    }
}

/// A value is one string, with a line for each sentence.
impl Printer for Inline {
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
        if self.has_spaced_words || self.longest_suffix > SHORT {
            self.write_any(tokens, out);
        } else {
            self.write_short(tokens, out);
        }
        // The last suffix's space.
        out.pop();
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

//! The three text formats: words separated by spaces, each with its tag or without.

use super::Cursor;
use crate::model::TagInfo;
use crate::tagger::{Tagger, Token};

/// Words and tags are nearly always this short.
const SHORT: usize = 16;

pub struct Inline {
    /// For each tag, what follows a word, padded to at least [`SHORT`] bytes, and its real length.
    suffixes: Vec<(Vec<u8>, usize)>,
    /// A dictionary entry may span whitespace, which these formats drop.
    spaced_words: bool,
}

impl Inline {
    pub fn new(tagger: &Tagger, separator: Option<char>) -> Self {
        let suffix = |tag: &TagInfo| {
            let mut bytes = separator.map_or(" ".into(), |separator| format!("{separator}{} ", tag.name)).into_bytes();
            let len = bytes.len();
            bytes.resize(len.max(SHORT), 0);
            (bytes, len)
        };
        Self { suffixes: tagger.tags().iter().map(suffix).collect(), spaced_words: tagger.has_spaced_entries() }
    }

    pub fn write<'a>(
        &self,
        line: &str,
        tokens: impl Iterator<Item = Token<'a>>,
        cursor: &mut Cursor,
        out: &mut Vec<u8>,
    ) {
        let start = out.len();
        if cursor.has_words {
            out.push(b' ');
        }
        for token in tokens {
            let (range, (suffix, suffix_len)) = (token.range(), &self.suffixes[token.tag_index()]);
            if self.spaced_words {
                token.word().split_whitespace().for_each(|part| out.extend_from_slice(part.as_bytes()));
            } else {
                push_prefix(out, &line.as_bytes()[range.start..], range.len());
            }
            push_prefix(out, suffix, *suffix_len);
        }
        if out.len() > start {
            out.pop();
            cursor.has_words = true;
        }
    }
}

/// Appends the first `len` bytes of `source`. Copying a fixed size and trimming it is far cheaper than a `memcpy` call.
#[inline(always)]
fn push_prefix(out: &mut Vec<u8>, source: &[u8], len: usize) {
    match source.first_chunk::<SHORT>() {
        Some(chunk) if len <= SHORT => {
            let end = out.len() + len;
            out.extend_from_slice(chunk);
            out.truncate(end);
        }
        _ => out.extend_from_slice(&source[..len]),
    }
}

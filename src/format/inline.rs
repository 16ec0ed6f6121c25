//! The three text formats: words separated by spaces, each with its tag or without.

use super::Cursor;
use crate::model::TagInfo;
use crate::tagger::{PieceTokens, Tagger};

/// Words and tags are nearly always this short.
const SHORT: usize = 16;

/// What follows a word: its separator, its tag and a space.
struct Suffix {
    /// Its start, padded with zeros.
    short: [u8; SHORT],
    whole: Box<[u8]>,
}

pub struct Inline {
    /// By tag.
    suffixes: Vec<Suffix>,
    longest_suffix: usize,
    /// A dictionary entry may span whitespace, which these formats drop.
    spaced_words: bool,
}

impl Inline {
    pub fn new(tagger: &Tagger, separator: Option<char>) -> Self {
        let suffix = |tag: &TagInfo| {
            let whole = separator.map_or(" ".into(), |separator| format!("{separator}{} ", tag.name)).into_bytes();
            Suffix { short: std::array::from_fn(|at| whole.get(at).copied().unwrap_or(0)), whole: whole.into() }
        };
        let suffixes = Vec::from_iter(tagger.tags().iter().map(suffix));
        let longest_suffix = suffixes.iter().map(|suffix| suffix.whole.len()).max().unwrap_or(0);
        Self { suffixes, longest_suffix, spaced_words: tagger.has_spaced_entries() }
    }

    pub fn write(&self, tokens: &PieceTokens, cursor: &mut Cursor, out: &mut Vec<u8>) {
        if tokens.found.is_empty() {
            return;
        }
        if std::mem::replace(&mut cursor.has_words, true) {
            out.push(b' ');
        }
        if self.spaced_words || self.longest_suffix > SHORT {
            for token in tokens.iter() {
                token.word().split_whitespace().for_each(|part| out.extend_from_slice(part.as_bytes()));
                out.extend_from_slice(&self.suffixes[token.tag_index()].whole);
            }
        } else {
            self.write_short(tokens, out);
        }
        out.pop();
    }

    /// Copying a fixed size and then writing over the excess is far cheaper than a call to `memcpy`.
    fn write_short(&self, tokens: &PieceTokens, out: &mut Vec<u8>) {
        let (text, mut end) = (&tokens.text.as_bytes()[tokens.piece.start..], out.len());
        let spanned = tokens.found[tokens.found.len() - 1].end - tokens.found[0].start;
        out.resize(end + usize::from(spanned) + tokens.found.len() * self.longest_suffix + 2 * SHORT, 0);
        let room = &mut out[..];
        for found in tokens.found {
            let (word, suffix) = (found.range(), &self.suffixes[usize::from(found.label)]);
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

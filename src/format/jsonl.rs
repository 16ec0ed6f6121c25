//! JSON Lines: an object for each line, with its tokens and their offsets.

use super::{Cursor, push_number};
use crate::model::TagInfo;
use crate::tagger::Token;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Offsets {
    /// Code points, as Python indexes a string
    #[default]
    Chars,
    /// Bytes of UTF-8
    Bytes,
    /// UTF-16 code units, as JavaScript and Java index a string
    Utf16,
}

impl Offsets {
    fn measure(self, utf8: &[u8]) -> usize {
        let chars = || utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        match self {
            Self::Chars => chars(),
            Self::Bytes => utf8.len(),
            Self::Utf16 => chars() + utf8.iter().filter(|&&byte| byte >= 0xf0).count(),
        }
    }
}

pub struct Jsonl {
    /// For each tag, what lies between the word and its start offset.
    middles: Vec<Vec<u8>>,
}

impl Jsonl {
    pub fn new(tags: &[TagInfo]) -> Self {
        let middle = |tag: &TagInfo| {
            let mut bytes = br#","tag":"#.to_vec();
            push_string(&mut bytes, &tag.name);
            bytes.extend_from_slice(br#","start":"#);
            bytes
        };
        Self { middles: tags.iter().map(middle).collect() }
    }

    /// Writes the members of the `tokens` array.
    pub fn write<'a>(
        &self,
        line: &str,
        tokens: impl Iterator<Item = Token<'a>>,
        unit: Offsets,
        cursor: &mut Cursor,
        out: &mut Vec<u8>,
    ) {
        for token in tokens {
            let start = cursor.offset + unit.measure(&line.as_bytes()[cursor.measured..token.range().start]);
            if std::mem::replace(&mut cursor.has_words, true) {
                out.push(b',');
            }
            (cursor.measured, cursor.offset) = (token.range().end, start + unit.measure(token.word().as_bytes()));
            out.extend_from_slice(br#"{"word":"#);
            push_string(out, token.word());
            out.extend_from_slice(&self.middles[token.tag_index()]);
            push_number(out, start);
            out.extend_from_slice(br#","end":"#);
            push_number(out, cursor.offset);
            out.push(b'}');
        }
    }
}

fn push_string(out: &mut Vec<u8>, text: &str) {
    serde_json::to_writer(out, text).expect("writing to memory cannot fail");
}

//! JSON Lines: an object for each line, with its tokens and their offsets.

use super::push_number;
use crate::model::TagInfo;
use crate::tagger::Token;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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
    offsets: Offsets,
}

impl Jsonl {
    pub fn new(tags: &[TagInfo], offsets: Offsets) -> Self {
        let middle = |tag: &TagInfo| {
            let mut bytes = br#","tag":"#.to_vec();
            push_string(&mut bytes, &tag.name);
            bytes.extend_from_slice(br#","start":"#);
            bytes
        };
        Self { middles: tags.iter().map(middle).collect(), offsets }
    }

    pub fn write<'a>(&self, line: &str, tokens: impl Iterator<Item = Token<'a>>, out: &mut Vec<u8>) {
        out.extend_from_slice(br#"{"tokens":["#);
        let (mut read, mut offset) = (0, 0);
        for token in tokens {
            let start = offset + self.offsets.measure(&line.as_bytes()[read..token.range().start]);
            if read > 0 {
                out.push(b',');
            }
            (read, offset) = (token.range().end, start + self.offsets.measure(token.word().as_bytes()));
            out.extend_from_slice(br#"{"word":"#);
            push_string(out, token.word());
            out.extend_from_slice(&self.middles[token.tag_id().index()]);
            push_number(out, start);
            out.extend_from_slice(br#","end":"#);
            push_number(out, offset);
            out.push(b'}');
        }
        out.extend_from_slice(b"]}\n");
    }
}

fn push_string(out: &mut Vec<u8>, text: &str) {
    serde_json::to_writer(out, text).expect("writing to memory cannot fail");
}

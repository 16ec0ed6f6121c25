//! JSON Lines: an object for each line, with its tokens and their offsets.

use super::{Cursor, push_number};
use crate::model::TagInfo;
use crate::tagger::PieceTokens;

#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    serde::Deserialize,
    strum::EnumMessage,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "kebab-case")]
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
    pub(super) fn measure(self, utf8: &[u8]) -> usize {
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
    pub fn write(&self, tokens: &PieceTokens, unit: Offsets, cursor: &mut Cursor, out: &mut Vec<u8>) {
        let (line, mut confidence) = (tokens.text, tokens.confidence.iter());
        for token in tokens.iter() {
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
            if let Some(&confidence) = confidence.next() {
                push_confidence(out, confidence);
            }
            out.push(b'}');
        }
    }
}

/// To four places, and never quite 0 or 1.
fn push_confidence(out: &mut Vec<u8>, confidence: f32) {
    let parts = ((confidence * 1e4).round() as u32).clamp(1, 9999);
    out.extend_from_slice(br#","confidence":0."#);
    out.extend([1000, 100, 10, 1].map(|place| b'0' + (parts / place % 10) as u8));
}

fn push_string(out: &mut Vec<u8>, text: &str) {
    serde_json::to_writer(out, text).expect("writing to memory cannot fail");
}

/// Makes what `out` holds from `start` on the rest of a JSON string: escapes it in place, and closes it.
pub fn quote_from(start: usize, out: &mut Vec<u8>) {
    let growth = |byte: u8| match byte {
        b'"' | b'\\' | b'\n' => 1,
        0..0x20 => 5,
        _ => 0,
    };
    // With no early exit this vectorises, and nearly all text has nothing to escape.
    let is_plain =
        out[start..].iter().fold(true, |plain, &byte| plain & (byte >= 0x20) & (byte != b'"') & (byte != b'\\'));
    if !is_plain {
        let mut from = out.len();
        let mut to = from + out[start..].iter().map(|&byte| growth(byte)).sum::<usize>();
        out.resize(to, 0);
        // From the back, so that no byte moves twice.
        while let Some(at) = out[start..from].iter().rposition(|&byte| growth(byte) > 0).map(|at| start + at) {
            let (byte, hex) = (out[at], |digit: u8| b"0123456789abcdef"[usize::from(digit)]);
            let escape: &[u8] = match byte {
                b'\n' => b"\\n",
                0..0x20 => &[b'\\', b'u', b'0', b'0', hex(byte >> 4), hex(byte & 15)],
                _ => &[b'\\', byte],
            };
            to -= from - (at + 1);
            out.copy_within(at + 1..from, to);
            out[to - escape.len()..to].copy_from_slice(escape);
            (from, to) = (at, to - escape.len());
        }
    }
    out.push(b'"');
}

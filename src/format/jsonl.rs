//! JSON Lines: an object for each line, with its tokens and their offsets.

use std::io::Write;

use super::json::{is_plain, push_string};
use super::printer::{Cursor, Definition, Printer, Section, Vocabulary, push_number};
use crate::analysis::{PieceTerms, Ranked};
use crate::error::Result;
use crate::tagger::PieceTokens;

pub const JSONL: Definition = Definition { printer: Jsonl::boxed, is_one_line: true, is_json: true, expansion: 12 };

struct Jsonl {
    /// What a line starts with.
    opening: String,
    /// For each tag, what lies between the word and its start offset.
    tag_members: Vec<Vec<u8>>,
}

impl Jsonl {
    fn boxed(vocabulary: Vocabulary) -> Result<Box<dyn Printer>> {
        let mut tag_members = Vec::new();
        for tag in vocabulary.tags {
            let mut bytes = br#","tag":"#.to_vec();
            push_string(&mut bytes, &tag.name);
            bytes.extend_from_slice(br#","start":"#);
            tag_members.push(bytes);
        }
        let opening = format!(r#"{{"{}":["#, <&str>::from(vocabulary.first_list));
        Ok(Box::new(Self { opening, tag_members }))
    }
}

impl Printer for Jsonl {
    #[inline]
    fn open(&self, section: Section, _: &mut Cursor, out: &mut Vec<u8>) {
        match section {
            Section::Line => out.extend_from_slice(self.opening.as_bytes()),
            Section::Value | Section::Sentence { is_first: true } => out.push(b'['),
            Section::Sentence { is_first: false } => out.extend_from_slice(b",["),
            Section::Analysis { is_first, score } => {
                let comma = if is_first { "" } else { "," };
                write!(out, r#"{comma}{{"score":{score:?},"tokens":["#).expect("writing to memory cannot fail");
            }
        }
    }

    fn tokens(&self, tokens: &PieceTokens, cursor: &mut Cursor, out: &mut Vec<u8>) {
        let mut confidence = tokens.confidence.iter();
        let are_plain = is_plain(tokens.piece_text()[tokens.extent()].as_bytes());
        for token in tokens.iter() {
            let start = cursor.measure_to(tokens.text, token.range().start);
            let end = cursor.measure_to(tokens.text, token.range().end);
            if std::mem::replace(&mut cursor.has_tokens, true) {
                out.push(b',');
            }
            out.extend_from_slice(br#"{"word":"#);
            push_word(out, token.word(), are_plain);
            out.extend_from_slice(&self.tag_members[token.tag_index()]);
            push_number(out, start);
            out.extend_from_slice(br#","end":"#);
            push_number(out, end);
            if let Some(&confidence) = confidence.next() {
                push_confidence(out, confidence);
            }
            out.push(b'}');
        }
    }

    fn terms(&self, terms: &PieceTerms, cursor: &mut Cursor, out: &mut Vec<u8>) {
        let are_plain = is_plain(terms.joined());
        for term in terms.iter(cursor.position) {
            let start = cursor.measure_to(terms.text, term.range.start);
            if std::mem::replace(&mut cursor.has_tokens, true) {
                out.push(b',');
            }
            out.extend_from_slice(br#"{"term":"#);
            push_word(out, term.text, are_plain);
            out.extend_from_slice(br#","start":"#);
            push_number(out, start);
            out.extend_from_slice(br#","end":"#);
            push_number(out, start + cursor.unit.measure(&terms.text.as_bytes()[term.range]));
            out.extend_from_slice(br#","position":"#);
            push_number(out, term.position);
            out.push(b'}');
        }
        cursor.position += terms.positions();
    }

    fn keywords(&self, keywords: Ranked, out: &mut Vec<u8>) {
        for (index, (word, weight)) in keywords.iter().enumerate() {
            if index > 0 {
                out.push(b',');
            }
            out.extend_from_slice(br#"{"word":"#);
            push_string(out, word);
            out.extend_from_slice(br#","weight":"#);
            serde_json::to_writer(&mut *out, &weight).expect("writing to memory cannot fail");
            out.push(b'}');
        }
    }

    fn start_member(&self, name: &str, out: &mut Vec<u8>) {
        for part in ["],\"", name, "\":["] {
            out.extend_from_slice(part.as_bytes());
        }
    }

    #[inline]
    fn close(&self, section: Section, _: &Cursor, out: &mut Vec<u8>) {
        match section {
            Section::Line => out.extend_from_slice(b"]}\n"),
            Section::Value | Section::Sentence { .. } => out.push(b']'),
            Section::Analysis { .. } => out.extend_from_slice(b"]}"),
        }
    }
}

/// `is_plain` says that it has nothing to escape.
#[inline(always)]
fn push_word(out: &mut Vec<u8>, word: &str, is_plain: bool) {
    if is_plain {
        out.push(b'"');
        out.extend_from_slice(word.as_bytes());
        out.push(b'"');
    } else {
        push_string(out, word);
    }
}

/// To four places, and never quite 0 or 1.
fn push_confidence(out: &mut Vec<u8>, confidence: f32) {
    let ten_thousandths = ((confidence * 1e4).round() as u32).clamp(1, 9999);
    let digits = [1000, 100, 10, 1].map(|place| b'0' + (ten_thousandths / place % 10) as u8);
    out.extend_from_slice(br#","confidence":0."#);
    out.extend(digits);
}

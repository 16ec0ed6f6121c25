//! CoNLL-U (universaldependencies.org/format.html), with the columns that a tagger can fill.

use super::printer::{Cursor, Definition, Heading, Printer, Section, Vocabulary, push_number};
use crate::error::Result;
use crate::tagger::PieceTokens;

pub const CONLLU: Definition = Definition { printer: Conllu::boxed, is_one_line: false, is_json: false, expansion: 12 };

const NO_LEMMA: &str = "_";
/// FEATS, HEAD, DEPREL and DEPS.
const NO_SYNTAX: &str = "_\t_\t_\t_";

struct Conllu {
    /// A form may hold single spaces but no other whitespace, and must be found in the block's text as it is.
    has_spaced_words: bool,
}

impl Conllu {
    fn boxed(vocabulary: Vocabulary) -> Result<Box<dyn Printer>> {
        Ok(Box::new(Self { has_spaced_words: vocabulary.has_spaced_words }))
    }
}

/// Blank text gives no block.
impl Printer for Conllu {
    fn heading(&self, heading: Heading, out: &mut Vec<u8>) {
        let text = heading.text.trim();
        if text.is_empty() {
            return;
        }
        out.extend_from_slice(b"# sent_id = ");
        push_number(out, heading.line);
        if let Some(block) = heading.block {
            out.push(b'-');
            push_number(out, block);
        }
        out.extend_from_slice(b"\n# text = ");
        if self.has_spaced_words {
            push_with_spaces(out, text.split_whitespace());
        } else {
            push_with_spaces(out, text.split(is_line_break));
        }
        out.push(b'\n');
    }

    fn open(&self, _: Section, _: &mut Cursor, _: &mut Vec<u8>) {}

    fn tokens(&self, tokens: &PieceTokens, cursor: &mut Cursor, out: &mut Vec<u8>) {
        for token in tokens.iter() {
            cursor.numbered += 1;
            push_number(out, cursor.numbered);
            out.push(b'\t');
            if self.has_spaced_words {
                push_with_spaces(out, token.word().split_whitespace());
            } else {
                out.extend_from_slice(token.word().as_bytes());
            }
            let next = tokens.text[token.range().end..].chars().next();
            let has_space = next.map_or(cursor.space_follows, char::is_whitespace);
            let misc = if has_space { "_" } else { "SpaceAfter=No" };
            for column in [NO_LEMMA, token.upos(), token.tag(), NO_SYNTAX, misc] {
                out.push(b'\t');
                out.extend_from_slice(column.as_bytes());
            }
            out.push(b'\n');
        }
    }

    fn close(&self, _: Section, cursor: &Cursor, out: &mut Vec<u8>) {
        if cursor.numbered > 0 {
            out.push(b'\n');
        }
    }
}

fn push_with_spaces<'a>(out: &mut Vec<u8>, parts: impl Iterator<Item = &'a str>) {
    for (index, part) in parts.enumerate() {
        if index > 0 {
            out.push(b' ');
        }
        out.extend_from_slice(part.as_bytes());
    }
}

/// Whitespace that many readers take for the end of a comment.
fn is_line_break(c: char) -> bool {
    matches!(c, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

//! CoNLL-U (universaldependencies.org/format.html), with the columns that a tagger can fill.

use super::push_number;
use crate::tagger::{Tagger, Token};

pub struct Block<'a> {
    /// What the tokens index. It may go on past the block, which decides whether a space follows the last.
    pub text: &'a str,
    /// The block's own text.
    pub shown: &'a str,
    pub line: u64,
    /// Counting from 1, if the line gives several blocks.
    pub number: Option<u64>,
}

pub fn write<'a>(block: &Block, tokens: impl Iterator<Item = Token<'a>>, tagger: &Tagger, out: &mut Vec<u8>) {
    let shown = block.shown.trim();
    if shown.is_empty() {
        return;
    }
    out.extend_from_slice(b"# sent_id = ");
    push_number(out, block.line);
    if let Some(number) = block.number {
        out.push(b'-');
        push_number(out, number);
    }
    out.extend_from_slice(b"\n# text = ");
    // A form may hold single spaces but no other whitespace, and must be found in the text as it is.
    let spaced_words = tagger.has_spaced_entries();
    if spaced_words {
        push_spaced(out, shown.split_whitespace());
    } else {
        push_spaced(out, shown.split(ends_a_line_somewhere));
    }
    out.push(b'\n');
    for (id, token) in (1_usize..).zip(tokens) {
        push_number(out, id);
        out.push(b'\t');
        if spaced_words {
            push_spaced(out, token.word().split_whitespace());
        } else {
            out.extend_from_slice(token.word().as_bytes());
        }
        let has_space = block.text[token.range().end..].starts_with(char::is_whitespace);
        for column in ["_", token.upos(), token.tag(), "_\t_\t_\t_", if has_space { "_" } else { "SpaceAfter=No" }] {
            out.push(b'\t');
            out.extend_from_slice(column.as_bytes());
        }
        out.push(b'\n');
    }
    out.push(b'\n');
}

fn push_spaced<'a>(out: &mut Vec<u8>, parts: impl Iterator<Item = &'a str>) {
    for (index, part) in parts.enumerate() {
        out.extend_from_slice(&b" "[..index.min(1)]);
        out.extend_from_slice(part.as_bytes());
    }
}

/// Whitespace that many readers take for the end of the comment.
fn ends_a_line_somewhere(c: char) -> bool {
    matches!(c, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

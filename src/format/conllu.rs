//! CoNLL-U (universaldependencies.org/format.html), with the columns that a tagger can fill.

use super::push_number;
use crate::tagger::Token;

pub fn write<'a>(line: &str, number: u64, tokens: impl Iterator<Item = Token<'a>>, out: &mut Vec<u8>) {
    // The CR of a CRLF is no space after the last word.
    let line = line.strip_suffix('\r').unwrap_or(line);
    if line.trim().is_empty() {
        return;
    }
    out.extend_from_slice(b"# sent_id = ");
    push_number(out, number);
    out.extend_from_slice(b"\n# text = ");
    for (index, part) in line.trim().split(ends_a_line_somewhere).enumerate() {
        out.extend_from_slice(&b" "[..index.min(1)]);
        out.extend_from_slice(part.as_bytes());
    }
    out.push(b'\n');
    for (id, token) in (1_usize..).zip(tokens) {
        push_number(out, id);
        let misc = if line[token.range().end..].starts_with(char::is_whitespace) { "_" } else { "SpaceAfter=No" };
        for column in [token.word(), "_", token.upos(), token.tag(), "_\t_\t_\t_", misc] {
            out.push(b'\t');
            out.extend_from_slice(column.as_bytes());
        }
        out.push(b'\n');
    }
    out.push(b'\n');
}

/// Whitespace that many readers take for the end of the comment.
fn ends_a_line_somewhere(c: char) -> bool {
    matches!(c, '\n'..='\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

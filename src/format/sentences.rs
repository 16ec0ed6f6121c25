//! Finds where sentences end. It looks at atoms, so it never splits a link, a number or a dictionary entry.

use std::ops::Range;

use crate::tagger::{Buffers, Tagger};
use crate::text::{Gap, HORIZON_BYTES, is_sentence_final};

/// What [`split`] finds depends only on this many bytes.
pub const SPLIT_HORIZON_BYTES: usize = 2 * HORIZON_BYTES;

/// Whether a straight double quote, and a single one, is open. Only their parity tells which way they face.
pub type Quotes = [bool; 2];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Final,
    /// Stays with the final mark before it.
    Trailing,
    /// Shows that the final mark before it ended no sentence.
    Continuing,
    Other,
}

/// Fills `sentences` with those at the start of `text`, about a piece's worth, and returns where to go on from.
///
/// A sentence that fills a whole piece ends with it.
pub fn split(
    tagger: &Tagger,
    text: &str,
    quotes: &mut Quotes,
    buffers: &mut Buffers,
    sentences: &mut Vec<Range<usize>>,
) -> usize {
    sentences.clear();
    // The sentence so far and its last atom, and whether it has had its final mark.
    let (mut open, mut last, mut ended) = (None::<Range<usize>>, "", false);
    let (mut base, mut quotes_at_start) = (0, *quotes);
    // A piece ends right after a final mark, so what trails the mark may lie in a second.
    for is_second in [false, true] {
        let (len, piece) = tagger.read_piece(&text[base..], buffers);
        for (atom, span) in piece.atoms().iter().zip(piece.spans()) {
            let range = base + span.range().start..base + span.range().end;
            let is_second_atom = open.as_ref().is_some_and(|open| open.len() == last.len());
            let role = match role(text, range.clone(), last, is_second_atom, *quotes) {
                Role::Final if atom.gap == Gap::Join && last.ends_with(char::is_alphanumeric) => Role::Continuing,
                Role::Other if atom.gap == Gap::Join => Role::Continuing,
                role => role,
            };
            if ended && role == Role::Other {
                sentences.extend(open.take());
                if is_second {
                    return range.start;
                }
                quotes_at_start = *quotes;
            }
            ended = role == Role::Final || (ended && role == Role::Trailing);
            last = &text[range.clone()];
            if let Some(kind) = straight_quote(last) {
                quotes[kind] = role != Role::Trailing;
            }
            open = Some(open.map_or(range.start, |open| open.start)..range.end);
        }
        base += len;
        if let Some(open) = open.as_ref().filter(|_| base < text.len() && !sentences.is_empty()) {
            *quotes = quotes_at_start;
            return open.start;
        }
        if !ended || base == text.len() {
            break;
        }
    }
    sentences.extend(open);
    base
}

/// The role of the atom at `range`, which follows the atom `last`.
fn role(text: &str, range: Range<usize>, last: &str, is_second_atom: bool, quotes: Quotes) -> Role {
    let (atom, rest) = (&text[range.clone()], &text[range.end..]);
    let mut chars = atom.chars();
    let (Some(c), None) = (chars.next(), chars.next()) else { return Role::Other };
    if matches!(c, '\u{4e00}'..='\u{9fff}') {
        return Role::Other;
    }
    let is_free = || rest.chars().next().is_none_or(char::is_whitespace);
    match c {
        '.' | '．' => {
            let stands_apart = is_free() || rest.starts_with(|c| is_closing(c) || c == '"');
            // `1.` opens an item of a list.
            let is_item = is_second_atom && last.chars().all(char::is_numeric);
            let goes_on = rest.strip_prefix(' ').is_some_and(|rest| rest.starts_with(char::is_lowercase));
            if stands_apart && !is_item && !goes_on && !is_abbreviation(last) { Role::Final } else { Role::Trailing }
        }
        _ if is_sentence_final(c) => Role::Final,
        // The mark was part of a title, or of a quotation inside the sentence.
        '》' | '〉' if !last.starts_with('。') => Role::Continuing,
        '，' | ',' | '、' | '；' | ';' | '：' | ':' => Role::Continuing,
        '…' | '～' | '~' => Role::Trailing,
        _ if is_closing(c) => Role::Trailing,
        _ => match straight_quote(atom) {
            Some(kind)
                if quotes[kind] || (is_free() && text[..range.start].ends_with(|c: char| !c.is_whitespace())) =>
            {
                Role::Trailing
            }
            _ => Role::Other,
        },
    }
}

fn is_closing(c: char) -> bool {
    "”’」』﹂﹄｣〞〟»›)）]］}｝】〕〗〙〛》〉".contains(c)
}

fn straight_quote(atom: &str) -> Option<usize> {
    match atom {
        "\"" | "＂" => Some(0),
        "'" | "＇" => Some(1),
        _ => None,
    }
}

fn is_abbreviation(word: &str) -> bool {
    matches!(word.as_bytes(), [b'A'..=b'Z' | b'a'..=b'z'])
        || matches!(word, "Mr" | "Mrs" | "Ms" | "Dr" | "Prof" | "St" | "No" | "Vol" | "Fig" | "vs")
}

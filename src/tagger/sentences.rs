//! Finds where sentences end. It looks at atoms, so it never splits a link, a number or a dictionary entry.

use std::ops::Range;

use super::buffers::Buffers;
use super::shared::Tagger;
use crate::text::{Gap, is_invisible, is_sentence_final};

/// What [`Tagger::split_sentences`] finds depends only on this many bytes.
#[cfg(feature = "cli")]
pub const SPLIT_HORIZON_BYTES: usize = 2 * crate::text::HORIZON_BYTES;

/// Whether a straight double quote, and a single one, is open. Only their parity tells which way they face.
/// Checkpoints store it.
pub type Quotes = [bool; 2];
const DOUBLE_QUOTE: usize = 0;
const SINGLE_QUOTE: usize = 1;

/// What an atom means for the end of its sentence.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Final,
    /// Stays with the final mark before it.
    Trailing,
    /// Shows that the final mark before it ended no sentence.
    Continuing,
    Other,
}

impl Tagger {
    /// Fills `sentences` with those at the start of `text`, about a piece's worth, and returns where to go on from.
    ///
    /// A sentence that fills a whole piece ends with it.
    pub(crate) fn split_sentences(
        &self,
        text: &str,
        quotes: &mut Quotes,
        buffers: &mut Buffers,
        sentences: &mut Vec<Range<usize>>,
    ) -> usize {
        sentences.clear();
        // The sentence so far.
        let mut open: Option<Range<usize>> = None;
        let mut last_atom = "";
        let mut last_atom_len = 0;
        let mut has_final_mark = false;
        let mut quotes_before_open = *quotes;
        let mut piece_start = 0;
        // A piece ends right after a final mark, so what trails the mark may lie in a second.
        for is_second_piece in [false, true] {
            let (len, piece) = self.read_piece(&text[piece_start..], buffers);
            for (atom, span) in piece.atoms().iter().zip(piece.spans()) {
                let range = piece_start + span.range().start..piece_start + span.range().end;
                let is_second_atom = open.as_ref().is_some_and(|open| open.len() == last_atom_len);
                let is_joined = atom.gap == Gap::Join;
                let role = match role(text, range.clone(), last_atom, is_second_atom, *quotes) {
                    Role::Final if is_joined && last_atom.ends_with(char::is_alphanumeric) => Role::Continuing,
                    Role::Other if is_joined => Role::Continuing,
                    role => role,
                };
                if has_final_mark && role == Role::Other {
                    sentences.extend(open.take());
                    if is_second_piece {
                        return range.start;
                    }
                    quotes_before_open = *quotes;
                }
                has_final_mark = role == Role::Final || (has_final_mark && role == Role::Trailing);
                last_atom = visible(&text[range.clone()]);
                last_atom_len = range.len();
                if let Some(kind) = straight_quote(last_atom) {
                    quotes[kind] = role != Role::Trailing;
                }
                let start = open.map_or(range.start, |open| open.start);
                open = Some(start..range.end);
            }
            piece_start += len;
            let has_more_text = piece_start < text.len();
            if let Some(open) = &open
                && has_more_text
                && !sentences.is_empty()
            {
                // The next call reads the unfinished sentence again.
                *quotes = quotes_before_open;
                return open.start;
            }
            if !has_final_mark || !has_more_text {
                break;
            }
        }
        sentences.extend(open);
        piece_start
    }
}

/// The role of the atom at `range`, which follows `last_atom`.
#[inline]
fn role(text: &str, range: Range<usize>, last_atom: &str, is_second_atom: bool, quotes: Quotes) -> Role {
    let atom = visible(&text[range.clone()]);
    let mut chars = atom.chars();
    let Some(c) = chars.next() else { return Role::Other };
    let is_common_han = matches!(c, '\u{4e00}'..='\u{9fff}');
    if is_common_han || chars.next().is_some() {
        return Role::Other;
    }
    let rest = &text[range.end..];
    let precedes_space = || rest.chars().next().is_none_or(char::is_whitespace);
    let follows_text = || text[..range.start].ends_with(|c: char| !c.is_whitespace());
    match c {
        '.' | '．' => {
            let stands_apart = precedes_space() || rest.starts_with(|c| is_closing(c) || c == '"');
            // `1.` opens an item of a list.
            let is_item = is_second_atom && last_atom.chars().all(char::is_numeric);
            let goes_on = rest.strip_prefix(' ').is_some_and(|rest| rest.starts_with(char::is_lowercase));
            let is_final = stands_apart && !is_item && !goes_on && !is_abbreviation(last_atom);
            if is_final { Role::Final } else { Role::Trailing }
        }
        _ if is_sentence_final(c) => Role::Final,
        // The mark was part of a title, or of a quotation inside the sentence.
        '》' | '〉' if !last_atom.starts_with('。') => Role::Continuing,
        '，' | ',' | '、' | '；' | ';' | '：' | ':' => Role::Continuing,
        '…' | '～' | '~' => Role::Trailing,
        _ if is_closing(c) => Role::Trailing,
        _ => match straight_quote(atom) {
            Some(kind) if quotes[kind] || (precedes_space() && follows_text()) => Role::Trailing,
            _ => Role::Other,
        },
    }
}

/// `atom` without the invisible characters at its ends.
#[inline]
fn visible(atom: &str) -> &str {
    // Most atoms are one Han character.
    if matches!(atom.as_bytes(), [0xe4..=0xe9, _, _]) { atom } else { atom.trim_matches(is_invisible) }
}

fn is_closing(c: char) -> bool {
    "”’」』﹂﹄｣〞〟»›)）]］}｝】〕〗〙〛》〉".contains(c)
}

/// Its index in [`Quotes`], if `atom` is a straight quote.
fn straight_quote(atom: &str) -> Option<usize> {
    match atom {
        "\"" | "＂" => Some(DOUBLE_QUOTE),
        "'" | "＇" => Some(SINGLE_QUOTE),
        _ => None,
    }
}

fn is_abbreviation(word: &str) -> bool {
    matches!(word.as_bytes(), [b'A'..=b'Z' | b'a'..=b'z'])
        || matches!(word, "Mr" | "Mrs" | "Ms" | "Dr" | "Prof" | "St" | "No" | "Vol" | "Fig" | "vs")
}

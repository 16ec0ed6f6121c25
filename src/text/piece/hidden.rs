//! Reads text that has invisible characters: a copy without them is scanned, and its atoms are then placed in the text.
//!
//! Invisible characters become part of the atom before them, or after whitespace of the atom that follows.

use super::buffers::Piece;
use super::scan::AtHidden;
use crate::text::alphabet::{Alphabet, Class, role};
use crate::text::atom::is_hidden;
use crate::text::invisible::is_invisible;

/// A run of characters that the copy lacks.
#[derive(Clone, Copy, Debug)]
struct Removal {
    /// Where in the copy they would be.
    at: usize,
    /// The bytes removed so far, these included.
    total: usize,
}

#[derive(Debug, Default)]
pub struct VisibleText {
    text: String,
    removals: Vec<Removal>,
}

impl VisibleText {
    fn copy(&mut self, alphabet: &Alphabet, text: &str) {
        self.text.clear();
        self.removals.clear();
        let mut rest = text;
        while !rest.is_empty() {
            let is_hidden_at = |&(at, c): &(usize, char)| is_invisible(c) && is_hidden(alphabet, &rest[at..]);
            let (visible, hidden) =
                rest.split_at(rest.char_indices().find(is_hidden_at).map_or(rest.len(), |(at, _)| at));
            self.text.push_str(visible);
            rest = hidden;
            while is_hidden(alphabet, rest) {
                rest = rest.strip_prefix(|_| true).unwrap_or_default();
            }
            // With no atom to belong to, a run must be a word, since no text is lost. Its first character stands for it.
            if is_edge(self.text.chars().next_back()) && is_edge(rest.chars().next()) {
                self.text.extend(hidden.chars().next());
            }
            // If the run ends in a joiner that stays, all of it goes with that one.
            if let Some(after) = rest.strip_prefix(|c| is_invisible(c) && alphabet.info(c).is(role::CLUSTERS)) {
                self.text.push_str(&rest[..rest.len() - after.len()]);
                rest = after;
            }
            let at = self.text.len();
            self.removals.push(Removal { at, total: text.len() - rest.len() - at });
        }
    }

    /// The offset in the text for `at` in the copy, before any characters that were removed there.
    fn before_removal(&self, at: usize) -> usize {
        let earlier = &self.removals[..self.removals.partition_point(|removal| removal.at < at)];
        at + earlier.last().map_or(0, |removal| removal.total)
    }

    /// The same, but after them.
    fn after_removal(&self, at: usize) -> usize {
        self.before_removal(at + 1) - 1
    }

    /// How much of the copy to read, for every atom that starts in the first `window` bytes of the text.
    fn window(&self, window: usize) -> usize {
        let mut removed = 0;
        for removal in &self.removals {
            if removal.at + removed >= window {
                break;
            }
            if removal.at + removal.total >= window {
                return self.text.len().min(removal.at + 1);
            }
            removed = removal.total;
        }
        window - removed
    }
}

/// Whether `neighbour` is whitespace, or beyond an end of the text.
fn is_edge(neighbour: Option<char>) -> bool {
    neighbour.is_none_or(char::is_whitespace)
}

/// Whether a scan that stopped before `rest` did so at an invisible character, or may have been misled by one.
#[inline]
pub fn has_hidden_in_reach(alphabet: &Alphabet, rest: &str) -> bool {
    // No atom reaches past whitespace or a Han character.
    let is_in_reach = |&(_, c): &(usize, char)| {
        let info = alphabet.info(c);
        !info.is(role::SPACE) && !Class(info.class).is_han()
    };
    let is_hidden_at = |(at, _)| is_hidden(alphabet, &rest[at..]);
    is_hidden(alphabet, rest) || rest.char_indices().take_while(is_in_reach).any(is_hidden_at)
}

impl Piece {
    #[cold]
    pub(super) fn scan_visible(&mut self, alphabet: &Alphabet, text: &str, window: usize, by_lines: bool) {
        let mut visible = std::mem::take(&mut self.visible);
        visible.copy(alphabet, text);
        self.scan_atoms(alphabet, &visible.text, visible.window(window), by_lines, AtHidden::GoOn);

        let mut last_end = 0;
        for span in &mut self.spans {
            let range = span.range();
            span.start = visible.before_removal(range.start).max(last_end) as u16;
            last_end = visible.after_removal(range.end);
            span.end = last_end as u16;
        }
        for end in &mut self.line_ends {
            *end = visible.after_removal((*end).into()) as u16;
        }
        self.visible = visible;
    }
}

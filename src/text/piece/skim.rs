//! Finds where a piece ends without reading all of it, so that a long line can be shared among threads.

use super::buffers::Piece;
use super::limits::{LOOKAHEAD_CHARS, PIECE_CHARS, advance, prefix_len};
use crate::text::alphabet::{Alphabet, role};
use crate::text::plain::HAN_BYTES;

impl Piece {
    /// What [`Self::read`] would return, if that shows in the window's last sentence alone. The piece then has atoms,
    /// but only those last ones are read.
    pub fn skim(&mut self, alphabet: &Alphabet, text: &str) -> Option<usize> {
        let window = prefix_len(text, PIECE_CHARS);
        if window == text.len() {
            return None;
        }
        let bytes = &text.as_bytes()[..window];
        let start = match memchr::memmem::rfind(bytes, "。".as_bytes()) {
            Some(full_stop) => full_stop,
            // A piece cannot end early among Han characters, so the last two decide.
            None if is_all_han(bytes) => window - 2 * HAN_BYTES,
            None => return None,
        };
        let rest = &text[start..];
        let window = window - start;
        self.scan(alphabet, &rest[..advance(rest, window, LOOKAHEAD_CHARS)], window, false);

        let joins_back = text[..start].ends_with(|c| alphabet.info(c).is(role::CLUSTERS));
        let starts_with_whole_atom = self.spans.first().is_some_and(|first| first.range() == (0..HAN_BYTES));
        if joins_back || !starts_with_whole_atom {
            return None;
        }
        Some(start + self.best_end(rest, window, |_| false).bytes)
    }
}

/// Whether `bytes`, which are UTF-8 and not empty, hold only characters from U+4E00 to U+9FFF.
#[inline]
fn is_all_han(bytes: &[u8]) -> bool {
    // No early exit and no short circuit, so that the loop vectorises.
    let mut all_han = !bytes[bytes.len() - 1].is_ascii();
    for pair in bytes.windows(2) {
        let is_continuation = pair[0] & 0xc0 == 0x80;
        let leads_4e00_to_4fff = (pair[0] == 0xe4) & (pair[1] >= 0xb8);
        let leads_5000_to_9fff = (0xe5..=0xe9).contains(&pair[0]);
        all_han &= is_continuation | leads_5000_to_9fff | leads_4e00_to_4fff;
    }
    all_han
}

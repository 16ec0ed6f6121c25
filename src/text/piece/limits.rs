//! How long a piece may be, and how far the text after it can matter.

/// The most characters in a piece.
pub const PIECE_CHARS: usize = 4096;
/// The most characters in a dictionary entry, and so how far past a window one can reach.
pub const ENTRY_CHARS: usize = 256;
/// How far past a piece's window the text can affect it: enough to see that an entry or an e-mail address crosses the
/// edge.
pub const LOOKAHEAD_CHARS: usize = 512;
/// A piece depends only on this many bytes from its start.
#[cfg(feature = "cli")]
pub const HORIZON_BYTES: usize = 4 * (PIECE_CHARS + LOOKAHEAD_CHARS);

/// The length in bytes of the first `chars` characters.
#[inline]
pub fn prefix_len(text: &str, chars: usize) -> usize {
    if text.len() <= chars {
        return text.len();
    }
    text.char_indices().nth(chars).map_or(text.len(), |(at, _)| at)
}

/// The offset that lies `chars` characters after the offset `from`, or else the end of `text`.
#[inline]
pub fn advance(text: &str, from: usize, chars: usize) -> usize {
    from + prefix_len(&text[from..], chars)
}

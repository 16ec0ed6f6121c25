//! Tags many short lines as one piece. An engine's loops then run long enough to hide their cache misses.

use super::{Buffers, PieceTokens, Tagger};
use crate::text::PIECE_CHARS;

/// The most bytes of lines that are tagged together.
pub const GROUP_BYTES: usize = 2 * PIECE_CHARS;
/// The longest line that is. It fits a piece with a block of bytes to spare.
pub const SHORT_LINE_BYTES: usize = PIECE_CHARS - 256;

/// The length of the first of `lines` that fit one piece together, or zero. Each line end becomes two atoms.
fn fitting(lines: &str) -> usize {
    // A sum of bytes, which vectorises well.
    let atoms = |byte: &u8| u8::from(byte & 0xc0 != 0x80) + u8::from(*byte == b'\n');
    let mut room = PIECE_CHARS;
    let fits = |block: &&[u8]| {
        room.checked_sub(block.iter().map(atoms).sum::<u8>().into()).inspect(|&left| room = left).is_some()
    };
    let len = lines.as_bytes().chunks(64).take_while(fits).map(<[u8]>::len).sum();
    memchr::memrchr(b'\n', &lines.as_bytes()[..len]).map_or(0, |end| end + 1)
}

impl Tagger {
    /// Whether [`Self::each_line`] may be used.
    pub(crate) fn takes_lines(&self) -> bool {
        self.engine.takes_lines() && self.names.is_none()
    }

    /// Whether `text` may be one of those lines.
    pub(crate) fn can_be_a_line(&self, text: &str) -> bool {
        self.takes_lines() && text.len() < SHORT_LINE_BYTES && !text.contains('\n')
    }

    /// Calls `visit` for each of `lines` with its tokens, and where in their text it starts. The lines take at most
    /// [`GROUP_BYTES`], each ends with LF, and none is longer than [`SHORT_LINE_BYTES`].
    pub(crate) fn each_line(&self, mut lines: &str, buffers: &mut Buffers, mut visit: impl FnMut(usize, PieceTokens)) {
        while !lines.is_empty() {
            let (text, later) = lines.split_at(fitting(lines));
            assert!(!text.is_empty(), "a line is too long to be tagged with others");
            self.analyse_lines(text, buffers);
            let (mut found, mut start) = (&buffers.found[..], 0);
            for &end in buffers.piece.line_ends() {
                let (own, rest) = found.split_at(found.partition_point(|word| word.start < end));
                visit(start, PieceTokens { text, piece: 0..end.into(), found: own, confidence: &[], tags: &self.tags });
                (found, start) = (&rest[2..], usize::from(end) + 1);
            }
            lines = later;
        }
    }
}

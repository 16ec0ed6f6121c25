//! Cuts a line into pieces that are short enough to search, and reads each into atoms.
//!
//! The *window* is the first [`PIECE_CHARS`] characters of what is left of the line. `scan` reads its atoms, and `cut`
//! ends the piece at the best place among them.

mod buffers;
mod cut;
mod hidden;
mod limits;
mod scan;
#[cfg(feature = "cli")]
mod skim;

pub use buffers::{Piece, Span};
pub use cut::is_sentence_final;
#[cfg(feature = "cli")]
pub use limits::HORIZON_BYTES;
pub use limits::{ENTRY_CHARS, PIECE_CHARS};

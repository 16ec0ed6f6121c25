//! The text layer: turns a line into pieces, and a piece into the folded atoms that an engine searches.

mod alphabet;
mod atom;
#[cfg(feature = "cli")]
mod fold;
mod lines;
mod link;
mod marks;
mod piece;
#[cfg(feature = "cli")]
mod survey;
#[cfg(test)]
mod tests;
#[cfg(feature = "cli")]
mod unicode;

pub use alphabet::{Alphabet, AlphabetTables, Block, Class, Run, Symbol};
pub use lines::{excerpt, numbered_lines};
pub use marks::{Atom, Gap, Hint, TagHint};
pub use piece::{ENTRY_CHARS, HORIZON_BYTES, PIECE_CHARS, Piece, is_sentence_final};
#[cfg(feature = "cli")]
pub use {survey::survey, unicode::is_letter_or_digit};

//! The text layer: turns a line into pieces, and a piece into the folded atoms that an engine searches.
//!
//! An *atom* is the smallest thing that can be a word: a character, a number, a run of letters, a link or an emoji.
//! A *piece* is as much of a line as is searched at once. *Folding* brings width, letter case, digits and script each
//! to one form.

mod alphabet;
mod atom;
mod lines;
mod link;
mod piece;
mod position;
#[cfg(feature = "cli")]
mod tables;
#[cfg(all(test, feature = "cli"))]
mod tests;
#[cfg(feature = "cli")]
mod training;

pub use alphabet::{Alphabet, Block, Class, Run, Symbol};
pub use lines::{excerpt, numbered_lines};
pub use piece::{ENTRY_CHARS, PIECE_CHARS, Piece, is_sentence_final};
pub use position::{Atom, Gap, Hint, TagHint};
#[cfg(feature = "cli")]
pub use {
    piece::HORIZON_BYTES,
    tables::AlphabetTables,
    training::{is_letter_or_digit, survey},
};

//! The text layer: turns a line into pieces, and a piece into the folded atoms that an engine searches.
//!
//! An *atom* is the smallest thing that can be a word: a character, a number, a name, a date, a link or an emoji.
//! A *piece* is as much of a line as is searched at once. *Folding* brings width, letter case, digits and script each
//! to one form.

mod alphabet;
mod atom;
mod invisible;
mod lines;
mod piece;
mod plain;
mod position;
#[cfg(feature = "cli")]
mod tables;
#[cfg(all(test, feature = "cli"))]
mod tests;
#[cfg(feature = "cli")]
mod training;
mod width;

pub use alphabet::{Alphabet, Block, Class, Run, Symbol};
pub use atom::Solitary;
pub use invisible::{is_invisible, visible_chars};
pub use lines::{excerpt, numbered_lines};
pub use piece::{ENTRY_CHARS, PIECE_CHARS, Piece, Span, is_sentence_final};
pub use plain::{CIRCLE, PlainTable};
pub use position::{Atom, Gap, Hint, TagHint};
pub use width::narrow;
#[cfg(feature = "cli")]
pub use {
    piece::HORIZON_BYTES,
    tables::AlphabetTables,
    training::{is_letter_or_digit, survey},
};

//! What the four classifiers made of a piece, for the search and the confidence to read.

use std::ops::Range;

use super::boundaries::Boundaries;
use super::lattice::{Lattice, position_of};
use super::word_class::WordClasses;
use super::words::Words;
use crate::engine::Word;
use crate::model::TagId;
use crate::text::Atom;

#[derive(Clone, Copy)]
pub struct Draft<'a> {
    pub atoms: &'a [Atom],
    pub lattice: &'a Lattice,
    pub boundaries: &'a Boundaries,
    pub words: &'a Words,
    pub classes: &'a WordClasses,
    /// How many tags the model has.
    pub tags: usize,
}

impl Draft<'_> {
    /// Its word with just these positions.
    pub fn word_with(&self, positions: &Range<u16>) -> Option<u16> {
        let word = self.words.at(positions.start);
        (self.words.positions(word) == *positions).then_some(word)
    }
}

/// The positions and the tag of each word of an analysis.
pub fn by_positions(words: &[Word]) -> impl Iterator<Item = (Range<u16>, TagId)> {
    let starts = [0].into_iter().chain(words.iter().map(|word| word.end));
    starts.zip(words).map(|(start, word)| (position_of(start)..position_of(word.end), word.tag))
}

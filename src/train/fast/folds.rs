//! Splits the corpus into folds. Each is analysed by what was learned without it, so that training meets unknown words
//! and mistakes as tagging will.

use std::ops::Range;

use crate::engine::Example;
use crate::engine::fast::lattice::atom_at;
use crate::model::TagId;
use crate::text::Atom;

pub const FOLDS: usize = 10;

/// An item for each fold, and then one for [`Fold::FINISHED`].
pub type ByFold<T> = [T; FOLDS + 1];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Fold(pub usize);

impl Fold {
    /// Stands for the finished model, from which nothing is held out.
    pub const FINISHED: Self = Self(FOLDS);

    /// Of the example with this index. Folds are contiguous, so that one article's rare words fall in one of them.
    pub fn of(index: usize, examples: usize) -> Self {
        Self(index * FOLDS / examples)
    }

    pub fn each<T>(mut make: impl FnMut(Self) -> T) -> ByFold<T> {
        std::array::from_fn(|fold| make(Self(fold)))
    }
}

/// Two folds in a row. The lexicon is cheap to make for each fold, but a classifier is trained only for each of these.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FoldPair(pub u8);

impl FoldPair {
    pub const COUNT: usize = FOLDS / 2;

    pub fn of(fold: Fold) -> Self {
        Self((fold.0 / 2) as u8)
    }
}

/// What a trainer keeps of the example that an instance comes from.
#[derive(Clone, Copy)]
pub struct Origin {
    pub pair: FoldPair,
    pub is_silver: bool,
}

/// An example, as one fold sees it.
pub struct FoldExample<'a> {
    pub atoms: &'a [Atom],
    /// For each atom, the tag of the word that starts there.
    gold: Vec<Option<TagId>>,
    pub fold: Fold,
    pub is_silver: bool,
}

impl<'a> FoldExample<'a> {
    pub fn new(example: &'a Example, fold: Fold) -> Self {
        Self { atoms: &example.atoms, gold: example.tags_by_atom(), fold, is_silver: false }
    }

    /// Each of `examples` in its own fold.
    pub fn all(examples: &'a [Example]) -> impl Iterator<Item = Self> {
        examples.iter().enumerate().map(|(index, example)| Self::new(example, Fold::of(index, examples.len())))
    }

    pub fn into_silver(self) -> Self {
        Self { is_silver: true, ..self }
    }

    pub fn origin(&self) -> Origin {
        Origin { pair: FoldPair::of(self.fold), is_silver: self.is_silver }
    }

    /// Whether a word starts at this atom, or the example ends there.
    pub fn is_cut(&self, atom: usize) -> bool {
        self.gold.get(atom).is_none_or(Option::is_some)
    }

    /// The tag of these positions of the lattice, if they are a word.
    pub fn tag(&self, positions: Range<u16>) -> Option<TagId> {
        let start = atom_at(positions.start);
        let end = atom_at(positions.end);
        let is_word = self.is_cut(end) && !(start + 1..end).any(|atom| self.is_cut(atom));
        self.gold[start].filter(|_| is_word)
    }
}

//! Runs the stages that come before the search.

use bytemuck::Zeroable;
use fearless_simd::Simd;

use super::cuts::Cuts;
use super::duel::Table;
use super::gaps::Shapes;
use super::guess::{Guess, Rows};
use super::islands::{Draft, Islands, Reach};
use super::lattice::Lattice;
use super::tags;
use super::templates::Templates;
use super::trie::Trie;
use super::unit::AllTraits;
use super::words::Words;
use crate::engine::Word;
use crate::engine::beam::lanes::{Kernel, Vectors};
use crate::engine::beam::pruning::Pruning;
use crate::text::Atom;

/// One thread's buffers.
#[derive(Zeroable)]
pub struct Board {
    pub(super) lattice: Lattice,
    pub(super) cuts: Cuts,
    pub(super) words: Words,
    pub(super) islands: Islands,
}

impl Board {
    pub fn new() -> Box<Self> {
        bytemuck::zeroed_box()
    }

    /// The search's features, once the islands are found.
    pub fn templates(&self) -> Templates<'_> {
        Templates { lattice: &self.lattice, islands: &self.islands }
    }

    /// The gap classifier's score for the cuts of `words`. The search's own leaves out all that was settled.
    pub fn merit(&self, words: &[Word]) -> i32 {
        words.iter().rev().skip(1).map(|word| i32::from(self.lattice.scores()[usize::from(word.end) + 1])).sum()
    }
}

/// The stages' weights, from a model file or from training.
#[derive(Clone, Copy)]
pub struct Stages<'a> {
    pub(super) tags: usize,
    pub(super) vectors: Vectors,
    pub(super) trie: Trie<'a>,
    pub(super) shapes: &'a Shapes,
    pub(super) traits: &'a AllTraits,
    pub(super) cut_duels: &'a Table,
    pub(super) rows: Rows<'a>,
    pub(super) tag_duels: &'a Table,
}

/// A part of the work whose vectors do not depend on the number of tags.
#[derive(Clone, Copy)]
enum Part<'a> {
    Gaps,
    CutDuels,
    Words,
    TagDuels,
    Islands(Reach, Option<Pruning<'a>>),
}

/// Some parts, waiting for an instruction set.
struct Parts<'a>(&'a Stages<'a>, &'a [Part<'a>], &'a [Atom], &'a mut Board);

impl Kernel for Parts<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let Self(stages, parts, atoms, Board { lattice, cuts, words, islands }) = self;
        let (traits, tags) = (stages.traits, stages.tags as u8);
        // Each part is a function of its own, and so has the registers to itself.
        macro_rules! apart {
            ($work:expr) => {
                simd.vectorize(
                    #[inline(always)]
                    || $work,
                )
            };
        }
        for &part in parts {
            match part {
                Part::Gaps => {
                    apart!(lattice.fill(atoms, stages.trie, stages.shapes));
                    apart!(cuts.mark(simd, lattice, atoms.len()));
                }
                Part::CutDuels => apart!(cuts.settle(simd, lattice, traits, stages.cut_duels)),
                Part::Words => apart!(words.list(simd, lattice, cuts, traits, atoms)),
                Part::TagDuels => apart!(tags::settle(simd, lattice, words, traits, stages.tag_duels)),
                Part::Islands(reach, pruning) => {
                    apart!(islands.find(Draft { atoms, lattice, cuts, words, traits, tags }, reach, pruning))
                }
            }
        }
    }
}

impl<'a> Stages<'a> {
    fn run(&self, parts: &[Part], atoms: &[Atom], board: &mut Board) {
        self.vectors.run_narrow(Parts(self, parts, atoms, board));
    }

    pub(super) fn score_gaps(&self, atoms: &[Atom], board: &mut Board) {
        self.run(&[Part::Gaps], atoms, board);
    }

    pub(super) fn cut(&self, atoms: &[Atom], board: &mut Board) {
        self.run(&[Part::Gaps, Part::CutDuels], atoms, board);
    }

    /// After [`Self::cut`].
    pub(super) fn guess(&self, atoms: &[Atom], board: &mut Board) {
        let Self { rows, tags, traits, .. } = *self;
        self.run(&[Part::Words], atoms, board);
        self.vectors.run(tags, Guess { rows, tags, traits, lattice: &board.lattice, atoms, words: &mut board.words });
    }

    /// After [`Self::cut`].
    pub(super) fn tag(&self, atoms: &[Atom], board: &mut Board) {
        self.guess(atoms, board);
        self.run(&[Part::TagDuels], atoms, board);
    }

    /// After [`Self::tag`].
    pub(super) fn find_islands(&self, atoms: &[Atom], reach: Reach, pruning: Option<Pruning>, board: &mut Board) {
        self.run(&[Part::Islands(reach, pruning)], atoms, board);
    }

    /// Every stage, for a search with this beam.
    pub fn prepare(&self, atoms: &[Atom], beam: usize, pruning: Option<Pruning>, board: &mut Board) {
        self.cut(atoms, board);
        self.tag(atoms, board);
        self.find_islands(atoms, Reach::of(beam), pruning, board);
    }

    pub(super) fn draft(&self, atoms: &'a [Atom], Board { lattice, cuts, words, .. }: &'a Board) -> Draft<'a> {
        Draft { atoms, lattice, cuts, words, traits: self.traits, tags: self.tags as u8 }
    }

    /// The piece's words, given those that the search made of the islands, whose ends count steps.
    pub fn finish(&self, atoms: &'a [Atom], board: &'a Board, searched: &[Word], words: &mut Vec<Word>) {
        board.islands.splice(self.draft(atoms, board), searched, words);
    }
}

//! Trains the `fast` stages, lays out each example's islands for the search, and writes the model.

mod adapt;
mod duels;
mod effort;
mod faculty;
mod gaps;
mod guesses;
mod lexicon;
mod search;

use super::compiled;
use super::guess::{CLASS_KEYS, WIDTHS};
use super::islands::Reach;
use super::stages::Board;
use super::templates::Templates;
use super::unit::Profile;
use crate::engine::Example;
use crate::engine::beam::pruning::Pruning;
use crate::engine::beam::update::Course;
use crate::learn::Weight;
use crate::model::Writer;
use crate::text::{Atom, Symbol};
use duels::Duels;
use effort::Effort;
use faculty::{Faculty, Lesson, Start};
use gaps::GapWeights;
use lexicon::{FOLDS, Lexicon, fold_of};
pub use search::WEIGHT_LIMIT;

/// With fewer examples than this the folds know next to nothing, and no stage would learn to trust what the model does
/// know. So each example is then also shown as the model will see it.
const FEW_EXAMPLES: usize = 200;

/// The examples, and all else that a model is learned from.
#[derive(Clone, Copy)]
pub struct Material<'a> {
    pub examples: &'a [Example],
    /// Word lists, the most trusted first.
    pub lists: &'a [Vec<Vec<Symbol>>],
    pub symbols: usize,
    pub tags: usize,
    pub seed: u64,
    pub threads: usize,
}

impl Material<'_> {
    fn atoms(&self) -> usize {
        self.examples.iter().map(|example| example.atoms.len()).sum()
    }
}

pub struct FastCourse {
    symbols: usize,
    tags: usize,
    faculty: Faculty,
    profiles: Vec<Profile>,
    confidence: Duels,
    examples: usize,
    /// Whether every other epoch of the search sees the examples as the model will.
    alternates: bool,
    /// How many examples have been opened.
    opened: usize,
    board: Box<Board>,
}

impl FastCourse {
    pub fn new(material: Material) -> Self {
        let effort = Effort::fresh(material.atoms(), material.seed);
        let lexicon = Lexicon::count(material.examples, material.lists, effort);
        let (gaps, rows) = (GapWeights::untrained(lexicon.profiles.len()), guesses::untrained(&lexicon.profiles));
        let start = Start { lexicon, gaps, cut_duels: Duels::empty(), rows, tag_duels: Duels::empty(), old_units: 0 };
        Self::train(material, effort, start, None)
    }

    fn train(material: Material, effort: Effort, start: Start, confidence: Option<Duels>) -> Self {
        let (Material { symbols, tags, .. }, examples) = (material, material.examples.len());
        let unseen = material.examples.iter().zip((0..examples).map(|index| fold_of(index, examples)));
        let seen = material.examples.iter().filter(|_| examples < FEW_EXAMPLES).map(|example| (example, FOLDS));
        let lessons = Vec::from_iter(unseen.chain(seen).map(|(example, fold)| Lesson {
            atoms: &example.atoms,
            gold: example.tags_by_atom(),
            fold,
        }));
        let (faculty, mut board) = (Faculty::train(material, effort, &start, &lessons), Board::new());
        let confidence = confidence.unwrap_or_else(|| faculty.calibrate(&lessons, &mut board));
        let (alternates, profiles) = (examples < FEW_EXAMPLES && !start.adapts(), start.lexicon.profiles);
        Self { symbols, tags, faculty, profiles, confidence, examples, alternates, opened: 0, board }
    }

    /// Prepares for the example with this index. Where the stages are sure of a gap and wrong, the search could do
    /// nothing, so it is not asked to.
    pub fn open(&mut self, index: usize, example: &Example, pruning: Option<Pruning>) {
        let as_in_use = self.alternates && self.opened / self.examples % 2 == 1;
        self.opened += 1;
        let fold = if as_in_use { FOLDS } else { fold_of(index, self.examples) };
        let (stages, board) = (self.faculty.stages(fold), &mut *self.board);
        stages.cut(&example.atoms, board);
        for (site, tag) in (1..).zip(example.tags_by_atom()) {
            let score = &mut board.cuts.scores[site];
            if score.abs() >= Reach::WIDEST.gap && (*score > 0) != tag.is_some() {
                *score = -*score;
            }
        }
        stages.tag(&example.atoms, board);
        stages.find_islands(&example.atoms, Reach::WIDEST, pruning, board);
    }
}

impl Course for FastCourse {
    type Features<'a> = Templates<'a>;

    fn features<'a>(&'a self, _atoms: &'a [Atom]) -> Templates<'a> {
        self.board.templates()
    }

    fn compile(&self, weights: &[Weight], chunks: usize, writer: &mut Writer) {
        let ((trie, pupil), profiles) = (self.faculty.graduate(), &self.profiles);
        // Those with the longest windows come first, so that the file itself is long enough to hold them.
        writer.required(compiled::HANDS, &trie.hands[..self.symbols]);
        writer.required(compiled::GUESS_ROWS, pupil.rows.rows());
        for (table, keys) in [profiles.len(), self.symbols, CLASS_KEYS].into_iter().enumerate() {
            writer.required(compiled::GUESS_TABLES[table], &pupil.rows.tables[table][..keys * WIDTHS[table]]);
        }
        search::write([self.symbols, profiles.len()], self.tags, weights, chunks, writer);
        writer.required(compiled::PROFILES, profiles);
        writer.required(compiled::SHAPES, &pupil.gaps.shapes[..]);
        let duels = compiled::DUELS.into_iter().zip([&pupil.cut_duels, &pupil.tag_duels, &self.confidence]);
        duels.clone().for_each(|([table, _], duels)| writer.required(table, &duels.table[..]));
        writer.required(compiled::TRIE, &trie.nodes);
        duels.for_each(|([_, keys], duels)| writer.required(keys, &duels.listed_keys()));
        writer.required(compiled::UNIT_GAPS, &pupil.gaps.units);
    }
}

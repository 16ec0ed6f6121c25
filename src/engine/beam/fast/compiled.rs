//! The `fast` weights in a model file.

use super::duel::{self, Key, PLACES};
use super::gaps::Shapes;
use super::guess::{self, WIDTHS};
use super::key::{self, Feature};
use super::stages::Stages;
use super::templates::Templates;
use super::trie::{Hands, Node, Trie};
use super::unit::{self, AllTraits, Profile};
use crate::engine::beam::ROWS;
use crate::engine::beam::features::Scorer;
use crate::engine::beam::lanes::{Vectors, chunks_for};
use crate::learn::Chunk;
use crate::model::{Container, Section, Window};

/// For each family of the search's features, the index of each one's row.
pub const SEARCH_TABLES: [&str; 3] = ["fast.chars", "fast.units", "fast.contexts"];
pub const PROFILES: &str = "fast.profiles";
pub const SHAPES: &str = "fast.shapes";
pub const HANDS: &str = "fast.hands";
pub const TRIE: &str = "fast.trie";
/// The tag-free weight that each row includes. Only listing the weights needs it.
pub const FREE: &str = "fast.free";
/// What each unit adds to its words' gap weights. Only adapting the model needs it.
pub const UNIT_GAPS: &str = "fast.unit-gaps";
pub const GUESS_ROWS: &str = "fast.guess-rows";
pub const GUESS_TABLES: [&str; 3] = ["fast.guess-units", "fast.guess-chars", "fast.guess-classes"];
/// Each table of duels, and the keys of its weights.
pub const DUELS: [[&str; 2]; 3] = [
    ["fast.cut-duels", "fast.cut-keys"],
    ["fast.tag-duels", "fast.tag-keys"],
    ["fast.confidence", "fast.confidence-keys"],
];

pub fn sections() -> Vec<&'static str> {
    let single = [PROFILES, SHAPES, HANDS, TRIE, FREE, UNIT_GAPS, GUESS_ROWS];
    [&single[..], &SEARCH_TABLES, &GUESS_TABLES, DUELS.as_flattened()].concat()
}

/// What a 16-bit index reaches.
const ALL: usize = 1 << 16;

pub struct Compiled {
    pub(super) tags: usize,
    pub(super) search_tables: [Window<u16>; 3],
    pub(super) rows: Window<Chunk>,
    pub(super) free: Section<i8>,
    pub(super) profiles: Section<Profile>,
    traits: Box<AllTraits>,
    pub(super) unit_gaps: Section<[i8; 8]>,
    guess_rows: Window<Chunk>,
    guess_tables: [Window<u16>; 3],
    /// In the order of [`DUELS`].
    pub(super) duels: [(Window<duel::Slot>, Section<Key>); 3],
    pub(super) shapes: Window<i8>,
    hands: Window<Hands>,
    nodes: Section<Node>,
}

impl Compiled {
    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        let profiles = container.section(PROFILES)?;
        let tables = |names: [&str; 3], widths: [usize; 3]| {
            let [a, b, c] = [0, 1, 2].map(|table| container.window(names[table], ALL * widths[table]));
            Ok::<_, String>([a?, b?, c?])
        };
        let duels = |index: usize| {
            let [table, keys] = DUELS[index];
            Ok::<_, String>((container.window(table, PLACES)?, container.section(keys)?))
        };
        Ok(Self {
            tags,
            search_tables: tables(SEARCH_TABLES, key::WIDTHS)?,
            rows: container.window(ROWS, ALL * chunks_for(tags))?,
            free: container.section(FREE)?,
            traits: unit::traits(&profiles),
            unit_gaps: container.section(UNIT_GAPS)?,
            guess_rows: container.window(GUESS_ROWS, ALL * chunks_for(tags))?,
            guess_tables: tables(GUESS_TABLES, WIDTHS)?,
            duels: [duels(0)?, duels(1)?, duels(2)?],
            profiles,
            shapes: container.window(SHAPES, size_of::<Shapes>())?,
            hands: container.window(HANDS, ALL)?,
            nodes: container.section(TRIE)?,
        })
    }

    pub(super) fn trie(&self) -> Trie<'_> {
        Trie { nodes: &self.nodes, hands: self.hands.array() }
    }

    pub(super) fn symbols(&self) -> usize {
        self.hands.stored().len()
    }

    fn guess_rows(&self) -> guess::Rows<'_> {
        guess::Rows { tables: self.guess_tables.each_ref().map(Window::all), rows: self.guess_rows.all() }
    }

    /// Each feature of the guesses that has a row, with its weight for each tag.
    pub(super) fn guess_weights(&self) -> impl Iterator<Item = (guess::Feature, &[i8])> {
        let used = |table: usize| {
            let places = self.guess_tables[table].stored().iter().enumerate();
            places.filter(|&(_, &row)| row != 0).map(move |(place, _)| (table, place))
        };
        let row = |feature| (feature, &self.guess_rows().row(feature, chunks_for(self.tags))[..self.tags]);
        (0..WIDTHS.len()).flat_map(used).map(row)
    }

    pub fn stages(&self, vectors: Vectors) -> Stages<'_> {
        let (trie, shapes, rows) = (self.trie(), self.shapes.array(), self.guess_rows());
        let (cut_duels, tag_duels) = (self.duels[0].0.array(), self.duels[1].0.array());
        Stages { tags: self.tags, vectors, trie, shapes, traits: &self.traits, cut_duels, rows, tag_duels }
    }

    pub fn calibration(&self) -> &duel::Table {
        self.duels[2].0.array()
    }

    /// The search's weights.
    pub fn scorer(&self) -> Indexed<'_> {
        let [chars, units, contexts] = &self.search_tables;
        Indexed { chars: chars.array(), units: units.array(), contexts: contexts.array(), rows: self.rows.all() }
    }
}

#[derive(Clone, Copy)]
pub struct Indexed<'a> {
    chars: &'a [u16; ALL * key::WIDTHS[0]],
    units: &'a [u16; ALL * key::WIDTHS[1]],
    contexts: &'a [u16; ALL],
    rows: &'a [Chunk],
}

impl<'a> Scorer<'a, Templates<'_>> for Indexed<'a> {
    type Rows<const N: usize> = &'a [[Chunk; N]; ALL];

    #[inline(always)]
    fn rows<const N: usize>(&self) -> Self::Rows<N> {
        self.rows.as_chunks().0.first_chunk().expect("the window has that many rows")
    }

    #[inline(always)]
    fn find(&self, feature: Feature, _at: usize) -> (i8, usize) {
        (0, [&self.chars[..], self.units, self.contexts][feature.family as usize][feature.place()].into())
    }
}

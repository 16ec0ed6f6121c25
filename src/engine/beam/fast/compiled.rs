//! The `fast` weights in a model file.
//!
//! Equal rows are stored once, and have 16-bit indices. A symbol or a unit has an entry for each of its templates: its
//! row, or for a template with a second value the base of its row in a double array of pairs.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::gaps::Shapes;
use super::key::{Family, Feature, SLOTS, Second};
use super::lattice::{Lattice, Outlooks, outlooks};
use super::templates::Templates;
use super::trie::{Hands, Node, Trie};
use super::unit::Profile;
use crate::engine::Word;
use crate::engine::beam::ROWS;
use crate::engine::beam::features::Scorer;
use crate::engine::beam::lanes::chunks_for;
use crate::learn::Chunk;
use crate::memory::prefetch;
use crate::model::{Container, Section, Window};
use crate::text::Atom;

pub const CHARS: &str = "fast.chars";
pub const UNITS: &str = "fast.units";
pub const CONTEXTS: &str = "fast.contexts";
pub const PAIRS: &str = "fast.pairs";
pub const PROFILES: &str = "fast.profiles";
pub const SHAPES: &str = "fast.shapes";
pub const HANDS: &str = "fast.hands";
pub const TRIE: &str = "fast.trie";
/// The tag-free weight that each row includes. Only listing the weights needs it.
pub const FREE: &str = "fast.free";
pub const SECTIONS: [&str; 9] = [CHARS, UNITS, CONTEXTS, PAIRS, PROFILES, SHAPES, HANDS, TRIE, FREE];

pub type Slots = [u32; SLOTS];
/// What a 16-bit index reaches.
const ALL: usize = 1 << 16;

/// A place of the double array: a pair's second value, and its row.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Pair {
    pub label: u16,
    pub row: u16,
}

pub struct Compiled {
    pub(super) tags: usize,
    pub(super) chars: Window<Slots>,
    pub(super) units: Window<Slots>,
    pub(super) contexts: Window<u16>,
    pub(super) pairs: Section<Pair>,
    pub(super) rows: Window<Chunk>,
    pub(super) free: Section<i8>,
    pub(super) profiles: Section<Profile>,
    outlooks: Box<Outlooks>,
    pub(super) shapes: Window<i8>,
    hands: Window<Hands>,
    nodes: Section<Node>,
}

impl Compiled {
    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        let profiles = container.section(PROFILES)?;
        Ok(Self {
            tags,
            chars: container.window(CHARS, ALL)?,
            units: container.window(UNITS, ALL)?,
            contexts: container.window(CONTEXTS, ALL)?,
            pairs: container.section(PAIRS)?,
            rows: container.window(ROWS, ALL * chunks_for(tags))?,
            free: container.section(FREE)?,
            outlooks: outlooks(&profiles, tags),
            profiles,
            shapes: container.window(SHAPES, size_of::<Shapes>())?,
            hands: container.window(HANDS, ALL)?,
            nodes: container.section(TRIE)?,
        })
    }

    pub(super) fn trie(&self) -> Trie<'_> {
        Trie { nodes: &self.nodes, hands: self.hands.array() }
    }

    pub fn prepare<'a>(&'a self, atoms: &[Atom], lattice: &'a mut Lattice) -> (Templates<'a>, Indexed<'a>) {
        lattice.fill(atoms, self.trie(), self.shapes.array());
        lattice.divide(atoms, &self.outlooks, self.tags as u8);
        let (chars, units, contexts) = (self.chars.array(), self.units.array(), self.contexts.array());
        (Templates { lattice }, Indexed { chars, units, contexts, pairs: &self.pairs, rows: self.rows.all() })
    }
}

/// The gap classifier's score for the cuts of `words`. The search's own leaves out all that was settled.
pub fn merit(lattice: &Lattice, words: &[Word]) -> i32 {
    words.iter().rev().skip(1).map(|word| i32::from(lattice.scores[usize::from(word.end) + 2])).sum()
}

#[derive(Clone, Copy)]
pub struct Indexed<'a> {
    chars: &'a [Slots; ALL],
    units: &'a [Slots; ALL],
    contexts: &'a [u16; ALL],
    pairs: &'a [Pair],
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
        if feature.second_is() == Second::Nothing {
            return (0, usize::from(self.entry(feature) as u16));
        }
        let Some(pair) = self.pairs.get(self.entry(feature) as usize + usize::from(feature.second)) else {
            return (0, past_the_end());
        };
        (0, select_unpredictable(pair.label == feature.second, pair.row.into(), 0))
    }

    #[inline(always)]
    fn foresee(&self, feature: Feature) -> Option<usize> {
        if feature.second_is() == Second::Nothing {
            return Some(self.entry(feature) as usize);
        }
        prefetch(self.pairs.as_ptr().wrapping_add(self.entry(feature) as usize + usize::from(feature.second)));
        None
    }
}

impl Indexed<'_> {
    #[inline(always)]
    fn entry(&self, feature: Feature) -> u32 {
        match feature.family {
            Family::Char => self.chars[usize::from(feature.key)][feature.slot],
            Family::Unit => self.units[usize::from(feature.key)][feature.slot],
            Family::Context => self.contexts[usize::from(feature.context())].into(),
        }
    }
}

/// The row of zeros, for a base that only a crafted file has.
#[cold]
fn past_the_end() -> usize {
    0
}

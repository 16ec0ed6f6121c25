//! The `fast` weights in a model file.
//!
//! Every feature but a bigram has its own row at a place computed from its key, with its tag-free weight already added
//! to each lane. Bigrams are too many for that: their handles lie in the trie, and equal rows are shared.

use std::collections::HashMap;

use super::key::{Family, Feature, Sizes};
use super::lattice::{Lattice, Site};
use super::templates::Templates;
use super::trie::{Entries, Node, OwnedTrie, Trie};
use super::unit::{self, MAX_WORD, Profile, Unit};
use crate::engine::beam::ROWS;
use crate::engine::beam::features::{Scorer, resolve, row};
use crate::engine::beam::lanes::chunks_for;
use crate::engine::beam::names::{Describer, Names};
use crate::learn::{Chunk, FREE_LANE, Weight, pack_rows};
use crate::memory::prefetch;
use crate::model::{Container, Section, Writer};
use crate::text::{Atom, Symbol};

const SYMBOLS: &str = "fast.symbols";
const UNITS: &str = "fast.units";
const DENSE: &str = "fast.dense";
/// The tag-free weight that each dense row includes. Only listing the weights needs it.
const FREE: &str = "fast.free";
const TRIE: &str = "fast.trie";
const PILOTS: &str = "fast.pilots";
pub const SECTIONS: [&str; 6] = [PILOTS, SYMBOLS, UNITS, DENSE, FREE, TRIE];

/// A weight and a tag-free weight must fit in one byte together.
pub const WEIGHT_LIMIT: i8 = i8::MAX / 2;

/// Where each family's dense rows start. A key's slots are adjacent.
#[derive(Clone, Copy)]
struct Layout([usize; Family::INDEXED.len() + 1]);

impl Layout {
    fn new(sizes: Sizes) -> Self {
        let mut starts = [0; Family::INDEXED.len() + 1];
        for (index, family) in Family::INDEXED.into_iter().enumerate() {
            starts[index + 1] = starts[index] + family.keys(sizes) * family.slots();
        }
        Self(starts)
    }

    fn rows(&self) -> usize {
        self.0[Family::INDEXED.len()]
    }

    #[inline(always)]
    fn place(&self, feature: Feature) -> usize {
        self.0[feature.family as usize] + within_family(feature)
    }

    fn families<'a>(&self, dense: &'a [Chunk], chunks: usize) -> [&'a [Chunk]; Family::INDEXED.len()] {
        std::array::from_fn(|family| &dense[self.0[family] * chunks..self.0[family + 1] * chunks])
    }
}

#[inline(always)]
fn within_family(feature: Feature) -> usize {
    feature.key as usize * feature.family.slots() + feature.slot
}

/// `weights` is sorted, and `entries` is the lexicon.
pub fn write(
    weights: &[Weight],
    chunks: usize,
    sizes: Sizes,
    mut entries: Entries,
    units: &[Profile],
    writer: &mut Writer,
) {
    let layout = Layout::new(sizes);
    let (indexed, bigrams) =
        weights.split_at(weights.partition_point(|w| Feature::unpack(w.key).family != Family::Bigram));

    let (mut dense, mut free) = (vec![Chunk::default(); layout.rows() * chunks], vec![0; layout.rows()]);
    for weight in indexed {
        let place = layout.place(Feature::unpack(weight.key));
        let lanes = &mut dense[place * chunks..].as_flattened_mut()[..=sizes.tags];
        if weight.lane == FREE_LANE {
            free[place] = weight.value;
            lanes.iter_mut().for_each(|lane| *lane += weight.value);
        } else {
            lanes[usize::from(weight.lane)] += weight.value;
        }
    }

    let (handles, rows) = pack_rows(bigrams, chunks);
    for (key, handle) in handles {
        let Feature { key, slot, .. } = Feature::unpack(key);
        entries.entry(vec![Symbol((key >> 16) as u16), Symbol(key as u16)]).or_default().bigram[slot] = handle;
    }
    writer.required(DENSE, &dense);
    writer.required(ROWS, &rows);
    let trie = OwnedTrie::build(sizes.symbols, &entries);
    writer.required(TRIE, trie.view().nodes);
    writer.required(PILOTS, trie.view().pilots);
    writer.required(SYMBOLS, &[sizes.symbols as u16]);
    writer.required(UNITS, units);
    writer.optional(FREE, &free);
}

pub struct Compiled {
    sizes: Sizes,
    layout: Layout,
    dense: Section<Chunk>,
    free: Section<i8>,
    nodes: Section<Node>,
    pilots: Section<u16>,
    profiles: Section<Profile>,
}

impl Compiled {
    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        let (dense, free) = (container.section(DENSE)?, container.section(FREE)?);
        let (nodes, pilots, profiles) =
            (container.section(TRIE)?, container.section(PILOTS)?, container.section(UNITS)?);
        let symbols = container.section::<u16>(SYMBOLS)?.first().map_or(0, |&symbols| symbols.into());
        let sizes = Sizes { symbols, units: usize::from(Unit::FIRST_WORD.0) + profiles.len(), tags };
        let layout = Layout::new(sizes);
        if dense.len() != layout.rows() * chunks_for(tags)
            || free.len() != layout.rows()
            || nodes.is_empty()
            || pilots.is_empty()
        {
            return Err("the model file is damaged: its tables do not match their sizes".into());
        }
        Ok(Self { sizes, layout, dense, free, nodes, pilots, profiles })
    }

    fn trie(&self) -> Trie<'_> {
        Trie { nodes: &self.nodes, pilots: &self.pilots }
    }

    pub fn prepare<'a>(
        &'a self,
        atoms: &[Atom],
        lattice: &'a mut Lattice,
        rows: &'a [Chunk],
    ) -> (Templates<'a>, Indexed<'a>) {
        let chunks = chunks_for(self.sizes.tags);
        let families = self.layout.families(&self.dense, chunks);
        // Rare characters' and bigrams' rows are the search's cache misses, and here they are known well ahead.
        lattice.fill(atoms, self.trie(), |site: &Site| {
            let first = within_family(Family::Char.feature(0, site.symbol.0)) * chunks;
            for line in 0..3 {
                prefetch(families[Family::Char as usize].as_ptr().wrapping_add(first + 4 * line));
            }
            for handle in site.bigram {
                prefetch(rows.as_ptr().wrapping_add(handle.row() * chunks + 1));
            }
        });
        (Templates { sites: lattice.sites(), tags: self.sizes.tags }, Indexed { families, rows })
    }

    pub fn weights(&self, rows: &[Chunk], chunks: usize) -> Vec<Weight> {
        let mut found = Vec::new();
        for family in Family::INDEXED {
            for (key, slot) in
                (0..family.keys(self.sizes)).flat_map(|key| (0..family.slots()).map(move |slot| (key, slot)))
            {
                let feature = family.feature(slot, key as u32);
                let place = self.layout.place(feature);
                let (lanes, free) =
                    (&self.dense[place * chunks..].as_flattened()[..=self.sizes.tags], self.free[place]);
                let lanes =
                    (0..FREE_LANE).zip(lanes.iter().map(|lane| lane.wrapping_sub(free))).chain([(FREE_LANE, free)]);
                found.extend(lanes.filter(|&(_, value)| value != 0).map(|(lane, value)| Weight {
                    key: feature.into(),
                    lane,
                    value,
                }));
            }
        }
        for (index, node) in self.nodes.iter().enumerate() {
            if let [first, second] = self.trie().spelling(index, 2)[..] {
                for (slot, handle) in node.bigram.into_iter().enumerate() {
                    found.extend(handle.weights(Feature::bigram(slot, first, second, handle).into(), rows, chunks));
                }
            }
        }
        found
    }

    pub fn describer<'a>(&'a self, names: &'a Names) -> Describer<'a> {
        let nodes: HashMap<usize, usize> = self.nodes.iter().map(|node| node.unit.0.into()).zip(0..).collect();
        let word = move |unit| {
            let symbols = nodes.get(&unit).map(|&node| self.trie().spelling(node, MAX_WORD)).unwrap_or_default();
            symbols.iter().map(|symbol| names.symbol(symbol.0.into())).collect()
        };
        Box::new(move |key| {
            let Feature { family, slot, key, .. } = Feature::unpack(key);
            let unit = |unit| unit::describe(unit, &self.profiles, names, &word);
            (
                family.templates()[slot % family.slots()],
                family.describe(slot, key as usize, self.sizes.tags, names, unit),
            )
        })
    }
}

#[derive(Clone, Copy)]
pub struct Indexed<'a> {
    families: [&'a [Chunk]; Family::INDEXED.len()],
    rows: &'a [Chunk],
}

impl<'a> Scorer<'a, Templates<'_>> for Indexed<'a> {
    #[inline(always)]
    fn find<const N: usize>(&self, feature: Feature, _at: usize) -> (i8, &'a [Chunk; N]) {
        match feature.family {
            Family::Bigram => resolve(self.rows, feature.handle),
            family => (0, row(self.families[family as usize], within_family(feature))),
        }
    }
}

//! Features that are found by indexing, as those of the tag classifier and the search are. Each has a row of weights.
//!
//! A feature is a 16-bit *key*, such as a word class, in a *slot* that tells its template from the others with such
//! keys. A table gives the row of each. The slots of one key lie together, so they share a cache line. All of this is
//! part of the model format.

use fearless_simd::prelude::*;

use super::buffers::INDICES;
use crate::simd::{Chunk, Ints, Rows, Width, gather};

/// How many slots a symbol has.
pub const SYMBOL_SLOTS: usize = 16;

/// What the keys are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Table {
    Words,
    Symbols,
    /// Anything else. Each slot has keys of its own, in a range of the table.
    Contexts,
}

#[derive(Clone, Copy)]
pub struct Template {
    pub table: Table,
    /// Its first.
    pub slot: u8,
}

impl Template {
    #[inline(always)]
    pub fn feature(self, key: u16) -> Feature {
        self.variant(0, key)
    }

    /// For a template with a slot for each of several variants.
    #[inline(always)]
    pub fn variant(self, variant: u8, key: u16) -> Feature {
        Feature { table: self.table, key, slot: self.slot + variant }
    }
}

/// A template with its values, which are numbers or batches of them.
#[derive(Clone, Copy)]
pub struct Lookup<Value> {
    pub template: Template,
    pub key: Value,
    pub variant: Option<Value>,
}

impl Lookup<u16> {
    #[inline(always)]
    pub fn feature(self) -> Feature {
        self.template.variant(self.variant.unwrap_or(0) as u8, self.key)
    }
}

/// They sort in the order of the tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Feature {
    pub table: Table,
    pub key: u16,
    pub slot: u8,
}

/// The key that the search's perceptron knows it by.
impl From<Feature> for u64 {
    #[inline(always)]
    fn from(feature: Feature) -> Self {
        let table = match feature.table {
            Table::Symbols => 0,
            Table::Words => 1,
            Table::Contexts => 2,
        };
        table << 24 | u64::from(feature.slot) << 16 | u64::from(feature.key)
    }
}

/// Where each slot's keys start in the table of contexts, and then where the last ones end.
pub type ContextStarts = &'static [u16];

/// The weights of a stage whose word classes have `WORD_SLOTS` slots. Each table, and the table of rows, is as long as a
/// 16-bit index reaches.
#[derive(Clone, Copy)]
pub struct IndexedWeights<'a, const WORD_SLOTS: usize> {
    pub words: &'a [[u16; WORD_SLOTS]; INDICES],
    pub symbols: &'a [[u16; SYMBOL_SLOTS]; INDICES],
    pub contexts: &'a [u16; INDICES],
    pub rows: &'a [Chunk],
}

impl<'a, const WORD_SLOTS: usize> IndexedWeights<'a, WORD_SLOTS> {
    /// Row 0 is all zeros, for a feature with no weights.
    #[inline(always)]
    pub fn row_index(&self, feature: Feature, context_starts: ContextStarts) -> usize {
        let key = usize::from(feature.key);
        let slot = usize::from(feature.slot);
        let index = match feature.table {
            Table::Words => self.words[key][slot % WORD_SLOTS],
            Table::Symbols => self.symbols[key][slot % SYMBOL_SLOTS],
            Table::Contexts => self.contexts[usize::from(context_starts[slot].wrapping_add(feature.key))],
        };
        index.into()
    }

    /// The same for a batch of features of one template, each with its key and its variant.
    #[inline(always)]
    pub fn row_indices<S: Simd>(&self, lookup: Lookup<Ints<S>>, context_starts: ContextStarts) -> Ints<S> {
        let Lookup { template: Template { table, slot }, key, variant } = lookup;
        let slots = variant.unwrap_or(Ints::splat(key.simd, 0)) + u32::from(slot);
        match table {
            Table::Words => gather(self.words.as_flattened(), key * WORD_SLOTS as u32 + slots),
            Table::Symbols => gather(self.symbols.as_flattened(), key * SYMBOL_SLOTS as u32 + slots),
            Table::Contexts => gather(self.contexts, key + u32::from(context_starts[usize::from(slot)])),
        }
    }

    /// For vector code.
    #[inline(always)]
    pub fn rows<S, const N: usize>(&self, width: Width<S, N>) -> Rows<'a, N> {
        Rows::for_narrow_index(width, self.rows)
    }

    /// For other code: a row's weight in each lane, where rows have so many `chunks`.
    #[cfg(feature = "cli")]
    pub fn row(&self, index: usize, chunks: usize) -> &'a [i8] {
        self.rows[index * chunks..][..chunks].as_flattened()
    }
}

/// Each `CONSTANT = Table[slot], "name", ValueKind;` defines a [`Template`], and adds it to `DESCRIPTIONS`. A template
/// that takes several slots ends with `, NAMES`, which has the name of each.
macro_rules! templates {
    ($(
        $(#[$about:meta])*
        $visibility:vis $constant:ident = $table:ident[$slot:literal], $name:literal, $key:ident $(, $variants:expr)?;
    )*) => {
        $($(#[$about])* $visibility const $constant: Template = Template { table: Table::$table, slot: $slot };)*

        #[cfg(feature = "cli")]
        pub const DESCRIPTIONS: &[super::descriptions::IndexedTemplate<Template>] = &[$(
            super::descriptions::IndexedTemplate {
                template: $constant,
                name: $name,
                key: super::descriptions::ValueKind::$key,
                variants: templates!(@variants $($variants)?),
            }
        ),*];
    };
    (@variants) => { &[] };
    (@variants $variants:expr) => { &$variants };
}
pub(super) use templates;

#[cfg(feature = "cli")]
#[test]
fn every_template_has_slots_of_its_own() {
    use super::{search_features as search, tag_classifier as tags};
    for (descriptions, word_slots, context_starts) in [
        (search::DESCRIPTIONS, search::WORD_SLOTS, search::CONTEXT_STARTS),
        (tags::DESCRIPTIONS, tags::WORD_SLOTS, tags::CONTEXT_STARTS),
    ] {
        let mut taken = std::collections::BTreeSet::new();
        for description in descriptions {
            let Template { table, slot } = description.template;
            let slots = match table {
                Table::Words => word_slots,
                Table::Symbols => SYMBOL_SLOTS,
                Table::Contexts => context_starts.len() - 1,
            };
            for slot in (usize::from(slot)..).take(description.variants.len().max(1)) {
                assert!(slot < slots && taken.insert((table, slot)), "{}: slot {slot} is not free", description.name);
            }
        }
    }
}

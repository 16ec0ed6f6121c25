//! Reads a `fast` model's weights back, and spells out their features.

use std::collections::HashMap;

use super::compiled::Compiled;
use super::cuts::CutCase;
use super::duel::{Case, Sort};
use super::guess::{self, WIDTHS};
use super::judge::WordCase;
use super::key::{self, CONTEXT_STARTS, Family, Feature, KINDS, LEVELS};
use super::tags::TagCase;
use super::unit::{self, MAX_WORD};
use crate::engine::ListedWeight;
use crate::engine::beam::lanes::chunks_for;
use crate::engine::names::{Describer, Names};
use crate::learn::{FREE_LANE, Weight};
use crate::text::{Class, Symbol};

/// By how many of the atoms lie before the gap, from -1 on.
const GAPS: [&str; 9] = ["gap -1", "gap 0", "gap 1", "gap 2", "gap 3", "gap 4", "gap 5", "gap 6", "gap 7"];

fn spell(names: &Names, symbols: &[Symbol]) -> String {
    symbols.iter().map(|symbol| names.symbol(symbol.0.into())).collect()
}

/// A class, after a sign if its atom repeats the one before.
fn shape(shape: usize) -> String {
    format!("{}{}", if shape & 8 == 0 { "" } else { "=" }, Class::NAMES.get(shape & 7).unwrap_or(&"?"))
}

/// Spells out what `Lattice::classes` gives.
fn classes(key: usize) -> String {
    let [before, first, last, after] = [9, 6, 3, 0].map(|shift| shape(key >> shift & 7));
    format!("{before} {first} {}{last} {after}", ["", "= ", "… ", "=… "][key >> 12 & 3])
}

impl Compiled {
    /// The weights of the search.
    pub fn weights(&self) -> Vec<Weight> {
        let mut found = Vec::new();
        let mut list = |feature: Feature, row: u16| {
            let Some(&free) = self.free.get(usize::from(row)) else { return };
            let lanes = self.rows.all()[usize::from(row) * chunks_for(self.tags)..].as_flattened()[..=self.tags].iter();
            let lanes = (0..FREE_LANE).zip(lanes.map(|lane| lane.wrapping_sub(free))).chain([(FREE_LANE, free)]);
            let key = feature.into();
            found.extend(lanes.filter(|&(_, value)| value != 0).map(|(lane, value)| Weight { key, lane, value }));
        };
        let lens = [self.symbols() * key::WIDTHS[0], self.profiles.len() * key::WIDTHS[1], CONTEXT_STARTS[4].into()];
        for (family, (table, len)) in Family::ALL.into_iter().zip(self.search_tables.iter().zip(lens)) {
            let rows = table.stored().iter().take(len).enumerate();
            rows.filter(|&(_, &row)| row != 0).for_each(|(place, &row)| list(family.at(place), row));
        }
        found
    }

    /// Spells out units.
    fn unit_names<'a>(&'a self, names: &'a Names) -> impl Fn(usize) -> String {
        let entries = self.trie().entries(self.symbols(), MAX_WORD);
        let words: HashMap<_, _> = entries.into_iter().map(|(symbols, node)| (node.unit.index(), symbols)).collect();
        move |unit| {
            let word = |unit| words.get(&unit).map(|symbols| spell(names, symbols)).unwrap_or_default();
            unit::describe(unit, &self.profiles, names, word)
        }
    }

    pub fn describer<'a>(&'a self, names: &'a Names) -> Describer<'a> {
        let unit = self.unit_names(names);
        Box::new(move |key| {
            let feature = Feature::unpack(key);
            let (key, levels) = (usize::from(feature.key), usize::from(LEVELS));
            let values = match (feature.family, feature.slot) {
                (Family::Char, slot) if slot < 3 * KINDS.len() => {
                    format!("{} {}", names.symbol(key), KINDS[slot % KINDS.len()])
                }
                (Family::Char, _) => names.symbol(key).into(),
                (Family::Unit, _) => unit(key),
                (Family::Context, 0) => names.tag(key).into(),
                (Family::Context, 1) => format!("{} {}", key / levels, key % levels),
                (Family::Context, 2) => key.to_string(),
                (Family::Context, _) => classes(key),
            };
            (feature.template(), values)
        })
    }

    /// The weights of the stages before the search.
    pub fn stage_listing(&self, names: &Names) -> Vec<ListedWeight> {
        let unit = self.unit_names(names);
        [self.gap_listing(names), self.guess_listing(names, &unit), self.duel_listing(names, &unit)]
            .into_iter()
            .flatten()
            .collect()
    }

    fn guess_listing(&self, names: &Names, unit: impl Fn(usize) -> String) -> Vec<ListedWeight> {
        let mut listed = Vec::new();
        for ((table, place), row) in self.guess_weights() {
            let (key, slot) = (place / WIDTHS[table], place % WIDTHS[table]);
            let (template, values) = match table {
                guess::UNITS => (["guess: w0", "guess: w1", "guess: w-1", "?"][slot], unit(key)),
                guess::SYMBOLS => {
                    let kind = format!("<{} {}>", slot % 8 / 2, ["unknown", "known"][slot % 2]);
                    (["guess: first kind", "guess: last kind"][slot / 8], format!("{} {kind}", names.symbol(key)))
                }
                _ => ("guess: classes", classes(key)),
            };
            let weights = (0..).zip(row).filter(|&(_, &value)| value != 0);
            listed.extend(
                weights.map(|(tag, &value)| ListedWeight::new(template, values.clone(), names.lane(tag), value)),
            );
        }
        listed
    }

    fn duel_listing(&self, names: &Names, unit: impl Fn(usize) -> String) -> Vec<ListedWeight> {
        let spell = |(sort, &value): (&Sort, &u16)| match (sort, usize::from(value)) {
            (Sort::Number, value) => value.to_string(),
            (Sort::Symbol, value) => names.symbol(value).into(),
            (Sort::Unit, value) => unit(value),
            (Sort::Tag, value) => unit::describe_usual(value, names),
            (Sort::TwoTags, value) => format!("{}>{}", names.tag(value >> 8), names.tag(value & 255)),
        };
        let mut listed = Vec::new();
        let templates = [CutCase::templates(), TagCase::templates(), WordCase::templates()];
        for ((table, keys), templates) in self.duels.iter().zip(templates) {
            for (slot, [template, values @ ..]) in table.all().iter().filter(|slot| slot.weight != 0).zip(keys.iter()) {
                let Some((name, sorts)) = templates.get(usize::from(*template).wrapping_sub(1)) else { continue };
                let values = Vec::from_iter(sorts.iter().zip(values).map(spell)).join(" ");
                listed.push(ListedWeight::new(*name, values, None, slot.weight));
            }
        }
        listed
    }

    fn gap_listing(&self, names: &Names) -> Vec<ListedWeight> {
        let mut listed = Vec::new();
        for (symbols, node) in self.trie().entries(self.symbols(), MAX_WORD) {
            let weights = GAPS[usize::from(symbols.len() > 2)..].iter().zip(node.weights.weights(symbols.len()));
            for (&template, value) in weights.filter(|&(_, value)| value != 0) {
                listed.push(ListedWeight::new(template, spell(names, &symbols), None, value));
            }
        }
        for (key, &value) in self.shapes.all().iter().enumerate().filter(|&(_, &value)| value != 0) {
            let values = [12, 8, 4, 0].map(|shift| shape(key >> shift)).join(" ");
            listed.push(ListedWeight::new("gap 2, classes", values, None, value));
        }
        listed
    }
}

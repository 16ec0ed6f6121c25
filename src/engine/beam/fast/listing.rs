//! Reads a `fast` model's weights back, and spells out their features.

use std::collections::HashMap;

use super::array::VACANT;
use super::compiled::Compiled;
use super::key::{CONTEXT_STARTS, Family, Feature, LEVELS, Second};
use super::unit::{self, MAX_WORD};
use crate::engine::ListedWeight;
use crate::engine::beam::lanes::chunks_for;
use crate::engine::names::{Describer, Names};
use crate::learn::{FREE_LANE, Weight};
use crate::text::{Class, Symbol};

const KINDS: [&str; 5] = ["<1>", "<2 unknown>", "<2 known>", "<3+ unknown>", "<3+ known>"];
/// By how many of the atoms lie before the gap, from -1 on.
const GAPS: [&str; 9] = ["gap -1", "gap 0", "gap 1", "gap 2", "gap 3", "gap 4", "gap 5", "gap 6", "gap 7"];

fn spell(names: &Names, symbols: &[Symbol]) -> String {
    symbols.iter().map(|symbol| names.symbol(symbol.0.into())).collect()
}

/// A class, after a sign if its atom repeats the one before.
fn shape(shape: usize) -> String {
    format!("{}{}", if shape & 8 == 0 { "" } else { "=" }, Class::NAMES.get(shape & 7).unwrap_or(&"?"))
}

impl Compiled {
    /// The weights of the search.
    pub fn weights(&self) -> Vec<Weight> {
        let mut pairs = HashMap::<usize, Vec<_>>::new();
        for (index, pair) in self.pairs.iter().enumerate().filter(|(_, pair)| pair.label != VACANT) {
            pairs.entry(index.wrapping_sub(pair.label.into())).or_default().push(*pair);
        }
        let mut found = Vec::new();
        let mut list = |feature: Feature, row: u16| {
            let Some(&free) = self.free.get(usize::from(row)) else { return };
            let lanes = self.rows.all()[usize::from(row) * chunks_for(self.tags)..].as_flattened()[..=self.tags].iter();
            let lanes = (0..FREE_LANE).zip(lanes.map(|lane| lane.wrapping_sub(free))).chain([(FREE_LANE, free)]);
            let key = feature.into();
            found.extend(lanes.filter(|&(_, value)| value != 0).map(|(lane, value)| Weight { key, lane, value }));
        };
        for (family, keys) in [(Family::Char, self.chars.stored()), (Family::Unit, self.units.stored())] {
            for (key, slots) in (0..=u16::MAX).zip(keys) {
                for ((slot, &(_, second)), &entry) in family.templates().iter().enumerate().zip(slots) {
                    if second == Second::Nothing {
                        list(family.feature(slot, key), entry as u16);
                    } else {
                        let pairs = pairs.remove(&(entry as usize)).unwrap_or_default();
                        pairs.into_iter().for_each(|pair| list(family.pair(slot, key, pair.label), pair.row));
                    }
                }
            }
        }
        for (slot, range) in CONTEXT_STARTS.windows(2).enumerate() {
            let rows = (0..).zip(&self.contexts.all()[range[0].into()..range[1].into()]);
            rows.filter(|&(_, &row)| row != 0).for_each(|(key, &row)| list(Family::Context.feature(slot, key), row));
        }
        found
    }

    pub fn describer<'a>(&'a self, names: &'a Names) -> Describer<'a> {
        let entries = self.trie().entries(self.chars.stored().len(), MAX_WORD);
        let words: HashMap<_, _> = entries.into_iter().map(|(symbols, node)| (node.unit.index(), symbols)).collect();
        Box::new(move |key| {
            let feature = Feature::unpack(key);
            let (key, second, levels) = (usize::from(feature.key), usize::from(feature.second), usize::from(LEVELS));
            let word = |unit| words.get(&unit).map(|symbols| spell(names, symbols)).unwrap_or_default();
            let first = match (feature.family, feature.slot) {
                (Family::Char, _) => names.symbol(key).into(),
                (Family::Unit, _) => unit::describe(key, &self.profiles, names, word),
                (Family::Context, 0) => names.tag(key).into(),
                (Family::Context, 1) => format!("{} {}", key / levels, key % levels),
                (Family::Context, 2) => key.to_string(),
                (Family::Context, _) => {
                    let middle = ["", "= ", "… ", "=… "][key >> 13 & 3];
                    let [before, first, last, after] = [key >> 10 & 7, key >> 6 & 15, key >> 3 & 7, key & 7].map(shape);
                    format!("{before} {first} {middle}{last} {after}")
                }
            };
            let values = match feature.second_is() {
                Second::Nothing => first,
                Second::Symbol => format!("{first} {}", names.symbol(second)),
                Second::Tag => format!("{first} {}", names.tag(second)),
                Second::Kind => format!("{first} {}", KINDS.get(second).unwrap_or(&"?")),
            };
            (feature.family.templates()[feature.slot].0, values)
        })
    }

    /// The weights of the gap classifier.
    pub fn gap_listing(&self, names: &Names) -> Vec<ListedWeight> {
        let mut listed = Vec::new();
        for (symbols, node) in self.trie().entries(self.chars.stored().len(), MAX_WORD) {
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

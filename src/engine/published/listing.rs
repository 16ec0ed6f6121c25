//! Spells out features and their values, to list a model's weights.

use std::collections::HashMap;

use super::classifier::Classifier;
use super::fields::{CoarseTag, Field, TagSet, low_bits};
use super::segmenter::{Scheme, Segmenter};
use super::templates::Template;
use super::vocabulary::{SYMBOL_BITS, WordId};
use super::weights::WeightSections;
use crate::engine::ListedWeight;
use crate::engine::names::Names;
use crate::learn::Table;
use crate::text::{Class, Symbol};

/// A listing spells no more of a word than its last so many atoms.
const LONGEST_SPELLING: usize = 64;

pub struct Speller<'a> {
    names: &'a Names,
    /// The branch of the trie that leads to each word's id.
    branches: HashMap<u32, u64>,
}

impl<'a> Speller<'a> {
    pub fn new(names: &'a Names, vocabulary: Table) -> Self {
        Self { names, branches: vocabulary.entries().map(|(branch, word)| (word, branch)).collect() }
    }

    /// For features with no words.
    pub fn without_words(names: &'a Names) -> Self {
        Self { names, branches: HashMap::new() }
    }

    /// Of the symbol in the low bits of `key`.
    pub fn symbol(&self, key: u64) -> String {
        self.names.symbol(low_bits(key, SYMBOL_BITS) as usize).into()
    }

    fn edge(&self) -> String {
        self.symbol(Symbol::EDGE.0.into())
    }

    /// Of the id in the low bits of `key`.
    pub fn word(&self, key: u64) -> String {
        let mut word = low_bits(key, WordId::BITS) as u32;
        if WordId(word) < WordId::UNKNOWN {
            return self.edge();
        }
        if WordId(word) == WordId::UNKNOWN {
            return "<unknown>".into();
        }
        let mut spelling = String::new();
        for _ in 0..LONGEST_SPELLING {
            let Some(&branch) = self.branches.get(&word) else { break };
            spelling.insert_str(0, &self.symbol(branch));
            word = (branch >> SYMBOL_BITS) as u32;
        }
        spelling
    }

    fn value(&self, field: Field, value: u64) -> String {
        let affix_symbols = |len| {
            let symbols = (0..len).map(|place| low_bits(value >> (SYMBOL_BITS * place), SYMBOL_BITS));
            symbols.filter(|&symbol| symbol != 0).map(|symbol| self.symbol(symbol))
        };
        match field {
            Field::Tags if value == 0 => "<none>".into(),
            _ if value == 0 => self.edge(),
            Field::Symbol => self.symbol(value),
            Field::Flag => Class::NAMES.get(value as usize).copied().unwrap_or("?").into(),
            Field::Word => self.word(value),
            Field::CoarseTag => {
                let places = usize::from(CoarseTag::PLACES);
                let place = Scheme::Bmes.names()[value as usize % places];
                let tag = self.names.tag((value as usize / places).wrapping_sub(1));
                format!("{place}-{tag}")
            }
            Field::Prefix(len) => affix_symbols(len).collect(),
            Field::Suffix(len) => affix_symbols(len).rev().collect(),
            Field::Tags | Field::EachTag => {
                Vec::from_iter(TagSet(value).bytes().map(|byte| self.names.tag(usize::from(byte) - 1))).join(",")
            }
        }
    }

    /// The values of `key`, which is a feature of `template`.
    fn values(&self, template: &Template, mut key: u64) -> String {
        let mut values = Vec::new();
        for term in template.terms.iter().rev() {
            values.push(self.value(term.field, low_bits(key, term.bits)));
            key >>= term.bits;
        }
        values.reverse();
        values.join(" ")
    }
}

/// Adds every weight of `classifier`, which was read from `sections`, to `listed`.
pub fn list_classifier(
    classifier: &Classifier,
    sections: WeightSections,
    speller: &Speller,
    label_name: &dyn Fn(usize) -> String,
    listed: &mut Vec<ListedWeight>,
) {
    let model = sections.features.trim_end_matches(".features");
    for (key, cell) in classifier.weights.entries(classifier.labels) {
        let template = classifier.templates.of_key(key);
        let name = template.map_or("label-1", |template| template.name);
        let values = match template {
            Some(template) => speller.values(template, key),
            None if key < classifier.labels as u64 => label_name(key as usize),
            None => speller.edge(),
        };
        listed.push(ListedWeight::new(format!("{model}: {name}"), values, Some(label_name(cell.label())), cell.weight));
    }
}

/// The same for a segmenter with the labels of `scheme`.
pub fn list_segmenter(
    segmenter: &Segmenter,
    sections: WeightSections,
    scheme: Scheme,
    names: &Names,
    listed: &mut Vec<ListedWeight>,
) {
    let label_name = |label: usize| scheme.names()[label].into();
    list_classifier(&segmenter.classifier, sections, &Speller::without_words(names), &label_name, listed);
}

//! Reads a `paper` model's weights back, and spells out their features.

use std::collections::HashMap;

use super::PaperEngine;
use super::key::{Description, Field, NUMBER_SHIFT};
use super::tables::END_OF_CATEGORY;
use super::templates::{DESCRIPTIONS, NO_WORD};
use crate::engine::ListedWeight;
use crate::engine::names::Names;
use crate::learn::{Table, Weight};
use crate::model::TagId;
use crate::simd::chunks_for;
use crate::text::{PIECE_CHARS, Symbol};

/// One value of a key.
struct Value {
    field: Field,
    /// Where it lies in the key.
    shift: u32,
    value: usize,
}

fn template_of(key: u64) -> Option<&'static Description> {
    DESCRIPTIONS.iter().find(|template| u64::from(template.number) == key >> NUMBER_SHIFT)
}

fn values_of(key: u64) -> Vec<Value> {
    let fields = template_of(key).map_or(&[][..], |template| template.fields);
    let mut shift: u32 = fields.iter().map(|field| field.bits()).sum();
    let mut values = Vec::new();
    for &field in fields {
        shift -= field.bits();
        let value = (key >> shift) & ((1 << field.bits()) - 1);
        values.push(Value { field, shift, value: value as usize });
    }
    values
}

impl PaperEngine {
    pub fn stored_weights(&self) -> Vec<Weight> {
        let chunks = chunks_for(self.decoder.limits.tags);
        let rows = self.tables.rows.stored();
        self.tables.handles().entries().flat_map(|(key, handle)| handle.weights(key, rows, chunks)).collect()
    }

    /// `key` with the tag `old` replaced by `new`, wherever it holds it.
    pub fn retag(mut key: u64, old: TagId, new: TagId) -> u64 {
        for Value { field, shift, value } in values_of(key) {
            if matches!(field, Field::Tag) && value == old.index() {
                key ^= u64::from(old.0 ^ new.0) << shift;
            }
        }
        key
    }

    pub(super) fn list_weights(&self, names: &Names) -> Vec<ListedWeight> {
        let mut listed = Vec::from_iter(self.stored_weights().into_iter().map(self.spelling(names)));
        listed.sort_unstable();
        listed
    }

    pub(super) fn spelling<'a>(&'a self, names: &'a Names) -> impl Fn(Weight) -> ListedWeight + 'a {
        let speller = Speller {
            names,
            word_keys: Table(&self.tables.vocabulary).entries().map(|(key, word)| (word, key)).collect(),
            categories: self.tables.category_tags.split(|&tag| tag == END_OF_CATEGORY).collect(),
        };
        move |Weight { key, lane, value }| {
            let template = template_of(key).map_or("?".into(), |found| format!("{:02} {}", found.number, found.name));
            let values = Vec::from_iter(values_of(key).iter().map(|value| speller.value(value)));
            ListedWeight::new(template, values.join(" "), names.lane(lane), value)
        }
    }
}

struct Speller<'a> {
    names: &'a Names,
    /// For each word's id, its key in the vocabulary.
    word_keys: HashMap<u32, u64>,
    /// The tags of each category.
    categories: Vec<&'a [u8]>,
}

impl Speller<'_> {
    fn value(&self, &Value { field, value, .. }: &Value) -> String {
        match field {
            Field::Word => self.word(value as u32),
            Field::Char => self.names.symbol(value).into(),
            Field::Length => value.to_string(),
            Field::Tag => self.names.tag(value).into(),
            Field::Category => {
                let tags = self.categories.get(value).copied().unwrap_or_default();
                let tags = Vec::from_iter(tags.iter().map(|&tag| self.names.tag(tag.into())));
                format!("{{{}}}", tags.join(","))
            }
        }
    }

    fn word(&self, mut word: u32) -> String {
        if word == NO_WORD {
            return self.names.symbol(Symbol::EDGE.0.into()).into();
        }
        let mut backwards = Vec::new();
        // The limit stops a crafted vocabulary that goes round in a circle.
        while let Some(&key) = self.word_keys.get(&word)
            && backwards.len() < PIECE_CHARS
        {
            backwards.push(self.names.symbol(usize::from(key as u16)));
            word = (key >> u16::BITS) as u32;
        }
        backwards.into_iter().rev().collect()
    }
}

//! Reads a `fast` model's weights back out of its tables, to list them or to train on from them.

use std::collections::BTreeMap;

use crate::engine::fast::conjunctions::Key;
use crate::engine::fast::descriptions::ValueKind;
use crate::engine::fast::indexed::{ContextStarts, Feature, Table};
use crate::engine::fast::search_features::{self, CONJUNCTIONS, PAIRED_TAGS, PREVIOUS_TAG, PREVIOUS_TAGS, tag_pair};
use crate::engine::fast::tables::{IndexedTables, Tables};
use crate::engine::fast::trie::{BUCKETS, Node, VACANT};
use crate::engine::fast::{FastEngine, tag_classifier};
use crate::learn::{FREE_LANE, Weight};
use crate::model::TagId;
use crate::simd::chunks_for;
use crate::text::{PIECE_CHARS, Symbol};

impl FastEngine {
    /// The weights of the search.
    pub fn stored_weights(&self) -> Vec<Weight> {
        let Tables { tags, search, extras, .. } = &self.tables;
        let mut weights = Vec::new();
        for (feature, row) in search.features(search_features::CONTEXT_STARTS) {
            let Some(&tag_free) = extras.tag_free_weights.get(row) else { continue };
            let key = feature.into();
            // The boundary has a lane too.
            let lanes = &search.weights().row(row, chunks_for(*tags))[..=*tags];
            for (lane, sum) in (0..FREE_LANE).zip(lanes) {
                weights.push(Weight { key, lane, value: sum.wrapping_sub(tag_free) });
            }
            weights.push(Weight { key, lane: FREE_LANE, value: tag_free });
        }
        let conjunctions = self.tables.search_weights().conjunctions;
        weights.extend(conjunctions.entries().map(|(Key(key), value)| Weight { key, lane: FREE_LANE, value }));
        weights.retain(|weight| weight.value != 0);
        weights
    }

    /// A key of the search with the tag `old` replaced by `new`, if it holds it.
    pub fn retag(key: u64, old: TagId, new: TagId) -> u64 {
        let retagged = |tag: u16| if tag == u16::from(old.0) { new.0.into() } else { tag };
        if let Some(index) = usize::from(Key(key).number()).checked_sub(1) {
            let kinds = CONJUNCTIONS.get(index).map_or(&[][..], |&(_, kinds)| kinds);
            let mut values = Key(key).values();
            for (value, _) in
                values.iter_mut().zip(kinds).filter(|(_, kind)| matches!(kind, ValueKind::Tag | ValueKind::OwnTag))
            {
                *value = retagged(*value);
            }
            return Key::new(Key(key).number(), values).0;
        }
        let mut feature = Feature::from_key(key);
        if feature == PREVIOUS_TAG.feature(feature.key) {
            feature.key = retagged(feature.key);
        } else if feature == PREVIOUS_TAGS.feature(feature.key) {
            let tags = [feature.key / PAIRED_TAGS, feature.key % PAIRED_TAGS].map(|tag| TagId(retagged(tag) as u8));
            feature.key = tag_pair(tags[0], tags[1]);
        }
        feature.into()
    }
}

impl Feature {
    /// The inverse of `u64::from`.
    pub fn from_key(key: u64) -> Self {
        let table = [Table::Symbols, Table::Words, Table::Contexts][(key >> 24) as usize];
        Self { table, slot: (key >> 16) as u8, key: key as u16 }
    }
}

impl Tables {
    /// How many symbols the model has.
    pub fn symbols(&self) -> usize {
        self.bucket_bases.stored().len()
    }

    /// Each feature of the tag classifier that has a row, with its weight for each tag.
    pub fn tag_classifier_rows(&self) -> impl Iterator<Item = (Feature, &[i8])> {
        let features = self.tag_classifier.features(tag_classifier::CONTEXT_STARTS).into_iter();
        features.map(|(feature, row)| (feature, &self.tag_weights().row(row, chunks_for(self.tags))[..self.tags]))
    }

    /// Each node of the trie with the symbols that lead to it, the shortest first.
    pub fn trie_nodes(&self) -> Vec<(Vec<Symbol>, &Node)> {
        let trie = self.trie();
        let mut children_by_base = BTreeMap::<usize, Vec<&Node>>::new();
        for (index, node) in trie.nodes.iter().enumerate() {
            if node.label != VACANT {
                children_by_base.entry(index.wrapping_sub(node.label.into())).or_default().push(node);
            }
        }
        // Taken, so that a crafted file whose nodes share a base cannot multiply them.
        let mut take_children = |base: u32| match base {
            0 => Vec::new(),
            _ => children_by_base.remove(&(base as usize)).unwrap_or_default(),
        };

        let own_nodes = (0..=u16::MAX).zip(trie.nodes).take(self.symbols());
        let mut found = Vec::from_iter(own_nodes.map(|(symbol, node)| (vec![Symbol(symbol)], node)));
        let mut next = 0;
        while let Some((symbols, node)) = found.get(next).filter(|(symbols, _)| symbols.len() < PIECE_CHARS).cloned() {
            let mut add = |symbol: u16, child| found.push(([&symbols[..], &[Symbol(symbol)]].concat(), child));
            if let [first] = symbols[..] {
                for (bucket, base) in (0..).zip(trie.bucket_bases[usize::from(first.0)]) {
                    for child in take_children(base) {
                        add(child.label.wrapping_mul(BUCKETS as u16) + bucket, child);
                    }
                }
            } else {
                for child in take_children(node.base) {
                    add(child.label, child);
                }
            }
            next += 1;
        }
        found
    }
}

impl<const WORD_SLOTS: usize> IndexedTables<WORD_SLOTS> {
    /// Each feature that has a row, with that row's index.
    fn features(&self, context_starts: ContextStarts) -> Vec<(Feature, usize)> {
        let mut found = Vec::new();
        let mut add = |table, key: usize, slot: usize, row: u16| {
            if row != 0 {
                found.push((Feature { table, key: key as u16, slot: slot as u8 }, row.into()));
            }
        };
        for (index, &row) in self.words.stored().as_flattened().iter().enumerate() {
            add(Table::Words, index / WORD_SLOTS, index % WORD_SLOTS, row);
        }
        for (key, rows) in self.symbols.stored().iter().enumerate() {
            for (slot, &row) in rows.iter().enumerate() {
                add(Table::Symbols, key, slot, row);
            }
        }
        for (slot, range) in context_starts.windows(2).enumerate() {
            let rows = self.contexts.stored().iter().take(range[1].into()).skip(range[0].into());
            for (key, &row) in rows.enumerate() {
                add(Table::Contexts, key, slot, row);
            }
        }
        found
    }
}

//! Builds the trie of the lexicon.

use std::collections::{BTreeMap, BTreeSet};

use super::double_array::place;
use crate::engine::fast::boundary_classifier::NodeWeights;
use crate::engine::fast::boundary_features::MAX_GAPS;
use crate::engine::fast::trie::{AllBucketBases, Node, Trie, bigram_label, bucket};
use crate::text::Symbol;

#[derive(Clone)]
pub struct OwnedTrie {
    pub nodes: Vec<Node>,
    pub bucket_bases: Box<AllBucketBases>,
}

impl OwnedTrie {
    /// An empty node for each of so many `symbols`, and for each of `keys` and all their prefixes. The nodes that
    /// are looked up on the way to the `frequent` words and just past them lie together, and the rest after them.
    pub fn build<'a>(
        symbols: usize,
        keys: impl Iterator<Item = &'a [Symbol]>,
        frequent: impl Iterator<Item = &'a [Symbol]>,
    ) -> Self {
        let hot_parents = BTreeSet::from_iter(frequent.flat_map(|word| (1..=word.len()).map(|len| &word[..len])));
        let mut children = Vec::from_iter(keys.flat_map(|key| (2..=key.len()).map(|len| &key[..len])));
        children.sort_unstable();
        children.dedup();
        // A row of the double array for each parent, or for each bucket of a parent that is one symbol.
        let mut rows = BTreeMap::<(&[Symbol], usize), Vec<u16>>::new();
        for child in children {
            match *child {
                [_, second] => rows.entry((&child[..1], bucket(second))).or_default().push(bigram_label(second)),
                [ref parent @ .., last] => rows.entry((parent, 0)).or_default().push(last.0),
                [] => {}
            }
        }
        let (parents, rows): (Vec<_>, Vec<_>) = rows.into_iter().unzip();
        let is_hot = Vec::from_iter(parents.iter().map(|(parent, _)| hot_parents.contains(parent)));
        let (bases, len) = place(&rows, &is_hot, symbols);

        // The excess keeps any base plus any symbol inside the array.
        let mut trie = Self { nodes: vec![Node::VACANT; len + symbols], bucket_bases: bytemuck::zeroed_box() };
        // In this order a parent comes before its children, so it can be found.
        for (((parent, bucket), labels), base) in parents.into_iter().zip(rows).zip(bases) {
            let weights = NodeWeights::pack(parent.len() + 1, [0; MAX_GAPS]);
            match parent {
                [symbol] => trie.bucket_bases[usize::from(symbol.0)][bucket] = base,
                _ => trie.node_mut(parent).base = base,
            }
            for label in labels {
                trie.nodes[base as usize + usize::from(label)] = Node { label, weights, ..Node::VACANT };
            }
        }
        trie
    }

    /// The node of `key`, which is in the trie.
    pub fn node_mut(&mut self, key: &[Symbol]) -> &mut Node {
        let mut index = match *key {
            [first, second, ..] => self.view().bigram_index(first, second),
            _ => usize::from(key[0].0),
        };
        for symbol in key.iter().skip(2) {
            index = self.nodes[index].base as usize + usize::from(symbol.0);
        }
        &mut self.nodes[index]
    }

    pub fn view(&self) -> Trie<'_> {
        Trie { nodes: &self.nodes, bucket_bases: &self.bucket_bases }
    }
}

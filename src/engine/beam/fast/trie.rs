//! A trie over symbols, holding the lexicon's words and the weights of the gap classifier.
//!
//! It is a double array. A symbol's own node has the symbol's index. A common character has thousands of children,
//! which would leave the array mostly empty, so its children are dealt into several rows by their low bits.

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};

use super::array::{VACANT, place};
use super::gaps::Nearby;
use super::unit::Unit;
use crate::text::Symbol;

const HANDS: usize = 16;
/// The bases of the rows of a symbol's children. They fill a cache line.
pub type Hands = [u32; HANDS];

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    /// Zero if it has no children, and for a symbol's own node.
    pub base: u32,
    /// The symbol that leads here.
    pub label: u16,
    pub unit: Unit,
    pub weights: Nearby,
}

impl Node {
    pub const VACANT: Self = Self { base: 0, label: VACANT, unit: Unit::NONE, weights: Nearby::SHORT_ZERO };
    /// In place of a node from the third level on.
    pub const DEAD_END: Self = Self { weights: Nearby::LONG_ZERO, ..Self::VACANT };
}

/// The gap weights of each key. Every prefix of two or more symbols is a key too.
pub type Entries = BTreeMap<Vec<Symbol>, [i16; 8]>;

#[derive(Clone, Copy)]
pub struct Trie<'a> {
    pub nodes: &'a [Node],
    pub hands: &'a [Hands; 1 << 16],
}

/// The row and the place in it of the child of a symbol's own node.
#[inline(always)]
fn deal(second: Symbol) -> (usize, u16) {
    (usize::from(second.0) % HANDS, second.0 / HANDS as u16)
}

impl<'a> Trie<'a> {
    /// The label of the node of a bigram that ends with `second`.
    #[inline(always)]
    pub fn label(second: Symbol) -> u16 {
        deal(second).1
    }

    /// The index of the only node that can be the bigram's. It is if it has that label.
    #[inline(always)]
    pub fn place(self, first: Symbol, second: Symbol) -> usize {
        let (hand, label) = deal(second);
        self.hands[usize::from(first.0)][hand] as usize + usize::from(label)
    }

    #[inline(always)]
    pub fn at(self, index: usize) -> &'a Node {
        #[cold]
        #[inline(never)]
        fn past_the_end() -> &'static Node {
            &Node::VACANT
        }
        self.nodes.get(index).unwrap_or_else(|| past_the_end())
    }

    /// Each node of the first `symbols` symbols or below them, with the symbols that lead to it, up to `depth` of them.
    pub fn entries(self, symbols: usize, depth: usize) -> Vec<(Vec<Symbol>, &'a Node)> {
        let mut rows = BTreeMap::<usize, Vec<&Node>>::new();
        for (index, node) in self.nodes.iter().enumerate().filter(|(_, node)| node.label != VACANT) {
            rows.entry(index.wrapping_sub(node.label.into())).or_default().push(node);
        }
        let own = (0..=u16::MAX).zip(self.nodes).take(symbols);
        let (mut found, mut next) = (Vec::from_iter(own.map(|(symbol, node)| (vec![Symbol(symbol)], node))), 0);
        while let Some((key, node)) = found.get(next).filter(|(key, _)| key.len() < depth).cloned() {
            let (bases, spread) = match key[..] {
                [only] => (&self.hands[usize::from(only.0)][..], HANDS as u16),
                _ => (std::slice::from_ref(&node.base), 1),
            };
            for (hand, &base) in (0..).zip(bases).filter(|&(_, &base)| base != 0) {
                // Taken, so that a crafted file whose nodes share a base cannot multiply them.
                let row = rows.remove(&(base as usize)).unwrap_or_default().into_iter();
                found.extend(
                    row.map(|child| ([&key[..], &[Symbol(child.label.wrapping_mul(spread) + hand)]].concat(), child)),
                );
            }
            next += 1;
        }
        found
    }
}

#[derive(Clone)]
pub struct OwnedTrie {
    pub nodes: Vec<Node>,
    pub hands: Box<[Hands; 1 << 16]>,
}

impl OwnedTrie {
    /// A node for each of `symbols`, and for each key of `entries`.
    pub fn build(symbols: usize, entries: &Entries) -> Self {
        let mut labels = BTreeMap::<(&[Symbol], usize), Vec<u16>>::new();
        for key in entries.keys().filter(|key| key.len() > 1) {
            let (parent, last) = (&key[..key.len() - 1], key[key.len() - 1]);
            let (hand, label) = if parent.len() == 1 { deal(last) } else { (0, last.0) };
            labels.entry((parent, hand)).or_default().push(label);
        }
        let (parents, rows): (Vec<_>, Vec<_>) = labels.into_iter().unzip();
        let (bases, len) = place(&rows, symbols);
        let mut trie = Self { nodes: vec![Node::VACANT; len + symbols], hands: bytemuck::zeroed_box() };
        // In the order of the keys, a parent comes before its children.
        for (((parent, hand), row), base) in parents.into_iter().zip(rows).zip(bases) {
            match parent {
                [symbol] => trie.hands[usize::from(symbol.0)][hand] = base,
                _ => trie.node_mut(parent).base = base,
            }
            row.into_iter().for_each(|label| trie.nodes[base as usize + usize::from(label)].label = label);
        }
        entries.iter().for_each(|(key, &weights)| trie.node_mut(key).weights = Nearby::new(key.len(), weights));
        trie
    }

    /// The node of `key`, which is in the trie.
    pub fn node_mut(&mut self, key: &[Symbol]) -> &mut Node {
        let mut index = usize::from(key[0].0);
        for (depth, &symbol) in key.iter().enumerate().skip(1) {
            let (hand, label) = deal(symbol);
            let (base, label) =
                if depth == 1 { (self.hands[index][hand], label) } else { (self.nodes[index].base, symbol.0) };
            index = base as usize + usize::from(label);
        }
        &mut self.nodes[index]
    }

    pub fn view(&self) -> Trie<'_> {
        Trie { nodes: &self.nodes, hands: &self.hands }
    }
}

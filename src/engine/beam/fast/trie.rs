//! A trie over symbols, holding both the lexicon's words and the bigrams' weights.
//!
//! A symbol's node has the symbol's own index. Longer sequences are placed by a perfect hash (hash and displace), so
//! one step is one look-up with no probing and no branch, in a table with almost no holes. The hash is part of the
//! model format.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};

use super::key::Family;
use super::unit::Unit;
use crate::learn::Handle;
use crate::text::Symbol;

/// The parent of a free slot, and of a symbol's own node.
const NO_PARENT: u32 = u32::MAX;
const KEYS_PER_PILOT: usize = 4;

/// A handle for each bigram template.
pub type Bigram = [Handle; Family::Bigram.slots()];

/// Half a cache line, so that one miss brings all that is known of a bigram.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Node {
    pub parent: u32,
    pub symbol: Symbol,
    pub unit: Unit,
    /// Not zero if the node has children.
    pub extends: u32,
    padding: u32,
    pub bigram: Bigram,
}

/// What the trie says about a sequence of symbols.
#[derive(Clone, Copy, Debug, Default)]
pub struct Entry {
    pub unit: Unit,
    pub bigram: Bigram,
}

/// Every prefix of two or more symbols is a key too.
pub type Entries = BTreeMap<Vec<Symbol>, Entry>;

/// The hash of a sequence of symbols.
#[derive(Clone, Copy, Default)]
pub struct Path(u64);

impl Path {
    pub const EMPTY: Self = Self(0x243f_6a88_85a3_08d3);

    #[inline(always)]
    pub fn then(self, symbol: Symbol) -> Self {
        Self((self.0.rotate_left(29) ^ u64::from(symbol.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15))
    }

    fn of(symbols: &[Symbol]) -> Self {
        symbols.iter().fold(Self::EMPTY, |path, &symbol| path.then(symbol))
    }

    #[inline(always)]
    fn bucket(self, buckets: usize) -> usize {
        scale(self.0, buckets)
    }

    #[inline(always)]
    fn slot(self, pilot: u16, slots: usize) -> usize {
        scale((self.0 ^ u64::from(pilot)).wrapping_mul(0xbf58_476d_1ce4_e5b9), slots)
    }
}

#[inline(always)]
fn scale(hash: u64, len: usize) -> usize {
    ((u128::from(hash) * len as u128) >> 64) as usize
}

/// Neither array is empty.
#[derive(Clone, Copy)]
pub struct Trie<'a> {
    pub nodes: &'a [Node],
    pub pilots: &'a [u16],
}

impl Trie<'_> {
    /// The only place where the node of `path` can be.
    #[inline(always)]
    pub fn place(&self, path: Path) -> usize {
        path.slot(self.pilots[path.bucket(self.pilots.len())], self.nodes.len())
    }

    /// The symbols that lead to the node `index`, or one more than `limit` of them if there are more.
    pub fn spelling(&self, index: usize, limit: usize) -> Vec<Symbol> {
        let path = std::iter::successors(self.nodes.get(index), |node| self.nodes.get(node.parent as usize));
        let mut symbols: Vec<_> = path.take(limit + 1).map(|node| node.symbol).collect();
        symbols.reverse();
        symbols
    }
}

pub struct OwnedTrie {
    nodes: Vec<Node>,
    pilots: Vec<u16>,
}

impl OwnedTrie {
    /// A node for each of `symbols`, and for each key of `entries`.
    pub fn build(symbols: usize, entries: &Entries) -> Self {
        let paths: Vec<Path> = entries.keys().filter(|key| key.len() > 1).map(|key| Path::of(key)).collect();
        // The first size works unless the symbols' own nodes take most of the table. A roomier one is easier to fill.
        let first = symbols + paths.len() + paths.len() / 50 + 8;
        let sizes = std::iter::successors(Some(first), |slots| Some(slots + slots / 8 + 1)).take(64);
        let placed = sizes.filter_map(|slots| Some((slots, find_pilots(&paths, symbols, slots)?))).next();
        let (slots, pilots) = placed.expect("no two paths have the same 64-bit hash");

        let mut trie = Self { nodes: vec![Node { parent: NO_PARENT, ..Node::zeroed() }; slots], pilots };
        (0..symbols).for_each(|symbol| trie.nodes[symbol].symbol = Symbol(symbol as u16));
        for (key, &Entry { unit, bigram }) in entries {
            let index = trie.index(key);
            (trie.nodes[index].unit, trie.nodes[index].bigram) = (unit, bigram);
            if let [prefix @ .., symbol] = &key[..]
                && !prefix.is_empty()
            {
                let parent = trie.index(prefix);
                trie.nodes[parent].extends = 1;
                (trie.nodes[index].parent, trie.nodes[index].symbol) = (parent as u32, *symbol);
            }
        }
        trie
    }

    fn index(&self, key: &[Symbol]) -> usize {
        if let [symbol] = key { symbol.0.into() } else { self.view().place(Path::of(key)) }
    }

    pub fn view(&self) -> Trie<'_> {
        Trie { nodes: &self.nodes, pilots: &self.pilots }
    }
}

/// For each bucket of paths, the first pilot that sends them all to free slots. The first `reserved` are not free.
fn find_pilots(paths: &[Path], reserved: usize, slots: usize) -> Option<Vec<u16>> {
    let mut pilots = vec![0; paths.len() / KEYS_PER_PILOT + 1];
    let mut buckets = vec![Vec::new(); pilots.len()];
    paths.iter().for_each(|path| buckets[path.bucket(pilots.len())].push(*path));
    // Large buckets go first, while there is room.
    let mut order = Vec::from_iter(buckets.iter().enumerate());
    order.sort_by_key(|(_, bucket)| Reverse(bucket.len()));

    let mut taken: Vec<bool> = (0..slots).map(|slot| slot < reserved).collect();
    for (index, bucket) in order {
        pilots[index] = (0..=u16::MAX).find(|&pilot| {
            let wanted = || bucket.iter().map(|path| path.slot(pilot, slots));
            let claimed = wanted().take_while(|&slot| !std::mem::replace(&mut taken[slot], true)).count();
            if claimed < bucket.len() {
                wanted().take(claimed).for_each(|slot| taken[slot] = false);
            }
            claimed == bucket.len()
        })?;
    }
    Some(pilots)
}

#[test]
fn few_words_over_many_symbols_all_find_a_place() {
    for words in [1, 30, 300, 3000] {
        let entries: Entries = (0..words).map(|n| (vec![Symbol(n), Symbol(n / 7)], Entry::default())).collect();
        let trie = OwnedTrie::build(40_000, &entries);
        assert!(entries.keys().all(|key| trie.view().spelling(trie.index(key), 2) == *key));
    }
}

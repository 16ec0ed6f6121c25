//! A trie over atoms' keys. A first atom indexes an array, and every later step is a slot in one hash table.

use bytemuck::{Pod, Zeroable};

use super::keys::Key;
use crate::memory::{Pages, members, prefetch};

/// The most rules, since a rule's index shares a word with a filter.
pub const MAX_RULES: usize = (1 << 20) - 1;
const FILTER_BITS: u32 = 12;
/// How many starts have their first slot fetched ahead of the walk.
const BLOCK: usize = 64;

/// Above the filter, one more than the index of the rule of the entry that ends here, or zero. In the filter, a bit for
/// each child's key, which settles most failing steps without a look at the table.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
struct Node(u32);

impl Node {
    #[inline(always)]
    fn bit(key: Key) -> u32 {
        1 << ((u64::from(key.0.wrapping_mul(0x9e37_79b9)) * u64::from(FILTER_BITS)) >> 32)
    }

    #[inline(always)]
    fn may_have(self, child: Key) -> bool {
        self.0 & Self::bit(child) != 0
    }

    #[inline(always)]
    fn rule(self) -> Option<u32> {
        (self.0 >> FILTER_BITS).checked_sub(1)
    }
}

/// It is free if its key is zero, which no entry's atom has.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slot {
    parent: u32,
    key: u32,
    node: Node,
}

/// A first atom's node has the atom's number as its id. A slot's node has its index, counting on from there.
pub struct Trie {
    firsts: Vec<Node>,
    slots: Pages<Slot>,
    pub tags_characters: bool,
}

impl Trie {
    /// With room for `entries` entries made of `keys`.
    pub fn with_room(keys: &[Key], entries: usize) -> std::io::Result<Self> {
        let steps = keys.len() - entries;
        let firsts = vec![Node::default(); keys.iter().map(|key| key.number() + 1).max().unwrap_or(0)];
        Ok(Self { firsts, slots: Pages::zeroed(steps + steps / 3 + 64)?, tags_characters: false })
    }

    #[inline(always)]
    fn home(&self, parent: usize, key: Key) -> usize {
        let hash = ((parent as u64) << 32 | u64::from(key.0)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = (hash ^ hash >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize
    }

    /// The slot that holds this step, or else the free one where it would go.
    #[inline(always)]
    fn probe(&self, parent: usize, key: Key) -> usize {
        let mut index = self.home(parent, key);
        loop {
            let slot = &self.slots[index];
            if slot.key == 0 || (slot.parent, slot.key) == (parent as u32, key.0) {
                return index;
            }
            index = if index + 1 == self.slots.len() { 0 } else { index + 1 };
        }
    }

    fn node_mut(&mut self, id: usize) -> &mut Node {
        match id.checked_sub(self.firsts.len()) {
            Some(index) => &mut self.slots[index].node,
            None => &mut self.firsts[id],
        }
    }

    /// Sets the rule of the entry `keys`, given the one that it had.
    pub fn insert(&mut self, keys: &[Key], rule: impl FnOnce(Option<u32>) -> u32) {
        let mut id = keys[0].number();
        for &key in &keys[1..] {
            self.node_mut(id).0 |= Node::bit(key);
            let index = self.probe(id, key);
            (self.slots[index].parent, self.slots[index].key) = (id as u32, key.0);
            id = self.firsts.len() + index;
        }
        let node = self.node_mut(id);
        node.0 = (rule(node.rule()) + 1) << FILTER_BITS | node.0 & ((1 << FILTER_BITS) - 1);
    }

    #[inline(always)]
    fn first(&self, key: Key) -> Node {
        self.firsts.get(key.number()).copied().unwrap_or_default()
    }

    /// The rule of the entry that is this atom alone.
    pub fn alone(&self, key: Key) -> Option<u32> {
        self.first(key).rule()
    }

    /// Calls `found` with the start, end and rule of each entry in `keys`, by start and then by end.
    #[inline(always)]
    pub fn find(&self, keys: &[Key], mut found: impl FnMut(usize, usize, u32)) {
        for block in (0..keys.len()).step_by(BLOCK) {
            // Bit sets, built without branches, because most atoms start nothing and which ones do is unpredictable.
            let (mut single, mut longer) = (0_u64, 0_u64);
            for (offset, &key) in keys[block..].iter().take(BLOCK).enumerate() {
                let (node, next) = (self.first(key), keys.get(block + offset + 1).copied().unwrap_or_default());
                single |= u64::from(node.rule().is_some()) << offset;
                longer |= u64::from(node.may_have(next) & (next.0 != 0)) << offset;
            }
            for start in members(longer, block) {
                prefetch(&raw const self.slots[self.home(keys[start].number(), keys[start + 1])]);
            }
            for start in members(single | longer, block) {
                let (mut id, mut node, mut end) = (keys[start].number(), self.first(keys[start]), start + 1);
                loop {
                    if let Some(rule) = node.rule() {
                        found(start, end, rule);
                    }
                    let Some(&key) = keys.get(end).filter(|&&key| node.may_have(key)) else { break };
                    let index = self.probe(id, key);
                    (id, node, end) = (self.firsts.len() + index, self.slots[index].node, end + 1);
                }
            }
        }
    }
}

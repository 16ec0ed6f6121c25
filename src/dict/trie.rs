//! A trie over atoms' keys. A first atom indexes an array, and every later step is a slot in one hash table.

use std::hint::select_unpredictable;

use bytemuck::{Pod, Zeroable};

use super::keys::Key;
use crate::simd::{Pages, prefetch};

/// The most rules, since a rule's index shares a word with a filter.
pub const MAX_RULES: usize = (1 << 20) - 1;
const FILTER_BITS: u32 = 12;
/// How many walks ahead their slots are fetched.
const AHEAD: usize = 24;
/// Nearly every probe ends within this many slots.
const NEAR: usize = 4;

/// Above the filter, one more than the index of the rule of the entry that ends here, or zero. In the filter, a bit for
/// each child's key, which settles most failing steps without a look at the table.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
struct Node(u32);

impl Node {
    #[inline(always)]
    fn bit(key: Key) -> u32 {
        let hash = key.0.wrapping_mul(0x9e37_79b9);
        // Scaling the hash to the range is cheaper than a remainder.
        1 << ((u64::from(hash) * u64::from(FILTER_BITS)) >> 32)
    }

    #[inline(always)]
    fn may_have(self, child: Key) -> bool {
        self.0 & Self::bit(child) != 0
    }

    #[inline(always)]
    fn rule(self) -> Option<u32> {
        (self.0 >> FILTER_BITS).checked_sub(1)
    }

    fn set_rule(&mut self, rule: u32) {
        let filter = self.0 & ((1 << FILTER_BITS) - 1);
        self.0 = (rule + 1) << FILTER_BITS | filter;
    }

    fn add_child(&mut self, child: Key) {
        self.0 |= Self::bit(child);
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

/// A walk down the trie from one atom.
#[derive(Clone, Copy, Default)]
pub struct Walk {
    start: u32,
    /// The node that it has reached.
    id: u32,
    /// The slot where the probe for its next step begins.
    home: u32,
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
        // At most three quarters full, so that probes are short and always end.
        let slots = Pages::zeroed(steps + steps / 3 + 64)?;
        Ok(Self { firsts, slots, tags_characters: false })
    }

    /// The slot where the probe for a step begins.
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
            if slot.key == 0 || (slot.parent == parent as u32 && slot.key == key.0) {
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
            self.node_mut(id).add_child(key);
            let index = self.probe(id, key);
            self.slots[index].parent = id as u32;
            self.slots[index].key = key.0;
            id = self.firsts.len() + index;
        }
        let node = self.node_mut(id);
        node.set_rule(rule(node.rule()));
    }

    #[inline(always)]
    fn first(&self, key: Key) -> Node {
        self.firsts.get(key.number()).copied().unwrap_or_default()
    }

    /// The rule of the entry that is this atom alone.
    pub fn rule_of_atom(&self, key: Key) -> Option<u32> {
        self.first(key).rule()
    }

    /// The index and the node of a walk's next step. With no such step the node is empty.
    #[inline(always)]
    fn step(&self, walk: Walk, key: Key) -> (usize, Node) {
        const NOT_NEAR: usize = usize::MAX;
        let home = walk.home as usize;
        let near = self.slots.get(home..home + NEAR).unwrap_or_default();
        // With no branch, and backwards, so that the first slot that ends the probe is the one that is left.
        let mut found = NOT_NEAR;
        for (offset, slot) in near.iter().enumerate().rev() {
            let ends_probe = (slot.key == 0) | ((slot.parent == walk.id) & (slot.key == key.0));
            found = select_unpredictable(ends_probe, home + offset, found);
        }
        let index = if found == NOT_NEAR { self.probe(walk.id as usize, key) } else { found };
        (index, self.slots[index].node)
    }

    /// Calls `found` with the start, end and rule of each entry in `keys`, the shortest first. `walks` is a buffer.
    ///
    /// A big trie is far from the cache. So all walks take each step together, and their misses overlap.
    #[inline(always)]
    pub fn find(&self, keys: &[Key], walks: &mut Vec<Walk>, mut found: impl FnMut(usize, usize, u32)) {
        walks.resize(walks.len().max(keys.len() + AHEAD), Walk::default());
        // Reports an entry of `len` atoms, and returns the walk and whether it may go on.
        let mut arrive = |start: usize, len: usize, id: usize, node: Node| {
            if let Some(rule) = node.rule() {
                found(start, start + len, rule);
            }
            let next = keys.get(start + len).copied().unwrap_or(Key::ABSENT);
            let walk = Walk { start: start as u32, id: id as u32, home: self.home(id, next) as u32 };
            (walk, node.may_have(next) & (next != Key::ABSENT))
        };
        // Every walk is stored, and only one that goes on is counted, which avoids a branch.
        let mut active = 0;
        let mut len = 1;
        for (start, &key) in keys.iter().enumerate() {
            let (walk, goes_on) = arrive(start, len, key.number(), self.first(key));
            walks[active] = walk;
            active += usize::from(goes_on);
        }
        while active > 0 {
            let stepping = active;
            active = 0;
            for &walk in &walks[..AHEAD.min(stepping)] {
                self.prefetch_step(walk);
            }
            for index in 0..stepping {
                let walk = walks[index];
                self.prefetch_step(walks[index + AHEAD]);
                let (slot, node) = self.step(walk, keys[walk.start as usize + len]);
                let (walk, goes_on) = arrive(walk.start as usize, len + 1, self.firsts.len() + slot, node);
                walks[active] = walk;
                active += usize::from(goes_on);
            }
            len += 1;
        }
    }

    /// Fetches the first and the last byte of the slots that [`Self::step`] looks at.
    #[inline(always)]
    fn prefetch_step(&self, walk: Walk) {
        let home = self.slots.as_ptr().wrapping_add(walk.home as usize);
        prefetch(home);
        prefetch(home.wrapping_add(NEAR).wrapping_byte_sub(1));
    }
}

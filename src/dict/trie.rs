//! A trie over atoms' keys. A first atom indexes an array, and every later step is a slot in one hash table.

use std::hint::select_unpredictable;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};
use fearless_simd::Simd;

use super::keys::Key;
use super::pairs::PairFilter;
use crate::simd::{Pages, prefetch};

pub const RULE_BITS: u32 = 20;
/// The most rules, since a rule's index shares a word with a filter.
pub const MAX_RULES: usize = (1 << RULE_BITS) - 1;
const FILTER_BITS: u32 = u64::BITS - RULE_BITS - 1;
/// How many walks ahead their slots are fetched.
const AHEAD: usize = 24;
/// With so many, most of them lie where their probes begin.
const SLOTS_FOR_A_FIRST_STEP: usize = 3;

/// From the lowest bits up:
/// - a bit for each child's key, which settles most failing steps without a look at the table;
/// - whether a probe has passed over its slot. If not, a step that is not in the slot is not after it either;
/// - one more than the index of the rule of the entry that ends here, or zero.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
struct Node(u64);

impl Node {
    const PASSED_OVER: u64 = 1 << FILTER_BITS;
    const RULE_SHIFT: u32 = u64::BITS - RULE_BITS;

    #[inline(always)]
    fn bit(key: Key) -> u64 {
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
        ((self.0 >> Self::RULE_SHIFT) as u32).checked_sub(1)
    }

    fn set_rule(&mut self, rule: u32) {
        let rest = self.0 & ((1 << Self::RULE_SHIFT) - 1);
        self.0 = u64::from(rule + 1) << Self::RULE_SHIFT | rest;
    }

    fn add_child(&mut self, child: Key) {
        self.0 |= Self::bit(child);
    }
}

/// A parent's id above a child's key. It is never zero for an entry.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Pod, Zeroable)]
#[repr(transparent)]
struct Step(u64);

impl Step {
    const NONE: Self = Self(0);

    #[inline(always)]
    fn new(parent: usize, key: Key) -> Self {
        Self((parent as u64) << 32 | u64::from(key.0))
    }

    fn parent(self) -> usize {
        (self.0 >> 32) as usize
    }

    fn key(self) -> Key {
        Key(self.0 as u32)
    }

    /// The one of `homes` where its probe begins.
    #[inline(always)]
    fn home(self, homes: Range<usize>) -> usize {
        let hash = self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let hash = (hash ^ hash >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        homes.start + ((u128::from(hash) * homes.len() as u128) >> 64) as usize
    }
}

/// None lies across two cache lines.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, align(16))]
struct Slot {
    step: Step,
    node: Node,
}

/// A walk down the trie from one atom.
#[derive(Clone, Copy, Default)]
struct Walk {
    next_step: Step,
    /// The slot where the probe for that begins.
    home: u32,
    start: u16,
}

/// An entry, found at the atoms `start..end`.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(8))]
pub struct Match {
    pub end: u16,
    pub start: u16,
    pub(super) rule: u32,
}

impl Match {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start.into()..self.end.into()
    }

    /// It orders matches by start and then by end.
    #[inline(always)]
    pub(super) fn place(self) -> u32 {
        u32::from(self.start) << u16::BITS | u32::from(self.end)
    }
}

/// Buffers for [`Trie::find`].
#[derive(Default)]
pub struct Walks {
    starts: Vec<u16>,
    walks: Vec<Walk>,
}

/// A first atom's node has the atom's number as its id. A slot's node has its index, counting on from there.
pub struct Trie {
    firsts: Vec<Node>,
    pairs: PairFilter,
    slots: Pages<Slot>,
    /// Most steps of a search are first steps, so those lie together, in about this many slots at the start.
    first_slots: usize,
    /// The ids of the nodes that have a rule.
    entries: Vec<u32>,
}

impl Trie {
    /// Of `entries`, each with its keys and its rule. For one that comes again, `merge` gets the old rule and the new.
    pub fn new<'a>(
        entries: impl Iterator<Item = (&'a [Key], u32)> + Clone,
        mut merge: impl FnMut(u32, u32) -> u32,
    ) -> std::io::Result<Self> {
        let steps: usize = entries.clone().map(|(keys, _)| keys.len() - 1).sum();
        let numbers = entries.clone().map(|(keys, _)| keys[0].number() + 1).max().unwrap_or(0);
        let first_steps = entries.clone().filter_map(|(keys, _)| Some(Step::new(keys[0].number(), *keys.get(1)?)));
        let mut first_steps = Vec::from_iter(first_steps);
        let later_steps = steps - first_steps.len();
        first_steps.sort_unstable();
        first_steps.dedup();
        let first_slots = first_steps.len() * SLOTS_FOR_A_FIRST_STEP + 1;
        let mut trie = Self {
            firsts: vec![Node::default(); numbers],
            pairs: PairFilter::with_room(first_steps.len()),
            // At most three quarters full, so that probes are short and always end.
            slots: Pages::zeroed(first_slots + later_steps + later_steps / 3 + 64)?,
            first_slots,
            entries: Vec::new(),
        };
        for (keys, rule) in entries {
            if let [first, second, ..] = *keys {
                trie.pairs.insert(first, second);
            }
            let id = keys[1..].iter().fold(keys[0].number(), |id, &key| trie.add_step(id, key));
            let node = trie.node_mut(id);
            let old_rule = node.rule();
            node.set_rule(old_rule.map_or(rule, |old| merge(old, rule)));
            if old_rule.is_none() {
                trie.entries.push(id as u32);
            }
        }
        Ok(trie)
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    /// Gives `visit` the keys and the rule of each entry.
    pub fn each_entry(&self, mut visit: impl FnMut(&[Key], u32)) {
        let mut keys = Vec::new();
        for &entry in &self.entries {
            let slot_of = |id: usize| Some(self.slots[id.checked_sub(self.firsts.len())?]);
            let mut id = entry as usize;
            let node = slot_of(id).map_or_else(|| self.firsts[id], |slot| slot.node);
            keys.clear();
            while let Some(Slot { step, .. }) = slot_of(id) {
                keys.push(step.key());
                id = step.parent();
            }
            keys.push(Key::new(id as u32, false));
            keys.reverse();
            visit(&keys, node.rule().expect("an entry has a rule"));
        }
    }

    /// Returns the child's id.
    fn add_step(&mut self, parent: usize, key: Key) -> usize {
        self.node_mut(parent).add_child(key);
        let step = Step::new(parent, key);
        let mut index = step.home(self.homes(parent < self.firsts.len()));
        while ![step, Step::NONE].contains(&self.slots[index].step) {
            self.slots[index].node.0 |= Node::PASSED_OVER;
            index = self.after(index);
        }
        self.slots[index].step = step;
        self.firsts.len() + index
    }

    fn node_mut(&mut self, id: usize) -> &mut Node {
        match id.checked_sub(self.firsts.len()) {
            Some(index) => &mut self.slots[index].node,
            None => &mut self.firsts[id],
        }
    }

    /// The slots where the probes for first steps begin, or those for the others.
    #[inline(always)]
    fn homes(&self, of_first_steps: bool) -> Range<usize> {
        if of_first_steps { 0..self.first_slots } else { self.first_slots..self.slots.len() }
    }

    #[inline(always)]
    fn after(&self, index: usize) -> usize {
        if index + 1 == self.slots.len() { 0 } else { index + 1 }
    }

    /// The rule of the entry that is this atom alone.
    #[inline]
    pub fn rule_of_atom(&self, key: Key) -> Option<u32> {
        self.firsts.get(key.number())?.rule()
    }

    /// Appends to `found` each entry of two or more atoms, by length and then by start. `keys` end with absent ones, up
    /// to one past a whole batch.
    ///
    /// A big trie is far from the cache. So all walks take each step together, and their misses overlap.
    #[inline(always)]
    pub fn find(&self, simd: impl Simd, keys: &[Key], Walks { starts, walks }: &mut Walks, found: &mut Vec<Match>) {
        starts.resize(starts.len().max(keys.len()), 0);
        walks.resize(walks.len().max(keys.len() + AHEAD), Walk::default());
        let mut active = self.pairs.find_starts(simd, keys, starts);
        for (walk, &start) in walks.iter_mut().zip(&starts[..active]) {
            // No node has the id of an atom that starts no entry.
            let number = keys[usize::from(start)].number();
            let parent = if number < self.firsts.len() { number } else { Key::ABSENT.number() };
            *walk = Walk { next_step: Step::new(parent, keys[usize::from(start) + 1]), home: 0, start };
        }
        let mut len = 2;
        while active > 0 {
            active = self.advance(keys, len, &mut walks[..active + AHEAD], found);
            len += 1;
        }
    }

    /// Takes each of `walks` but the last [`AHEAD`] to its atom number `len`. Keeps those that may go on, and counts them.
    #[inline(always)]
    fn advance(&self, keys: &[Key], len: u16, walks: &mut [Walk], found: &mut Vec<Match>) -> usize {
        let stepping = walks.len() - AHEAD;
        let slots = &self.slots[..];
        for walk in &mut walks[..stepping] {
            walk.home = walk.next_step.home(self.homes(len == 2)) as u32;
        }
        for walk in &walks[..AHEAD.min(stepping)] {
            prefetch(&slots[walk.home as usize]);
        }
        // Every match and every walk is stored, and only a real one is counted, which avoids two branches.
        let mut matches = found.len();
        found.resize(matches + stepping, Match::default());
        let mut active = 0;
        for at in 0..stepping {
            prefetch(slots.as_ptr().wrapping_add(walks[at + AHEAD].home as usize));
            let Walk { next_step, home, start } = walks[at];
            let mut index = home as usize;
            let mut slot = slots[index];
            while select_unpredictable(slot.step == next_step, 0, slot.node.0) & Node::PASSED_OVER != 0 {
                index = self.after(index);
                slot = slots[index];
            }
            let node = select_unpredictable(slot.step == next_step, slot.node, Node::default());
            let end = start + len;
            found[matches] = Match { start, end, rule: node.rule().unwrap_or(u32::MAX) };
            matches += usize::from(node.rule().is_some());
            let next = keys[usize::from(end)];
            walks[active] = Walk { next_step: Step::new(self.firsts.len() + index, next), home, start };
            active += usize::from(node.may_have(next));
        }
        found.truncate(matches);
        active
    }
}

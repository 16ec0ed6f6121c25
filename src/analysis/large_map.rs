//! A hash table of words that is too large for the cache. A look-up has two steps, so that many can wait for memory at
//! once, which a general table does not allow.

use std::hash::{BuildHasher, Hasher};
use std::marker::PhantomData;

use bytemuck::{Pod, Zeroable};
use hashbrown::DefaultHashBuilder;

use super::word_map::{Spelling, WordMap};
use crate::simd::{Pages, prefetch};

/// A longer word gets a number, which stands for it in its key.
const INLINE_BYTES: usize = 12;
/// In place of the length of such a word.
const NUMBERED: u32 = 0xff;
/// About what such a word takes beside its bytes.
const LONG_WORD_BYTES: usize = 80;
const FIRST_SLOTS: usize = 1 << 14;

/// From the lowest byte: twelve for a word or its number, one for its length plus one, and three for a variant.
#[derive(Clone, Copy, PartialEq, Eq, Pod, Zeroable)]
#[repr(C)]
pub struct Key {
    first: u64,
    rest: u64,
}

impl Key {
    const LEN_SHIFT: u32 = 32;
    #[cfg(feature = "cli")]
    const VARIANT_SHIFT: u32 = 40;

    #[inline(always)]
    fn inline(word: Spelling) -> Option<Self> {
        let len = word.bytes.len();
        let rest = (word.head() >> u64::BITS) as u64 | (len as u64 + 1) << Self::LEN_SHIFT;
        (len <= INLINE_BYTES).then_some(Self { first: word.head() as u64, rest })
    }

    fn numbered(number: usize) -> Self {
        Self { first: number as u64, rest: u64::from(NUMBERED) << Self::LEN_SHIFT }
    }

    /// A key for another entry about the same word. `variant` is above zero.
    #[cfg(feature = "cli")]
    pub fn with_variant(self, variant: u32) -> Self {
        Self { rest: self.rest | u64::from(variant) << Self::VARIANT_SHIFT, ..self }
    }
}

/// A key whose slot is on its way from memory.
#[derive(Clone, Copy)]
pub struct Lookup {
    pub key: Key,
    hash: usize,
}

/// Half a cache line. A free one is all zeros.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Slot {
    key: Key,
    /// The value lies at its start.
    room: [u32; 4],
}

impl Slot {
    #[inline(always)]
    fn is_free(&self) -> bool {
        self.key.rest == 0
    }

    #[inline(always)]
    fn value<V: Pod>(&mut self) -> &mut V {
        bytemuck::from_bytes_mut(&mut bytemuck::bytes_of_mut(&mut self.room)[..size_of::<V>()])
    }
}

fn free_slots(count: usize) -> Pages<Slot> {
    Pages::zeroed(count).unwrap_or_else(|_| std::alloc::handle_alloc_error(std::alloc::Layout::new::<Slot>()))
}

/// Its hash has a random seed, so a text cannot be made to collide, and the order of its words means nothing.
pub struct LargeMap<V> {
    /// As many as a power of two. A key lies in the first one from its hash on that was free.
    slots: Pages<Slot>,
    len: usize,
    long_words: WordMap<usize>,
    long_word_bytes: usize,
    hasher: DefaultHashBuilder,
    value: PhantomData<V>,
}

impl<V: Pod> Default for LargeMap<V> {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl<V: Pod> LargeMap<V> {
    pub fn with_capacity(entries: usize) -> Self {
        Self {
            slots: free_slots((entries + entries / 2).next_power_of_two().max(FIRST_SLOTS)),
            len: 0,
            long_words: WordMap::default(),
            long_word_bytes: 0,
            hasher: DefaultHashBuilder::default(),
            value: PhantomData,
        }
    }

    #[cfg(feature = "cli")]
    pub fn len(&self) -> usize {
        self.len
    }

    /// The memory that words take outside their keys.
    #[cfg(feature = "cli")]
    pub fn long_word_bytes(&self) -> usize {
        self.long_word_bytes
    }

    /// For a word that has no entry, it may be a key that no word has.
    #[inline(always)]
    pub fn key(&self, word: Spelling) -> Key {
        Key::inline(word)
            .unwrap_or_else(|| Key::numbered(self.long_words.get(word).map_or(usize::MAX, |&number| number)))
    }

    /// The key under which `word` can get an entry.
    #[inline(always)]
    pub fn key_to_insert(&mut self, word: Spelling) -> Key {
        Key::inline(word).unwrap_or_else(|| self.number(word))
    }

    #[inline(never)]
    fn number(&mut self, word: Spelling) -> Key {
        let next = self.long_words.len();
        Key::numbered(*self.long_words.get_or_insert_with(word, || {
            self.long_word_bytes += LONG_WORD_BYTES + word.bytes.len();
            next
        }))
    }

    #[inline(always)]
    pub fn start(&self, key: Key) -> Lookup {
        let mut hasher = self.hasher.build_hasher();
        hasher.write_u64(key.first);
        hasher.write_u64(key.rest);
        let hash = hasher.finish() as usize;
        prefetch(self.slots.as_ptr().wrapping_add(hash & (self.slots.len() - 1)));
        Lookup { key, hash }
    }

    /// The slot that has the key, or else the free one where it would go.
    #[inline(always)]
    fn find(&self, Lookup { key, hash }: Lookup) -> usize {
        let mut index = hash;
        loop {
            index &= self.slots.len() - 1;
            if self.slots[index].key == key || self.slots[index].is_free() {
                return index;
            }
            index += 1;
        }
    }

    #[inline(always)]
    pub fn get(&self, lookup: Lookup) -> Option<V> {
        let mut slot = self.slots[self.find(lookup)];
        (!slot.is_free()).then_some(*slot.value())
    }

    #[inline(always)]
    pub fn get_or_insert(&mut self, lookup: Lookup, new: V) -> &mut V {
        let mut index = self.find(lookup);
        if self.slots[index].is_free() {
            index = self.insert(lookup, new);
        }
        self.slots[index].value()
    }

    /// For when only one word is at hand.
    pub fn entry(&mut self, word: Spelling, new: V) -> &mut V {
        let key = self.key_to_insert(word);
        self.get_or_insert(self.start(key), new)
    }

    #[inline(never)]
    fn insert(&mut self, lookup: Lookup, value: V) -> usize {
        self.len += 1;
        if 3 * self.len > 2 * self.slots.len() {
            let larger = free_slots(2 * self.slots.len());
            for slot in std::mem::replace(&mut self.slots, larger).iter().filter(|slot| !slot.is_free()) {
                let index = self.find(self.start(slot.key));
                self.slots[index] = *slot;
            }
        }
        let index = self.find(lookup);
        self.slots[index].key = lookup.key;
        *self.slots[index].value() = value;
        index
    }

    /// Gives `visit` each entry's word and value.
    #[cfg(feature = "cli")]
    pub fn try_for_each<E>(self, mut visit: impl FnMut(&[u8], V) -> Result<(), E>) -> Result<(), E> {
        let mut long_words = vec![Box::default(); self.long_words.len()];
        self.long_words.into_entries().for_each(|(word, number)| long_words[number] = word);
        for mut slot in self.slots.iter().copied() {
            let (key, value) = (slot.key, *slot.value());
            let bytes = (u128::from(key.rest) << u64::BITS | u128::from(key.first)).to_le_bytes();
            match u32::from(bytes[INLINE_BYTES]) {
                0 => {}
                NUMBERED => visit(&long_words[key.first as usize], value)?,
                len => visit(&bytes[..len as usize - 1], value)?,
            }
        }
        Ok(())
    }
}

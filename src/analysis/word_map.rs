//! A hash table for words. Nearly all of them fit its keys, so a look-up follows no pointer.

use std::ops::Range;

use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

const WINDOW: usize = size_of::<u128>();

/// A word's bytes, with the first of them at hand as a number.
#[derive(Clone, Copy)]
pub struct Spelling<'a> {
    pub bytes: &'a [u8],
    /// Little-endian, and padded with zeros.
    head: u128,
}

impl<'a> Spelling<'a> {
    pub const ROOM: usize = WINDOW;

    #[inline]
    pub fn new(bytes: &'a [u8]) -> Self {
        let mut head = [0; WINDOW];
        let len = bytes.len().min(WINDOW);
        head[..len].copy_from_slice(&bytes[..len]);
        Self { bytes, head: u128::from_le_bytes(head) }
    }

    /// Faster than [`Self::new`], since it can read past the word's end.
    #[inline(always)]
    pub fn within(text: &'a [u8], range: Range<usize>) -> Self {
        let bytes = &text[range.clone()];
        match text[range.start..].first_chunk::<WINDOW>() {
            Some(&window) => Self { bytes, head: u128::from_le_bytes(window) & low_bytes(bytes.len()) },
            None => Self::new(bytes),
        }
    }

    #[inline(always)]
    pub fn head(self) -> u128 {
        self.head
    }

    /// For a `word` of up to sixteen bytes that is known when compiling, this takes no call.
    #[inline(always)]
    pub fn is(self, word: &str) -> bool {
        (self.head == Spelling::new(word.as_bytes()).head) & (self.bytes.len() == word.len())
    }

    #[inline(always)]
    pub fn has_zero_byte(self) -> bool {
        const ONES: u128 = u128::MAX / 0xff;
        if self.bytes.len() > WINDOW {
            return self.bytes.contains(&0);
        }
        self.head.wrapping_sub(ONES) & !self.head & (ONES << 7) & low_bytes(self.bytes.len()) != 0
    }

    #[inline(always)]
    pub fn is_all_zeros(self) -> bool {
        self.head == 0 && self.bytes.iter().skip(WINDOW).all(|&byte| byte == 0)
    }

    /// Puts it at the start of `room`, which has [`Self::ROOM`] bytes to spare.
    #[inline(always)]
    pub fn write_to(self, room: &mut [u8]) {
        // Copying a fixed size is far cheaper than a call to `memcpy`.
        room[..WINDOW].copy_from_slice(&self.head.to_le_bytes());
        if self.bytes.len() > WINDOW {
            room[..self.bytes.len()].copy_from_slice(self.bytes);
        }
    }

    /// The bytes, with their number in the last one.
    #[inline(always)]
    fn short_key(self) -> Option<[u64; 2]> {
        let len = self.bytes.len();
        (len < WINDOW).then_some([self.head as u64, (self.head >> u64::BITS) as u64 | (len as u64) << 56])
    }
}

#[inline(always)]
fn low_bytes(count: usize) -> u128 {
    const MASKS: [u128; WINDOW + 1] = {
        let mut masks = [u128::MAX; WINDOW + 1];
        let mut count = 0;
        while count < WINDOW {
            masks[count] = (1 << (8 * count)) - 1;
            count += 1;
        }
        masks
    };
    MASKS[count.min(WINDOW)]
}

#[derive(Clone, Copy, PartialEq, Eq)]
struct ShortKey([u64; 2]);

impl std::hash::Hash for ShortKey {
    #[inline(always)]
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        hasher.write_u64(self.0[0]);
        hasher.write_u64(self.0[1]);
    }
}

/// Its hash has a random seed, so a text cannot be made to collide, and the order of its words means nothing.
#[derive(Clone)]
pub struct WordMap<V> {
    short: HashMap<ShortKey, V>,
    long: HashMap<Vec<u8>, V>,
}

impl<V> Default for WordMap<V> {
    fn default() -> Self {
        Self { short: HashMap::new(), long: HashMap::new() }
    }
}

impl<V> WordMap<V> {
    pub fn len(&self) -> usize {
        self.short.len() + self.long.len()
    }

    #[inline(always)]
    pub fn get(&self, word: Spelling) -> Option<&V> {
        match word.short_key() {
            Some(key) => self.short.get(&ShortKey(key)),
            None => self.long.get(word.bytes),
        }
    }

    #[inline(always)]
    pub fn get_or_insert_with(&mut self, word: Spelling, new: impl FnOnce() -> V) -> &mut V {
        match word.short_key() {
            Some(key) => match self.short.entry(ShortKey(key)) {
                // Spelled out, since `or_insert_with` is not inlined.
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => entry.insert(new()),
            },
            None => self.long.entry_ref(word.bytes).or_insert_with(new),
        }
    }

    /// It keeps room for at most so many words, since clearing takes time in proportion to the room.
    pub fn clear(&mut self, kept_room: usize) {
        self.short.clear();
        self.long.clear();
        if self.short.capacity() + self.long.capacity() > kept_room {
            *self = Self::default();
        }
    }

    #[cfg(feature = "cli")]
    pub fn into_entries(self) -> impl Iterator<Item = (Box<[u8]>, V)> {
        let short = self.short.into_iter().map(|(ShortKey([low, high]), value)| {
            let bytes = (u128::from(high) << u64::BITS | u128::from(low)).to_le_bytes();
            (bytes[..bytes[WINDOW - 1].into()].into(), value)
        });
        short.chain(self.long.into_iter().map(|(word, value)| (word.into(), value)))
    }
}

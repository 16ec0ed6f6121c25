//! The paper's three prunings by dictionary (section 2.3): the longest word of each tag, the tag dictionary, and the
//! first characters of closed tags. A *closed* tag takes only the words that it had in training.

use bytemuck::{Pod, Zeroable};

use crate::learn::{Slot, Table, mix};
use crate::model::{Container, Section, TagId};
use crate::text::{Atom, Symbol};

pub const RULES: &str = "pruning.tags";
pub const SEEN: &str = "pruning.words";

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct TagRule {
    /// The length of its longest word, in atoms.
    pub longest: u16,
    /// Zero for an open tag, else [`Self::CLOSED`] and perhaps the bits that lift one of its limits.
    pub flags: u16,
}

impl TagRule {
    pub const CLOSED: u16 = 1;
    pub const ANY_WORD: u16 = 2;
    pub const ANY_FIRST_ATOM: u16 = 4;
}

/// A hash of a word, from which its keys among the things seen are made.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct WordHash(u64);

impl WordHash {
    pub fn of(word: &[Atom]) -> Self {
        Self(word.iter().fold(1, |hash, atom| mix(hash ^ u64::from(atom.symbol.0) << 1)))
    }

    /// The key that says that the word had this tag.
    pub fn with_tag(self, tag: TagId) -> u64 {
        self.0.wrapping_add(tag.0.into())
    }

    /// The key that says that the word is frequent. No model has this tag.
    pub fn frequent(self) -> u64 {
        self.with_tag(TagId(u8::MAX))
    }
}

/// The key that says that a word with this tag started with this atom.
pub fn first_atom_key(first: Symbol, tag: TagId) -> u64 {
    u64::from(first.0) << 8 | u64::from(tag.0)
}

/// What the dictionaries know of a word, whatever its tag.
#[derive(Clone, Copy)]
pub struct KnownWord {
    hash: WordHash,
    is_frequent: bool,
    /// As it is before the first word.
    is_empty: bool,
}

#[derive(Clone, Copy)]
pub struct Dictionaries<'a> {
    /// By tag.
    pub rules: &'a [TagRule],
    /// The set of keys that training saw.
    pub seen: Table<'a>,
}

impl Dictionaries<'_> {
    /// No word is longer than the longest that its tag had in training.
    pub fn may_grow(&self, tag: TagId, len: usize) -> bool {
        self.rules.get(tag.index()).is_some_and(|rule| len < rule.longest.into())
    }

    /// A frequent word takes only the tags that it had in training, and a closed tag only its words.
    #[inline]
    pub fn may_end(&self, tag: TagId, word: KnownWord) -> bool {
        let is_limited = word.is_frequent || self.is_closed_unless(TagRule::ANY_WORD, tag);
        !is_limited || self.has_seen(word.hash.with_tag(tag)) || word.is_empty
    }

    /// A closed tag starts only at an atom that started one of its words.
    #[inline]
    pub fn may_start(&self, tag: TagId, first: Symbol) -> bool {
        !self.is_closed_unless(TagRule::ANY_FIRST_ATOM, tag) || self.has_seen(first_atom_key(first, tag))
    }

    pub fn look_up(&self, word: &[Atom]) -> KnownWord {
        let hash = WordHash::of(word);
        KnownWord { hash, is_frequent: self.has_seen(hash.frequent()), is_empty: word.is_empty() }
    }

    fn is_closed_unless(&self, lifted: u16, tag: TagId) -> bool {
        self.rules.get(tag.index()).is_some_and(|rule| rule.flags & (TagRule::CLOSED | lifted) == TagRule::CLOSED)
    }

    fn has_seen(&self, key: u64) -> bool {
        self.seen.get(key) != 0
    }
}

/// The dictionaries in a model file.
pub struct StoredDictionaries {
    rules: Section<TagRule>,
    seen: Section<Slot>,
}

impl StoredDictionaries {
    /// `None` for a model that does not prune by them.
    pub fn read(container: &Container) -> Result<Option<Self>, String> {
        if !container.has(RULES) {
            return Ok(None);
        }
        Ok(Some(Self { rules: container.section(RULES)?, seen: container.section(SEEN)? }))
    }

    pub fn view(&self) -> Dictionaries<'_> {
        Dictionaries { rules: &self.rules, seen: Table(&self.seen) }
    }
}

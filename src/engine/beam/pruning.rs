//! The paper's three dictionary prunings (section 2.3). The fourth, the signature, is part of the search.
//!
//! The dictionaries are counted from the training examples before training starts, so they allow every gold action.

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};

use crate::engine::{Ablation, Example};
use crate::learn::{Slot, Table, TableBuilder, mix};
use crate::model::{Container, Section, TagId, Writer};
use crate::text::{Atom, Symbol};

const RULES: &str = "pruning.tags";
const SEEN: &str = "pruning.words";
pub const SECTIONS: [&str; 2] = [RULES, SEEN];

/// A closed tag has at least this many tokens, and at most one in this many is a word seen once.
const CLOSED_TOKENS: u64 = 500;

/// In place of a tag: marks a frequent word.
const FREQUENT: TagId = TagId(u8::MAX);

#[derive(Clone, Copy, Debug, Default, Pod, Zeroable)]
#[repr(C)]
pub struct TagRule {
    longest: u16,
    /// Zero for an open tag, else [`CLOSED`] and perhaps the bits that lift one of its limits.
    closed: u16,
}

const CLOSED: u16 = 1;
const ANY_WORD: u16 = 2;
const ANY_FIRST_ATOM: u16 = 4;

fn word_key(word: &[Atom]) -> u64 {
    word.iter().fold(1, |key, atom| mix(key ^ u64::from(atom.symbol.0) << 1))
}

fn tagged(word_key: u64, tag: TagId) -> u64 {
    word_key.wrapping_add(tag.0.into())
}

fn first_atom_key(symbol: Symbol, tag: TagId) -> u64 {
    u64::from(symbol.0) << 8 | u64::from(tag.0)
}

/// What the dictionaries know of a word, whatever its tag.
#[derive(Clone, Copy)]
pub struct Ending {
    key: u64,
    is_frequent: bool,
    is_empty: bool,
}

#[derive(Clone, Copy)]
pub struct Pruning<'a> {
    rules: &'a [TagRule],
    seen: Table<'a>,
}

impl Pruning<'_> {
    fn is_closed(&self, tag: TagId, unless: u16) -> bool {
        self.rules.get(tag.index()).is_some_and(|rule| rule.closed & (CLOSED | unless) == CLOSED)
    }

    /// No word is longer than the longest that its tag had in training.
    pub fn may_grow(&self, tag: TagId, len: usize) -> bool {
        self.rules.get(tag.index()).is_some_and(|rule| len < rule.longest.into())
    }

    /// A frequent word takes only the tags that it had in training, and a closed tag only its words.
    #[inline(always)]
    pub fn may_end(&self, tag: TagId, word: Ending) -> bool {
        !(word.is_frequent || self.is_closed(tag, ANY_WORD))
            || self.seen.get(tagged(word.key, tag)) != 0
            || word.is_empty
    }

    pub fn ending(&self, word: &[Atom]) -> Ending {
        let key = word_key(word);
        Ending { key, is_frequent: self.seen.get(tagged(key, FREQUENT)) != 0, is_empty: word.is_empty() }
    }

    /// A closed tag starts only at an atom that started one of its words.
    pub fn may_start(&self, tag: TagId, first: Symbol) -> bool {
        !self.is_closed(tag, ANY_FIRST_ATOM) || self.seen.get(first_atom_key(first, tag)) != 0
    }
}

/// The dictionaries as training counts them.
pub struct Dictionaries {
    rules: Vec<TagRule>,
    seen: TableBuilder,
}

impl Dictionaries {
    /// `closed` lists the closed tags; without it they are worked out from the counts.
    pub fn count(examples: &[Example], tags: usize, closed: Option<&[TagId]>, without: &[Ablation]) -> Self {
        let mut words: BTreeMap<u64, (Symbol, BTreeMap<TagId, u64>)> = BTreeMap::new();
        let mut rules = vec![TagRule::default(); tags];
        for (word, tag) in examples.iter().flat_map(Example::tokens) {
            let (_, counts) = words.entry(word_key(word)).or_insert_with(|| (word[0].symbol, BTreeMap::new()));
            *counts.entry(tag).or_default() += 1;
            rules[tag.index()].longest = rules[tag.index()].longest.max(word.len() as u16);
        }

        let (mut tokens, mut seen_once, mut most) = (vec![0; tags], vec![0; tags], 0);
        for (_, counts) in words.values() {
            let total: u64 = counts.values().sum();
            most = total.max(most);
            for (tag, count) in counts {
                tokens[tag.index()] += count;
                seen_once[tag.index()] += u64::from(total == 1);
            }
        }
        let off = |part| without.contains(&part);
        let lifted = u16::from(off(Ablation::TagDictionary)) * ANY_WORD
            + u16::from(off(Ablation::FirstCharacters)) * ANY_FIRST_ATOM;
        for (tag, rule) in rules.iter_mut().enumerate() {
            let counted = tokens[tag] >= CLOSED_TOKENS * seen_once[tag].max(1);
            if closed.map_or(counted, |closed| closed.contains(&TagId(tag as u8))) {
                rule.closed = CLOSED | lifted;
            }
            if off(Ablation::LongestWord) {
                rule.longest = u16::MAX;
            }
        }

        let mut seen = TableBuilder::default();
        for (&key, (first, counts)) in &words {
            let frequent = counts.values().sum::<u64>() > most / 5000 + 5 && !off(Ablation::TagDictionary);
            if frequent {
                seen.insert(tagged(key, FREQUENT), 1);
            }
            for &tag in counts.keys() {
                let closed = rules[tag.index()].closed != 0;
                if closed {
                    seen.insert(first_atom_key(*first, tag), 1);
                }
                if closed || frequent {
                    seen.insert(tagged(key, tag), 1);
                }
            }
        }
        Self { rules, seen }
    }

    /// A model's dictionaries, widened to allow every word of `examples`.
    pub fn widened(old: Pruning, examples: &[Example], tags: usize) -> Self {
        let (mut rules, mut seen) = (old.rules.to_vec(), TableBuilder::copy(old.seen));
        rules.resize(tags, TagRule::default());
        for (word, tag) in examples.iter().flat_map(Example::tokens) {
            rules[tag.index()].longest = rules[tag.index()].longest.max(word.len() as u16);
            seen.insert(first_atom_key(word[0].symbol, tag), 1);
            seen.insert(tagged(word_key(word), tag), 1);
        }
        Self { rules, seen }
    }

    pub fn view(&self) -> Pruning<'_> {
        Pruning { rules: &self.rules, seen: self.seen.view() }
    }

    pub fn closed_tags(&self) -> Vec<TagId> {
        (0..self.rules.len()).map(|tag| TagId(tag as u8)).filter(|&tag| self.view().is_closed(tag, 0)).collect()
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.required(RULES, &self.rules);
        writer.required(SEEN, self.seen.view().0);
    }
}

pub struct StoredPruning {
    rules: Section<TagRule>,
    seen: Section<Slot>,
}

impl StoredPruning {
    pub fn read(container: &Container) -> Result<Option<Self>, String> {
        if !container.has(RULES) {
            return Ok(None);
        }
        Ok(Some(Self { rules: container.section(RULES)?, seen: container.section(SEEN)? }))
    }

    pub fn view(&self) -> Pruning<'_> {
        Pruning { rules: &self.rules, seen: Table(&self.seen) }
    }
}

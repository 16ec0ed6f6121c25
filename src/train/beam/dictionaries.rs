//! Counts the dictionaries that prune the search. That is done before training, so they allow every gold action.

use std::collections::BTreeMap;

use crate::engine::beam::dictionaries::{Dictionaries, RULES, SEEN, TagRule, WordHash, first_atom_key};
use crate::engine::{Ablation, Example};
use crate::learn::TableBuilder;
use crate::model::{TagId, Writer};
use crate::text::{Atom, Symbol};

/// A closed tag has at least this many tokens, and at most one in this many is a word seen once.
const CLOSED_TOKENS: u64 = 500;
/// The value of every key that was seen.
const PRESENT: u32 = 1;

struct WordCounts {
    first_atom: Symbol,
    by_tag: BTreeMap<TagId, u64>,
}

impl WordCounts {
    fn total(&self) -> u64 {
        self.by_tag.values().sum()
    }
}

pub struct OwnedDictionaries {
    rules: Vec<TagRule>,
    seen: TableBuilder,
}

impl OwnedDictionaries {
    /// `closed` lists the closed tags; without it they are worked out from the counts.
    pub fn count(examples: &[Example], tags: usize, closed: Option<&[TagId]>, without: &[Ablation]) -> Self {
        let mut dictionaries = Self { rules: vec![TagRule::default(); tags], seen: TableBuilder::default() };
        let mut words = BTreeMap::new();
        for (word, tag) in examples.iter().flat_map(Example::tokens) {
            let new = || WordCounts { first_atom: word[0].symbol, by_tag: BTreeMap::new() };
            let counts = words.entry(WordHash::of(word)).or_insert_with(new);
            *counts.by_tag.entry(tag).or_default() += 1;
            dictionaries.allow_length(word, tag);
        }

        let mut closed_flags = TagRule::CLOSED;
        if without.contains(&Ablation::TagDictionary) {
            closed_flags |= TagRule::ANY_WORD;
        }
        if without.contains(&Ablation::FirstCharacters) {
            closed_flags |= TagRule::ANY_FIRST_ATOM;
        }
        for tag in closed.map_or_else(|| find_closed_tags(&words, tags), <[TagId]>::to_vec) {
            dictionaries.rules[tag.index()].flags = closed_flags;
        }
        if without.contains(&Ablation::LongestWord) {
            for rule in &mut dictionaries.rules {
                rule.longest = u16::MAX;
            }
        }

        // The paper's threshold.
        let most = words.values().map(WordCounts::total).max().unwrap_or(0);
        let frequent_above = if without.contains(&Ablation::TagDictionary) { u64::MAX } else { most / 5000 + 5 };
        for (&word, counts) in &words {
            dictionaries.add_word(word, counts, counts.total() > frequent_above);
        }
        dictionaries
    }

    /// A model's dictionaries, widened to allow every word of `examples`.
    pub fn widened(old: Dictionaries, examples: &[Example], tags: usize) -> Self {
        let mut dictionaries = Self { rules: old.rules.to_vec(), seen: TableBuilder::copy(old.seen) };
        dictionaries.rules.resize(tags, TagRule::default());
        for (word, tag) in examples.iter().flat_map(Example::tokens) {
            dictionaries.allow_length(word, tag);
            dictionaries.seen.insert(first_atom_key(word[0].symbol, tag), PRESENT);
            dictionaries.seen.insert(WordHash::of(word).with_tag(tag), PRESENT);
        }
        dictionaries
    }

    fn allow_length(&mut self, word: &[Atom], tag: TagId) {
        let longest = &mut self.rules[tag.index()].longest;
        *longest = (*longest).max(word.len() as u16);
    }

    /// Stores only what a look-up can ask for.
    fn add_word(&mut self, word: WordHash, counts: &WordCounts, is_frequent: bool) {
        if is_frequent {
            self.seen.insert(word.frequent(), PRESENT);
        }
        for &tag in counts.by_tag.keys() {
            if self.is_closed(tag) {
                self.seen.insert(first_atom_key(counts.first_atom, tag), PRESENT);
            }
            if self.is_closed(tag) || is_frequent {
                self.seen.insert(word.with_tag(tag), PRESENT);
            }
        }
    }

    fn is_closed(&self, tag: TagId) -> bool {
        self.rules[tag.index()].flags & TagRule::CLOSED != 0
    }

    pub fn closed_tags(&self) -> Vec<TagId> {
        (0..self.rules.len()).map(|tag| TagId(tag as u8)).filter(|&tag| self.is_closed(tag)).collect()
    }

    pub fn view(&self) -> Dictionaries<'_> {
        Dictionaries { rules: &self.rules, seen: self.seen.view() }
    }

    pub fn write(&self, writer: &mut Writer) {
        writer.required(RULES, &self.rules);
        writer.required(SEEN, self.seen.view().0);
    }
}

/// The frequent tags that almost never have a new word.
fn find_closed_tags(words: &BTreeMap<WordHash, WordCounts>, tags: usize) -> Vec<TagId> {
    let mut tokens = vec![0; tags];
    let mut seen_once = vec![0; tags];
    for counts in words.values() {
        for (tag, count) in &counts.by_tag {
            tokens[tag.index()] += count;
            seen_once[tag.index()] += u64::from(counts.total() == 1);
        }
    }
    let is_closed = |&tag: &usize| tokens[tag] >= CLOSED_TOKENS * seen_once[tag].max(1);
    (0..tags).filter(is_closed).map(|tag| TagId(tag as u8)).collect()
}

#[test]
fn the_dictionaries_prune_as_the_paper_says() {
    use crate::train::testing::example;
    let mut examples = vec![example("ab/0 c/1"); 600];
    examples.extend(["de/0", "fgh/0", "i/2"].map(example));
    let [open, closed, rare] = [0, 1, 2].map(TagId);
    let atoms = |word: &str| example(&format!("{word}/0")).atoms;
    let may_end = |rules: Dictionaries, tag, word| rules.may_end(tag, rules.look_up(&atoms(word)));
    let may_start = |rules: Dictionaries, tag, word| rules.may_start(tag, atoms(word)[0].symbol);

    let dictionaries = OwnedDictionaries::count(&examples, 3, None, &[]);
    let rules = dictionaries.view();
    assert_eq!(dictionaries.closed_tags(), [closed]);
    assert!(rules.may_grow(open, 2) && !rules.may_grow(open, 3) && !rules.may_grow(closed, 1));
    assert!(may_end(rules, open, "ab") && !may_end(rules, rare, "ab"), "a frequent word keeps its tags");
    assert!(may_end(rules, rare, "de") && may_end(rules, open, "jj"), "others take any open tag");
    assert!(may_end(rules, closed, "c") && !may_end(rules, closed, "j"), "a closed tag keeps its words");
    assert!(may_start(rules, closed, "c") && !may_start(rules, closed, "a"));
    assert!(may_start(rules, open, "j"));
    assert_eq!(OwnedDictionaries::count(&examples, 3, Some(&[rare]), &[]).closed_tags(), [rare]);

    let parts = [Ablation::LongestWord, Ablation::TagDictionary, Ablation::FirstCharacters];
    for off in parts {
        let dictionaries = OwnedDictionaries::count(&examples, 3, None, &[off]);
        let rules = dictionaries.view();
        let allowed = [rules.may_grow(open, 3), may_end(rules, rare, "ab"), may_start(rules, closed, "a")];
        assert_eq!(allowed, parts.map(|part| part == off), "{off:?}");
        assert_eq!(may_end(rules, closed, "j"), off == Ablation::TagDictionary, "{off:?}");
    }
}

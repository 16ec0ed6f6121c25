//! Gathers the entries of several files into one [`Dictionary`].

use std::collections::HashMap;

#[cfg(feature = "cli")]
use super::dictionary::Source;
use super::dictionary::{Dictionary, Label, Part, Rule};
use super::entry::DictEntry;
use super::keys::{Key, Keys};
use super::options::DictFormat;
use super::read::{Warnings, Word, read};
use super::trie::{MAX_RULES, Trie};
use crate::error::{Error, Result};
use crate::text::{Alphabet, Class, ENTRY_CHARS, Piece, excerpt};

/// A node's id has 32 bits.
const MAX_ATOMS: usize = 1 << 29;

struct StoredEntry {
    /// Where its keys end in [`Builder::atoms`]. They start where those of the entry before it end.
    end: u32,
    rule: u32,
}

pub struct Builder<'a> {
    alphabet: Alphabet<'a>,
    model_tags: &'a [&'a str],
    /// The tags that the model lacks, as given.
    new_tags: Vec<String>,
    labels: HashMap<Box<str>, Label>,
    rules: Vec<Rule>,
    rule_ids: HashMap<Rule, u32>,
    /// The rules of plain words, by label and length, which spares nearly every entry a look-up in `rule_ids`.
    word_rules: Vec<Vec<Option<u32>>>,
    keys: Keys,
    /// Every entry's keys, end to end.
    atoms: Vec<Key>,
    entries: Vec<StoredEntry>,
    #[cfg(feature = "cli")]
    sources: Vec<Source>,
    /// Buffers for the entry that is being added.
    piece: Piece,
    parts: Vec<Part>,
}

impl<'a> Builder<'a> {
    pub fn new(alphabet: Alphabet<'a>, model_tags: &'a [&'a str]) -> Self {
        Self {
            alphabet,
            model_tags,
            new_tags: Vec::new(),
            labels: HashMap::new(),
            rules: Vec::new(),
            rule_ids: HashMap::new(),
            word_rules: Vec::new(),
            keys: Keys::default(),
            atoms: Vec::new(),
            entries: Vec::new(),
            #[cfg(feature = "cli")]
            sources: Vec::new(),
            piece: Piece::default(),
            parts: Vec::new(),
        }
    }

    /// Adds a file's entries, which override earlier ones. With `strict`, what would be a warning is an error.
    pub fn add_text(&mut self, name: &str, text: &str, format: Option<DictFormat>, strict: bool) -> Result<()> {
        let model_tags = self.model_tags;
        read(text, format, model_tags, Warnings::new(name, strict), &mut |words, split| self.add(words, split))?;
        #[cfg(feature = "cli")]
        self.sources.push(Source { name: name.into(), checksum: crc32fast::hash(text.as_bytes()) });
        Ok(())
    }

    /// Adds entries that a program gave, which override earlier ones.
    pub fn add_entries(&mut self, entries: &[DictEntry]) -> Result<()> {
        for (index, entry) in entries.iter().enumerate() {
            let refused = |cause: &str| Error::Invalid(format!("the dictionary entry at index {index}: {cause}"));
            let word = entry.word.trim();
            let tag = entry.tag.as_deref();
            if word.is_empty() {
                return Err(refused("its word is empty"));
            }
            if tag == Some("") {
                return Err(refused("its tag is empty; DictEntry::word makes an entry with none"));
            }
            self.add(&[Word { text: word, tag }], entry.split).map_err(|cause| refused(&cause))?;
        }
        Ok(())
    }

    /// Adds one entry: a word or the words of a phrase, each with its tag if it has one.
    fn add(&mut self, words: &[Word], split: bool) -> Result<(), String> {
        let start = self.atoms.len();
        let mut chars = 0;
        let mut ends_with_run = false;
        self.parts.clear();
        for &Word { text: word, tag } in words {
            if word.trim().is_empty() {
                continue;
            }
            chars += word.chars().count();
            if chars > ENTRY_CHARS {
                return Err(format!("the entry is over {ENTRY_CHARS} characters long, at {}", excerpt(word)));
            }
            let first = self.atoms.len();
            self.piece.read(&self.alphabet, word);
            self.keys.of_entry(&self.alphabet, word, &self.piece, &mut self.atoms);
            let atoms = self.atoms.len() - first;
            let is_run = |index: usize| matches!(self.piece.atoms()[index].class, Class::LETTERS | Class::NUMBER);
            // Two runs of letters are two atoms only with a space between them.
            if ends_with_run && is_run(0) {
                self.atoms[first] = self.atoms[first].after_space();
            }
            ends_with_run = is_run(atoms - 1);
            let label = tag.map(|tag| self.label(tag)).transpose()?;
            self.parts.push(Part { atoms: atoms as u16, label });
        }

        let atoms = self.atoms.len() - start;
        let is_character = atoms == 1 && (chars == 1 || !ends_with_run);
        let rule = match self.parts[..] {
            [] => None,
            // One atom cannot be split.
            _ if split && atoms == 1 => None,
            _ if split => Some(self.rule(Rule::Split)?),
            [Part { label: None, .. }] if is_character => None,
            [Part { label: Some(label), .. }] if is_character => Some(self.rule(Rule::Character(label))?),
            [word] => Some(self.word_rule(word)?),
            _ => Some(self.rule(Rule::Words(self.parts[..].into()))?),
        };
        let Some(rule) = rule else {
            self.atoms.truncate(start);
            return Ok(());
        };
        if self.atoms.len() > MAX_ATOMS {
            return Err(format!("the dictionaries hold over {MAX_ATOMS} characters"));
        }
        self.entries.push(StoredEntry { end: self.atoms.len() as u32, rule });
        Ok(())
    }

    /// The model's tag of this name, in any letter case, or else a new one.
    fn label(&mut self, tag: &str) -> Result<Label, String> {
        if let Some(&label) = self.labels.get(tag) {
            return Ok(label);
        }
        let exact = self.model_tags.iter().position(|&known| known == tag);
        let in_any_case = || self.model_tags.iter().position(|known| known.eq_ignore_ascii_case(tag));
        let index = match exact.or_else(in_any_case) {
            Some(index) => index,
            None => {
                self.new_tags.push(tag.into());
                self.model_tags.len() + self.new_tags.len() - 1
            }
        };
        if index >= usize::from(Label::MAX) || tag.contains(char::is_whitespace) {
            return Err(format!("{} cannot be a tag: there are at most {}, with no spaces", excerpt(tag), Label::MAX));
        }
        self.labels.insert(tag.into(), index as Label);
        Ok(index as Label)
    }

    fn word_rule(&mut self, word: Part) -> Result<u32, String> {
        // Row 0 is for words with no label.
        let row = word.label.map_or(0, |label| usize::from(label) + 1);
        let column = usize::from(word.atoms);
        if let Some(&Some(id)) = self.word_rules.get(row).and_then(|rules| rules.get(column)) {
            return Ok(id);
        }
        let id = self.rule(Rule::Words([word].into()))?;
        self.word_rules.resize(self.word_rules.len().max(row + 1), Vec::new());
        let rules = &mut self.word_rules[row];
        rules.resize(rules.len().max(column + 1), None);
        rules[column] = Some(id);
        Ok(id)
    }

    fn rule(&mut self, rule: Rule) -> Result<u32, String> {
        if self.rules.len() == MAX_RULES {
            return Err(format!("the dictionaries have over {MAX_RULES} different patterns of lengths and tags"));
        }
        if let Some(&id) = self.rule_ids.get(&rule) {
            return Ok(id);
        }
        let id = self.rules.len() as u32;
        self.rules.push(rule.clone());
        self.rule_ids.insert(rule, id);
        Ok(id)
    }

    /// The dictionary, and the tags that it adds to the model's.
    pub fn finish(mut self) -> Result<(Dictionary, Vec<String>)> {
        let starts = std::iter::once(0).chain(self.entries.iter().map(|entry| entry.end as usize));
        let entries =
            starts.zip(&self.entries).map(|(start, entry)| (&self.atoms[start..entry.end as usize], entry.rule));
        let trie = Trie::new(entries, |old, new| if self.keeps_rule(old, new) { old } else { new });
        self.keys.has_spaces = self.atoms.iter().any(|&key| key == key.after_space());
        let dictionary = Dictionary {
            keys: self.keys,
            trie: trie.map_err(|cause| Error::io("the dictionaries", cause))?,
            has_splits: self.rules.contains(&Rule::Split),
            tags_characters: self.rules.iter().any(|rule| matches!(rule, Rule::Character(_))),
            has_phrases: self.rules.iter().any(|rule| matches!(rule, Rule::Words(parts) if parts.len() > 1)),
            rules: self.rules,
            #[cfg(feature = "cli")]
            sources: self.sources,
        };
        Ok((dictionary, self.new_tags))
    }

    /// Listing a word again without a tag does not take away the one that it was given.
    fn keeps_rule(&self, old: u32, new: u32) -> bool {
        match (&self.rules[old as usize], &self.rules[new as usize]) {
            (Rule::Words(old), Rule::Words(new)) => old.len() == 1 && new.len() == 1 && new[0].label.is_none(),
            _ => false,
        }
    }
}

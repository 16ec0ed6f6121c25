//! Gathers the entries of several files into one [`Dictionary`].

use std::collections::HashMap;
use std::mem::take;

use super::dictionary::Dictionary;
use super::entry::DictEntry;
use super::keys::{Key, Keys};
use super::layer::Layer;
use super::options::DictFormat;
use super::read::{Warnings, Word, read};
use super::rule::{Label, Part, Rule};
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
    /// Those that the model lacks and an earlier dictionary has.
    earlier_tags: &'a [&'a str],
    /// Those that both lack, as given.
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
    /// Buffers for the entry that is being added.
    piece: Piece,
    parts: Vec<Part>,
}

impl<'a> Builder<'a> {
    pub fn new(alphabet: Alphabet<'a>, model_tags: &'a [&'a str], earlier_tags: &'a [&'a str]) -> Self {
        Self {
            alphabet,
            model_tags,
            earlier_tags,
            new_tags: Vec::new(),
            labels: HashMap::new(),
            rules: Vec::new(),
            rule_ids: HashMap::new(),
            word_rules: Vec::new(),
            keys: Keys::default(),
            atoms: Vec::new(),
            entries: Vec::new(),
            piece: Piece::default(),
            parts: Vec::new(),
        }
    }

    /// Adds a file's entries, which override earlier ones. With `strict`, what would be a warning is an error.
    pub fn add_text(&mut self, name: &str, text: &str, format: Option<DictFormat>, strict: bool) -> Result<()> {
        let model_tags = self.model_tags;
        read(text, format, model_tags, Warnings::new(name, strict), &mut |words, split| self.add(words, split))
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
        self.check_size()?;
        self.entries.push(StoredEntry { end: self.atoms.len() as u32, rule });
        Ok(())
    }

    /// The model's tag of this name, in any letter case, or else a new one.
    fn label(&mut self, tag: &str) -> Result<Label, String> {
        if let Some(&label) = self.labels.get(tag) {
            return Ok(label);
        }
        let exact = self.model_tags.iter().chain(self.earlier_tags).position(|&known| known == tag);
        let in_any_case = || self.model_tags.iter().position(|known| known.eq_ignore_ascii_case(tag));
        let index = match exact.or_else(in_any_case) {
            Some(index) => index,
            None => {
                self.new_tags.push(tag.into());
                self.model_tags.len() + self.earlier_tags.len() + self.new_tags.len() - 1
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

    /// The entries of `earlier` and then these, and the tags that they add.
    pub fn finish(mut self, earlier: Option<&Dictionary>) -> Result<(Dictionary, Vec<String>)> {
        let alphabet = self.alphabet;
        let new_tags = take(&mut self.new_tags);
        let merge = |below: &Layer, above: &Layer| {
            let mut both = Builder::new(alphabet, &[], &[]);
            both.add_layer(below).and_then(|()| both.add_layer(above)).map_err(Error::Invalid)?;
            both.into_layer()
        };
        Ok((Dictionary::stacked(earlier, self.into_layer()?, merge)?, new_tags))
    }

    fn add_layer(&mut self, layer: &Layer) -> Result<(), String> {
        let rules = layer.rules.iter().map(|rule| self.rule(rule.clone())).collect::<Result<Vec<_>, _>>()?;
        let own_key = self.keys.adopt(&layer.keys);
        layer.trie.each_entry(|keys, rule| {
            self.atoms.extend(keys.iter().copied().map(&own_key));
            self.entries.push(StoredEntry { end: self.atoms.len() as u32, rule: rules[rule as usize] });
        });
        self.check_size()
    }

    fn check_size(&self) -> Result<(), String> {
        if self.atoms.len() > MAX_ATOMS {
            return Err(format!("the dictionaries hold over {MAX_ATOMS} characters"));
        }
        Ok(())
    }

    fn into_layer(mut self) -> Result<Layer> {
        let atoms = take(&mut self.atoms);
        let stored = take(&mut self.entries);
        let starts = std::iter::once(0).chain(stored.iter().map(|entry| entry.end as usize));
        let entries = starts.zip(&stored).map(|(start, entry)| (&atoms[start..entry.end as usize], entry.rule));
        let trie = Trie::new(entries, |old, new| self.rule_after(old, new));
        self.keys.has_spaces = atoms.iter().any(|&key| key == key.after_space());
        Ok(Layer {
            keys: self.keys,
            trie: trie.map_err(|cause| Error::io("the dictionaries", cause))?,
            has_splits: self.rules.contains(&Rule::Split),
            tags_characters: self.rules.iter().any(|rule| matches!(rule, Rule::Character(_))),
            has_phrases: self.rules.iter().any(|rule| rule.parts().len() > 1),
            rules: self.rules,
        })
    }

    /// The one rule that does what `old` and then `new` do.
    fn rule_after(&mut self, old: u32, new: u32) -> u32 {
        let later = &self.rules[new as usize];
        if self.rules[old as usize].outlasts(later) {
            return old;
        }
        later.plain_word().and_then(|word| self.rule(Rule::Untagged(word)).ok()).unwrap_or(new)
    }
}

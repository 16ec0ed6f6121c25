//! Gathers the entries of several files into one [`Dictionary`].

use std::collections::HashMap;

use super::detect::Layout;
use super::keys::{Key, Keys};
use super::line::lac_item;
use super::trie::{MAX_RULES, Trie};
use super::{DictFormat, Dictionary, Label, Part, Rule};
use crate::error::{Error, Result};
use crate::text::{Alphabet, Class, ENTRY_CHARS, Piece, excerpt, numbered_lines};

/// Warnings past this many in one file are only counted.
const WARNINGS: u64 = 10;
/// A node's id has 32 bits.
const MAX_ATOMS: usize = 1 << 29;

/// A file that was read.
pub struct Source {
    pub name: String,
    /// Of its decoded text.
    pub checksum: u32,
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
    /// Every entry's keys, end to end, and for each entry its end there and its rule.
    atoms: Vec<Key>,
    entries: Vec<(u32, u32)>,
    sources: Vec<Source>,
    piece: Piece,
    parts: Vec<Part>,
}

impl<'a> Builder<'a> {
    pub fn new(alphabet: Alphabet<'a>, model_tags: &'a [&'a str]) -> Self {
        let (new_tags, labels, rules, rule_ids, word_rules, keys, atoms, entries, sources, piece, parts) =
            Default::default();
        Self {
            alphabet,
            model_tags,
            new_tags,
            labels,
            rules,
            rule_ids,
            word_rules,
            keys,
            atoms,
            entries,
            sources,
            piece,
            parts,
        }
    }

    /// Adds a file's entries, which override earlier ones. With `strict`, what would be a warning is an error.
    pub fn read(&mut self, name: &str, text: &str, format: Option<DictFormat>, strict: bool) -> Result<()> {
        let lines = numbered_lines(text).map(|(number, line)| (number, line.trim())).filter(|(_, l)| !l.is_empty());
        let layout = Layout::settle(lines.clone().map(|(_, line)| line), format, self.model_tags.iter().copied());
        let mut warnings = 0;
        for (number, line) in lines {
            let failed = |cause| Error::line(name, number, cause);
            let doubt = if layout.format == DictFormat::Lac {
                self.add(line.split_whitespace().map(lac_item), false).map_err(failed)?;
                layout.lac_doubt(line)
            } else {
                let (entry, doubt) = layout.read(line);
                self.add([(entry.word, entry.tag)].into_iter(), entry.split).map_err(failed)?;
                doubt
            };
            match doubt {
                Some(doubt) if strict => return Err(failed(doubt)),
                Some(doubt) if warnings < WARNINGS => log::warn!("{name}:{number}: {doubt}"),
                Some(_) => {}
                None => continue,
            }
            warnings += 1;
        }
        if warnings > WARNINGS {
            log::warn!("{name}: {warnings} lines in all could be read in two ways; --dict-format settles them");
        }
        self.sources.push(Source { name: name.into(), checksum: crc32fast::hash(text.as_bytes()) });
        Ok(())
    }

    fn add<'w>(&mut self, words: impl Iterator<Item = (&'w str, Option<&'w str>)>, split: bool) -> Result<(), String> {
        let (start, mut chars, mut last_is_run) = (self.atoms.len(), 0, false);
        self.parts.clear();
        for (word, tag) in words.filter(|(word, _)| !word.trim().is_empty()) {
            chars += word.chars().count();
            if chars > ENTRY_CHARS {
                return Err(format!("the entry is over {ENTRY_CHARS} characters long, at {}", excerpt(word)));
            }
            let first = self.atoms.len();
            self.piece.read(&self.alphabet, word);
            self.keys.of_entry(&self.alphabet, word, &self.piece, &mut self.atoms);
            let is_run = |index: usize| matches!(self.piece.atoms()[index].class, Class::LETTERS | Class::NUMBER);
            let atoms = self.atoms.len() - first;
            // Two runs of letters are two atoms only with a space between them.
            if std::mem::replace(&mut last_is_run, is_run(atoms - 1)) && is_run(0) {
                self.atoms[first] = self.atoms[first].after_space();
            }
            let label = tag.map(|tag| self.label(tag)).transpose()?;
            self.parts.push(Part { atoms: atoms as u16, label });
        }
        let atoms = self.atoms.len() - start;
        let is_character = atoms == 1 && (chars == 1 || !last_is_run);
        let rule = match self.parts[..] {
            _ if split && atoms > 1 => self.rule(Rule::Split)?,
            [Part { label: Some(label), .. }] if is_character && !split => self.rule(Rule::Character(label))?,
            _ if atoms == 0 || is_character || split => {
                self.atoms.truncate(start);
                return Ok(());
            }
            [word] => self.word_rule(word)?,
            _ => self.rule(Rule::Words(self.parts[..].into()))?,
        };
        if self.atoms.len() > MAX_ATOMS {
            return Err(format!("the dictionaries hold over {MAX_ATOMS} characters"));
        }
        self.entries.push((self.atoms.len() as u32, rule));
        Ok(())
    }

    /// The model's tag of this name, in any letter case, or else a new one.
    fn label(&mut self, tag: &str) -> Result<Label, String> {
        if let Some(&label) = self.labels.get(tag) {
            return Ok(label);
        }
        let exact = self.model_tags.iter().position(|&known| known == tag);
        let index = exact.or_else(|| self.model_tags.iter().position(|known| known.eq_ignore_ascii_case(tag)));
        let index = index.unwrap_or_else(|| {
            self.new_tags.push(tag.into());
            self.model_tags.len() + self.new_tags.len() - 1
        });
        if index >= usize::from(Label::MAX) || tag.contains(char::is_whitespace) {
            return Err(format!("{} cannot be a tag: there are at most {}, with no spaces", excerpt(tag), Label::MAX));
        }
        self.labels.insert(tag.into(), index as Label);
        Ok(index as Label)
    }

    fn word_rule(&mut self, word: Part) -> Result<u32, String> {
        let (row, column) = (word.label.map_or(0, |label| usize::from(label) + 1), usize::from(word.atoms));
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
        Ok(*self.rule_ids.entry(rule).or_insert_with_key(|rule| {
            self.rules.push(rule.clone());
            self.rules.len() as u32 - 1
        }))
    }

    /// The dictionary, and the tags that it adds to the model's.
    pub fn finish(self) -> Result<(Dictionary, Vec<String>)> {
        let trie = Trie::with_room(&self.atoms, self.entries.len());
        let mut trie = trie.map_err(|cause| Error::io("the dictionaries", cause))?;
        // Listing a word again without a tag does not take away the one that it was given.
        let word = |rule: u32| match &self.rules[rule as usize] {
            Rule::Words(parts) if parts.len() == 1 => Some(parts[0].label),
            _ => None,
        };
        let mut start = 0;
        for &(end, rule) in &self.entries {
            let keeps = |&old: &u32| word(rule) == Some(None) && word(old).is_some();
            trie.insert(&self.atoms[start..end as usize], |old| old.filter(keeps).unwrap_or(rule));
            start = end as usize;
        }
        trie.tags_characters = self.rules.iter().any(|rule| matches!(rule, Rule::Character(_)));
        let has_spaces = self.atoms.iter().any(|&key| key == key.after_space());
        Ok((Dictionary { keys: self.keys, trie, rules: self.rules, sources: self.sources, has_spaces }, self.new_tags))
    }
}

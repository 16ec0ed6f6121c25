//! User dictionaries: reading the files of five other taggers, and finding their entries in a piece.

mod build;
mod detect;
mod keys;
mod line;
mod trie;

use crate::text::{Alphabet, Piece};
pub use build::{Builder, Source};
use keys::{Key, Keys};
use trie::{Trie, Walk};

/// The layout of a user dictionary's lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum DictFormat {
    /// A word, then optionally a frequency, then optionally a tag
    Jieba,
    /// A word, then optionally a tab and a tag
    Pkuseg,
    /// A word alone
    Thulac,
    /// A word, then pairs of a tag and its frequency
    Hanlp,
    /// The words of a phrase, each as word/TAG
    Lac,
}

/// The words and tags of a dictionary's `lines`, whatever their format. The lines are trimmed and not empty.
pub fn entries<'a>(lines: impl Iterator<Item = &'a str> + Clone) -> Vec<(&'a str, Option<&'a str>)> {
    let layout = detect::Layout::settle(lines.clone(), None, [].into_iter());
    if layout.format == DictFormat::Lac {
        return lines.flat_map(str::split_whitespace).map(line::lac_item).collect();
    }
    lines.map(|line| layout.read(line).0).filter(|entry| !entry.split).map(|entry| (entry.word, entry.tag)).collect()
}

/// How much a user dictionary's entries count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum DictMode {
    /// Entries are always words
    #[default]
    Force,
    /// Entries are evidence that the model can overrule; for big general word lists
    Prefer,
}

/// An index into the model's tags, followed by those that only the dictionaries have.
pub type Label = u16;

/// One word of an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub atoms: u16,
    pub label: Option<Label>,
}

/// What an entry asks for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Rule {
    /// Its atoms make these words: one, unless the entry is a phrase.
    Words(Box<[Part]>),
    /// Its atoms are not one word.
    Split,
    /// Where this character is a word by itself, it has this tag.
    Character(Label),
}

/// An entry, found at the atoms `start..end`.
#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub start: u16,
    pub end: u16,
    rule: u32,
}

impl Match {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start.into()..self.end.into()
    }
}

/// Reusable buffers that hold what was found in one piece.
#[derive(Default)]
pub struct Matches {
    /// Those that make words, by start and then by end.
    pub words: Vec<Match>,
    /// Those that force a split, in the same order.
    pub splits: Vec<Match>,
    keys: Vec<Key>,
    folded: String,
    walks: Vec<Walk>,
}

impl Matches {
    /// Forgets those that reach past the first `atoms` atoms.
    pub fn truncate(&mut self, atoms: usize) {
        if atoms < self.keys.len() {
            self.words.retain(|found| usize::from(found.end) <= atoms);
            self.splits.retain(|found| usize::from(found.end) <= atoms);
        }
    }
}

/// The entries of all the files, folded for one model.
pub struct Dictionary {
    keys: Keys,
    trie: Trie,
    /// Few entries differ in anything but their text, so they share these.
    rules: Vec<Rule>,
    pub sources: Vec<Source>,
    /// Some entry spans whitespace.
    pub has_spaces: bool,
}

impl Dictionary {
    pub fn rule(&self, found: Match) -> &Rule {
        &self.rules[found.rule as usize]
    }

    pub fn is_phrase(&self, found: Match) -> bool {
        matches!(self.rule(found), Rule::Words(parts) if parts.len() > 1)
    }

    pub fn tags_characters(&self) -> bool {
        self.trie.tags_characters
    }

    /// The tag for the atom `at` as a word by itself, if a one-character entry gives it one.
    pub fn character_label(&self, matches: &Matches, at: usize) -> Option<Label> {
        match self.rules[self.trie.alone(matches.keys[at])? as usize] {
            Rule::Character(label) => Some(label),
            _ => None,
        }
    }

    /// Finds every entry in `piece`, which was read from `text`.
    pub fn find(&self, alphabet: &Alphabet, text: &str, piece: &Piece, matches: &mut Matches) {
        let Matches { words, splits, keys, folded, walks } = matches;
        words.clear();
        splits.clear();
        self.keys.of_text(alphabet, text, piece, folded, keys);
        self.trie.find(keys, walks, |start, end, rule| {
            let found = Match { start: start as u16, end: end as u16, rule };
            match self.rules[rule as usize] {
                Rule::Words(_) => words.push(found),
                Rule::Split => splits.push(found),
                Rule::Character(_) => {}
            }
        });
        for found in [words, splits] {
            found.sort_unstable_by_key(|found| u32::from(found.start) << 16 | u32::from(found.end));
        }
    }
}

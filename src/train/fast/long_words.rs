//! Chooses the words of over [`MAX_WORD`] atoms for the lexicon. Tagging never cuts one, so the text must bear that out.

use std::collections::{HashMap, HashSet};

use super::material::Material;
use crate::engine::Example;
use crate::engine::fast::word_class::MAX_WORD;
use crate::text::{Atom, Class, Symbol};

/// How often a text has a string as a word, and how often at all.
#[derive(Clone, Copy, Default)]
struct Occurrences {
    whole: u32,
    all: u32,
}

/// Those that are whole in most of their occurrences: in the gold, or if it has none, in the silver text. Numbers are
/// left out, since any of them can be part of another.
pub fn reliable_long_words(material: Material) -> HashSet<Vec<Symbol>> {
    let tokens = material.examples.iter().chain(material.silver).flat_map(Example::tokens);
    let long = tokens.map(|(word, _)| word).filter(|word| word.len() > MAX_WORD && !is_number(word));
    let mut words = HashSet::from_iter(long.map(symbols));
    let gold = count(&words, material.examples);
    let silver = count(&words, material.silver);
    words.retain(|word| gold.get(word).or(silver.get(word)).is_some_and(|found| 2 * found.whole > found.all));
    words
}

fn is_number(word: &[Atom]) -> bool {
    2 * word.iter().filter(|atom| atom.class == Class::HAN_NUMERAL).count() > word.len()
}

fn symbols(atoms: &[Atom]) -> Vec<Symbol> {
    atoms.iter().map(|atom| atom.symbol).collect()
}

/// An occurrence inside a longer word does not count, since it is not cut.
fn count(words: &HashSet<Vec<Symbol>>, examples: &[Example]) -> HashMap<Vec<Symbol>, Occurrences> {
    let mut lengths = HashMap::<&[Symbol], HashSet<usize>>::new();
    for word in words {
        lengths.entry(&word[..=MAX_WORD]).or_default().insert(word.len());
    }
    let mut found = HashMap::<Vec<Symbol>, Occurrences>::new();
    for example in examples {
        let text = symbols(&example.atoms);
        let mut start = 0;
        for (token, _) in example.tokens() {
            let rest = &text[start..];
            for &len in rest.get(..=MAX_WORD).and_then(|first| lengths.get(first)).into_iter().flatten() {
                if let Some(word) = rest.get(..len).filter(|word| len >= token.len() && words.contains(*word)) {
                    let occurrences = found.entry(word.to_vec()).or_default();
                    occurrences.whole += u32::from(len == token.len());
                    occurrences.all += 1;
                }
            }
            start += token.len();
        }
    }
    found
}

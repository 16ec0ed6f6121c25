//! Reads the word lists of `train --lexicon`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::dict;
use crate::error::{Error, Result};
use crate::io::{Encoding, Text, read_text};
use crate::text::numbered_lines;

/// Words whose tags fewer others share count as having none.
const LEAST_WORDS: usize = 200;

// The English endings that show the class of a gloss.
const NOUN_SUFFIXES: [&str; 8] = ["tion", "ment", "ness", "ity", "er", "ist", "ism", "ure"];
const ADJECTIVE_SUFFIXES: [&str; 10] = ["al", "ous", "ive", "ful", "ble", "ic", "ed", "less", "ant", "ent"];

/// The words of a user dictionary in any of its formats, or of CC-CEDICT, as a list for each of its commoner tags and
/// one for the rest. Training learns what each list stands for, so the tags need not be the corpus's.
pub fn read_lists(path: &Path, encoding: Option<Encoding>) -> Result<Vec<BTreeSet<String>>> {
    let Text { name, text } = read_text(path, encoding)?;
    let lines = numbered_lines(&text).map(|(_, line)| line.trim());
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    let as_cedict: Option<Vec<_>> = lines.clone().map(cedict_entry).collect();
    let entries = as_cedict.unwrap_or_else(|| dict::entries(lines));
    let mut words = BTreeMap::<&str, BTreeSet<String>>::new();
    for (word, tag) in entries {
        if word.chars().nth(1).is_some() && !word.contains(char::is_whitespace) {
            words.entry(word).or_default().extend(tag.map(str::to_lowercase));
        }
    }
    if words.is_empty() {
        return Err(Error::Invalid(format!(
            "{name}: no line has a word of two or more characters; expected one a line"
        )));
    }
    log::info!("{name}: {} words", words.len());
    Ok(group_by_tags(words))
}

/// A list for each set of tags that enough words have, the longest first, and then one of the other words.
fn group_by_tags(words: BTreeMap<&str, BTreeSet<String>>) -> Vec<BTreeSet<String>> {
    let mut by_tags = BTreeMap::<_, BTreeSet<String>>::new();
    for (word, tags) in words {
        by_tags.entry(tags).or_default().insert(word.into());
    }
    let mut lists = Vec::new();
    let mut rest = BTreeSet::new();
    for list in by_tags.into_values() {
        if list.len() >= LEAST_WORDS {
            lists.push(list);
        } else {
            rest.extend(list);
        }
    }
    lists.sort_by_cached_key(|list| Reverse(list.len()));
    if !rest.is_empty() {
        lists.push(rest);
    }
    lists
}

/// The simplified spelling in `傳統 传统 [chuan2 tong3] /tradition/`, and what its reading and gloss say of its class.
fn cedict_entry(line: &str) -> Option<(&str, Option<&str>)> {
    let (spellings, rest) = line.split_once(" [")?;
    let (_traditional, simplified) = spellings.split_once(' ')?;
    let (reading, glosses) = rest.split_once("] /")?;
    let first = first_gloss(glosses);
    let ends_in = |suffixes: &[&str]| suffixes.iter().any(|suffix| first.ends_with(suffix));
    let class = if reading.starts_with(char::is_uppercase) {
        "name"
    } else if first.starts_with("to ") {
        "verb"
    } else if glosses.contains("/to ") {
        "verb too"
    } else if glosses.contains("CL:") || ends_in(&NOUN_SUFFIXES) {
        // `CL:` gives a noun's measure word.
        "noun"
    } else if first.ends_with("ly") {
        "adverb"
    } else if ends_in(&ADJECTIVE_SUFFIXES) {
        "adjective"
    } else {
        "other"
    };
    Some((simplified, Some(class)))
}

/// The first of `glosses`, without a note such as `(literary)` before or after it.
fn first_gloss(mut glosses: &str) -> &str {
    if glosses.starts_with('(')
        && let Some((_note, rest)) = glosses.split_once(") ")
    {
        glosses = rest;
    }
    let len = glosses.find(['/', ';', '(']).unwrap_or(glosses.len());
    glosses[..len].trim()
}

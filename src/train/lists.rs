//! Reads the word lists of `train --lexicon`.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::dict;
use crate::error::{Error, Result};
use crate::io::{Encoding, Text, read_text};
use crate::text::numbered_lines;

/// Words whose tags fewer others share count as having none.
const LEAST_WORDS: usize = 200;

/// The words of a user dictionary in any of its formats, or of CC-CEDICT, as a list for each of its commoner tags and
/// one for the rest. Training learns what each list stands for, so the tags need not be the corpus's.
pub fn read_lists(path: &Path, encoding: Option<Encoding>) -> Result<Vec<BTreeSet<String>>> {
    let Text { name, text } = read_text(path, encoding)?;
    let lines = numbered_lines(&text).map(|(_, line)| line.trim());
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    let entries = lines.clone().map(cedict_entry).collect::<Option<Vec<_>>>().unwrap_or_else(|| dict::entries(lines));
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
    let mut by_tags = BTreeMap::<_, BTreeSet<String>>::new();
    words.into_iter().for_each(|(word, tags)| _ = by_tags.entry(tags).or_default().insert(word.into()));
    let (mut lists, rest): (Vec<_>, Vec<_>) = by_tags.into_values().partition(|list| list.len() >= LEAST_WORDS);
    lists.sort_by_key(|list| std::cmp::Reverse(list.len()));
    lists.extend(Some(BTreeSet::from_iter(rest.into_iter().flatten())).filter(|rest| !rest.is_empty()));
    Ok(lists)
}

/// The simplified spelling in `傳統 传统 [chuan2 tong3] /tradition/`, and what its reading and gloss say of its class.
fn cedict_entry(line: &str) -> Option<(&str, Option<&str>)> {
    let (spellings, rest) = line.split_once(" [")?;
    let ((_, word), (reading, glosses)) = (spellings.split_once(' ')?, rest.split_once("] /")?);
    // The first gloss, without a note such as `(literary)` before it.
    let first = glosses.strip_prefix('(').and_then(|noted| noted.split_once(") ")).map_or(glosses, |(_, gloss)| gloss);
    let first = first.split(['/', ';', '(']).next().unwrap_or_default().trim();
    let ends = |suffixes: &[&str]| suffixes.iter().any(|suffix| first.ends_with(suffix));
    let class = match () {
        _ if reading.starts_with(char::is_uppercase) => "name",
        _ if first.starts_with("to ") => "verb",
        _ if glosses.contains("/to ") => "verb too",
        _ if glosses.contains("CL:") || ends(&["tion", "ment", "ness", "ity", "er", "ist", "ism", "ure"]) => "noun",
        _ if ends(&["ly"]) => "adverb",
        _ if ends(&["al", "ous", "ive", "ful", "ble", "ic", "ed", "less", "ant", "ent"]) => "adjective",
        _ => "other",
    };
    Some((word, Some(class)))
}

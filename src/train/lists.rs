//! Reads the word lists of `train --lexicon`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::dict::{self, Doubt, Warnings, Word};
use crate::error::{Error, Result};
use crate::io::{Encoding, Text, read_text};
use crate::text::{excerpt, numbered_lines};

/// Words whose tags fewer others share count as having none.
const LEAST_WORDS: usize = 200;

const CEDICT_FORM: &str = "a line of CC-CEDICT is TRADITIONAL SIMPLIFIED [reading] /gloss/";

// The English endings that show the class of a gloss.
const NOUN_SUFFIXES: [&str; 8] = ["tion", "ment", "ness", "ity", "er", "ist", "ism", "ure"];
const ADJECTIVE_SUFFIXES: [&str; 10] = ["al", "ous", "ive", "ful", "ble", "ic", "ed", "less", "ant", "ent"];

/// The words of a user dictionary in any of its formats, or of CC-CEDICT, as a list for each of its commoner tags and
/// one for the rest. Training learns what each list stands for, so the tags need not be the corpus's.
pub fn read_lists(path: &Path, encoding: Option<Encoding>, strict: bool) -> Result<Vec<BTreeSet<String>>> {
    let Text { name, text } = read_text(path, encoding)?;
    let mut words = BTreeMap::<String, BTreeSet<String>>::new();
    let mut add = |Word { text, tag }: Word| {
        if text.chars().nth(1).is_some() && !text.contains(char::is_whitespace) {
            words.entry(text.into()).or_default().extend(tag.map(str::to_lowercase));
        }
    };

    let mut warnings = Warnings::new(&name, strict).without_format_flag();
    let is_comment = |line: &str| line.trim_start().starts_with('#');
    let lines = numbered_lines(&text).filter(|(_, line)| !line.trim().is_empty() && !is_comment(line));
    let in_cedict = lines.clone().filter(|(_, line)| cedict_entry(line.trim()).is_some()).count();
    if in_cedict > 0 && 2 * in_cedict >= lines.clone().count() {
        for (number, line) in lines {
            match cedict_entry(line.trim()) {
                Some(word) => add(word),
                None => warnings.add(number, Doubt::new(format!("{} is skipped; {CEDICT_FORM}", excerpt(line)))),
            }
        }
        warnings.finish()?;
    } else {
        // The comments leave blank lines, so that the others keep their numbers.
        let lines = numbered_lines(&text).map(|(_, line)| if is_comment(line) { "" } else { line });
        dict::read(&Vec::from_iter(lines).join("\n"), None, &[], warnings, &mut |entry, split| {
            entry.iter().filter(|_| !split).for_each(|&word| add(word));
            Ok(())
        })?;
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
fn group_by_tags(words: BTreeMap<String, BTreeSet<String>>) -> Vec<BTreeSet<String>> {
    let mut by_tags = BTreeMap::<_, BTreeSet<String>>::new();
    for (word, tags) in words {
        by_tags.entry(tags).or_default().insert(word);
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
fn cedict_entry(line: &str) -> Option<Word<'_>> {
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
    Some(Word { text: simplified, tag: Some(class) })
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

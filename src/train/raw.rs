//! Finds likely words in the raw text of `train --raw`, by two statistics of their boundaries.
//!
//! A word has many different neighbours on both sides (accessor variety: Feng, Chen, Deng and Zheng, 2004), and its
//! parts occur together far more often than chance would have it. Training learns how far to trust each grade of these.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::io::{Encoding, Input};
use crate::text::{Alphabet, Class, survey};

/// A limit on memory: each character takes eight bytes.
const MAX_CHARS: usize = 200_000_000;
const CHUNK_BYTES: usize = 64 << 10;
/// The most characters in a word.
const LONGEST: usize = 4;
/// The count that a word needs is this, or one in so many characters.
const LEAST_COUNT: usize = 3;
const RAREST: usize = 2_000_000;
/// The least variety of a word at all, and of one in the better grade.
const LEAST_VARIETY: usize = 2;
const HIGH_VARIETY: usize = 5;
/// Likewise for cohesion, the ratio of a word's count to what chance would give.
const LEAST_COHESION: f64 = 20.0;
const HIGH_COHESION: f64 = 300.0;
/// High or low cohesion, with high or low variety.
const GRADES: usize = 4;
/// Stands for everything but a Chinese character.
const BREAK: char = '\0';

/// The words of the files at `paths` in four lists, the likeliest first.
pub fn discover(paths: &[PathBuf], encoding: Option<Encoding>) -> Result<Vec<BTreeSet<String>>> {
    let tables = survey(&Default::default(), &[]);
    let mut text = vec![BREAK];
    for path in paths {
        read(Input::open(path, encoding)?, &tables.view(), &mut text)?;
    }
    text.extend([BREAK; LONGEST + 1]);
    let lists = graded_words(&text);
    let words: usize = lists.iter().map(BTreeSet::len).sum();
    log::info!("found {words} likely words in {} characters of raw text", text.len());
    Ok(lists.into())
}

/// Appends the folded Chinese characters of `input`, with one break for each run of anything else.
fn read(mut input: Input, alphabet: &Alphabet, text: &mut Vec<char>) -> Result<()> {
    let start = text.len();
    let mut buffer = vec![0; CHUNK_BYTES];
    // How many bytes at the start of `buffer` are left over from the read before.
    let mut held = 0;
    let mut line = 1;
    let mut first_damaged_line = None;
    while let len @ 1.. = input.read(&mut buffer[held..])? {
        let end = held + len;
        let mut chunks = buffer[..end].utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            line += chunk.valid().matches('\n').count() as u64;
            for c in chunk.valid().chars() {
                push_folded(text, c, alphabet);
            }
            if chunks.peek().is_none() {
                // The last bytes may be the start of a character that the next read finishes.
                held = chunk.invalid().len();
            } else {
                first_damaged_line.get_or_insert(line);
                push_folded(text, BREAK, alphabet);
            }
        }
        buffer.copy_within(end - held..end, 0);
        if text.len() > MAX_CHARS {
            let cause = format!("the raw text passes {MAX_CHARS} characters here; use less");
            return Err(Error::line(&input.name, line, cause));
        }
    }
    if let Some(notice) = &input.notice {
        notice.log();
    }
    if let Some(line) = first_damaged_line {
        log::warn!("{}:{line}: the text is not valid {}; such bytes are skipped", input.name, input.encoding());
    }
    if text.len() == start {
        return Err(Error::Invalid(format!("{}: the file has no Chinese text", input.name)));
    }
    text.push(BREAK);
    Ok(())
}

fn push_folded(text: &mut Vec<char>, c: char, alphabet: &Alphabet) {
    if matches!(Class(alphabet.info(c).class), Class::HAN | Class::HAN_NUMERAL | Class::DATE_UNIT) {
        text.push(alphabet.fold_char(c));
    } else if text.last() != Some(&BREAK) {
        text.push(BREAK);
    }
}

/// `text` starts with a break, and ends with more of them than the longest word has characters.
fn graded_words(text: &[char]) -> [BTreeSet<String>; GRADES] {
    let ngram = |at: u32, len: usize| &text[at as usize..][..len];
    // A suffix array, in which the occurrences of each n-gram lie together.
    let mut positions = Vec::from_iter((0..text.len() as u32).filter(|&at| text[at as usize] != BREAK));
    positions.sort_unstable_by_key(|&at| ngram(at, LONGEST));

    let least_count = LEAST_COUNT.max(positions.len() / RAREST);
    let mut counts = HashMap::new();
    let mut lists: [BTreeSet<String>; GRADES] = Default::default();
    // The shortest first, so that the parts of a word have been counted before it.
    for len in 1..=LONGEST {
        for occurrences in positions.chunk_by(|&a, &b| ngram(a, len) == ngram(b, len)) {
            let word = ngram(occurrences[0], len);
            if occurrences.len() < least_count || word.contains(&BREAK) {
                continue;
            }
            let count = occurrences.len() as f64;
            counts.insert(word, count);
            let by_chance = |cut: usize| counts[&word[..cut]] * counts[&word[cut..]] / positions.len() as f64;
            let Some(most_by_chance) = (1..len).map(by_chance).reduce(f64::max) else { continue };
            let left = variety(occurrences.iter().map(|&at| text[at as usize - 1]));
            let right = variety(occurrences.iter().map(|&at| text[at as usize + len]));
            if let Some(grade) = grade(count / most_by_chance, left.min(right)) {
                lists[grade].insert(word.iter().collect());
            }
        }
    }
    lists
}

/// The index of a word's list, or `None` for what is no word. Cohesion counts for more than variety.
fn grade(cohesion: f64, variety: usize) -> Option<usize> {
    if cohesion < LEAST_COHESION || variety < LEAST_VARIETY {
        return None;
    }
    match (cohesion >= HIGH_COHESION, variety >= HIGH_VARIETY) {
        (true, true) => Some(0),
        (true, false) => Some(1),
        (false, true) => Some(2),
        (false, false) => Some(3),
    }
}

/// How many `neighbours` differ, as far as it matters. Every break counts as a new one.
fn variety(neighbours: impl Iterator<Item = char>) -> usize {
    let mut seen = Vec::new();
    for neighbour in neighbours {
        if neighbour == BREAK || !seen.contains(&neighbour) {
            seen.push(neighbour);
        }
        if seen.len() == HIGH_VARIETY {
            break;
        }
    }
    seen.len()
}

//! Finds likely words in the raw text of `train --raw`, by two statistics of their boundaries.
//!
//! A word has many different neighbours on both sides (accessor variety: Feng, Chen, Deng and Zheng, 2004), and its
//! parts occur together far more often than chance would have it. Training learns how far to trust each grade of these.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use crate::error::{Error, Result};
use crate::io::{Encoding, Input};
use crate::text::{Alphabet, Class, survey};

/// Each takes eight bytes.
const MAX_CHARS: usize = 200_000_000;
const LONGEST: usize = 4;
/// The count that a word needs is this, or one in so many characters.
const LEAST_COUNT: usize = 3;
const RAREST: usize = 2_000_000;
/// The least variety and the least ratio to chance: of a word at all, and of one in the better grade.
const VARIETY: [usize; 2] = [2, 5];
const COHESION: [f64; 2] = [20.0, 300.0];
/// Stands for everything but a Chinese character.
const BREAK: char = '\0';

/// The words of the files at `paths` in four lists, the likeliest first.
pub fn discover(paths: &[PathBuf], encoding: Option<Encoding>) -> Result<Vec<BTreeSet<String>>> {
    let (tables, mut text) = (survey(&Default::default(), &[]), vec![BREAK]);
    for path in paths {
        read(Input::open(path, encoding)?, &tables.view(), &mut text)?;
    }
    text.extend([BREAK; LONGEST + 1]);
    let lists = grade(&text);
    let words: usize = lists.iter().map(BTreeSet::len).sum();
    log::info!("found {words} likely words in {} characters of raw text", text.len());
    Ok(lists.into())
}

/// Appends the folded Chinese characters of `input`, with one break for each run of anything else.
fn read(mut input: Input, alphabet: &Alphabet, text: &mut Vec<char>) -> Result<()> {
    let (mut buffer, mut held, start, mut line, mut damage) = (vec![0; 64 << 10], 0, text.len(), 1, None);
    while let len @ 1.. = input.read(&mut buffer[held..])? {
        let (end, mut chunks) = (held + len, buffer[..held + len].utf8_chunks().peekable());
        while let Some(chunk) = chunks.next() {
            // The last bytes may be the start of a character that the next read finishes.
            held = if chunks.peek().is_none() { chunk.invalid().len() } else { 0 };
            line += chunk.valid().matches('\n').count() as u64;
            let is_damaged = chunk.invalid().len() > held;
            damage = damage.or(is_damaged.then_some(line));
            for c in chunk.valid().chars().chain(is_damaged.then_some(BREAK)) {
                if matches!(Class(alphabet.info(c).class), Class::HAN | Class::HAN_NUMERAL | Class::DATE_UNIT) {
                    text.push(alphabet.fold_char(c));
                } else if text.last() != Some(&BREAK) {
                    text.push(BREAK);
                }
            }
        }
        buffer.copy_within(end - held..end, 0);
        if text.len() > MAX_CHARS {
            return Err(Error::line(
                &input.name,
                line,
                format!("the raw text passes {MAX_CHARS} characters here; use less"),
            ));
        }
    }
    input.notice.iter().for_each(|notice| notice.log());
    if let Some(line) = damage {
        log::warn!("{}:{line}: the text is not valid {}; such bytes are skipped", input.name, input.encoding());
    }
    if text.len() == start {
        return Err(Error::Invalid(format!("{}: the file has no Chinese text", input.name)));
    }
    text.push(BREAK);
    Ok(())
}

/// `text` starts with a break, and ends with more than the longest word.
fn grade(text: &[char]) -> [BTreeSet<String>; 4] {
    let gram = |at: u32, len: usize| &text[at as usize..][..len];
    let mut places = Vec::from_iter((0..text.len() as u32).filter(|&at| text[at as usize] != BREAK));
    places.sort_unstable_by_key(|&at| gram(at, LONGEST));
    let (least, mut counts, mut lists) =
        (LEAST_COUNT.max(places.len() / RAREST), HashMap::new(), <[BTreeSet<_>; 4]>::default());
    for len in 1..=LONGEST {
        for same in places.chunk_by(|&a, &b| gram(a, len) == gram(b, len)) {
            let word = gram(same[0], len);
            if same.len() < least || word.contains(&BREAK) {
                continue;
            }
            counts.insert(word, same.len() as f64);
            let by_chance = |cut: usize| counts[&word[..cut]] * counts[&word[cut..]] / places.len() as f64;
            let Some(by_chance) = (1..len).map(by_chance).reduce(f64::max) else { continue };
            let (before, after) =
                (same.iter().map(|&at| text[at as usize - 1]), same.iter().map(|&at| text[at as usize + len]));
            let (variety, cohesion) = (variety(before).min(variety(after)), same.len() as f64 / by_chance);
            if variety >= VARIETY[0] && cohesion >= COHESION[0] {
                lists[2 * usize::from(cohesion < COHESION[1]) + usize::from(variety < VARIETY[1])]
                    .insert(word.iter().collect());
            }
        }
    }
    lists
}

/// How many `neighbours` differ, as far as it matters. Every break counts as a new one.
fn variety(neighbours: impl Iterator<Item = char>) -> usize {
    let mut seen = Vec::new();
    for neighbour in neighbours {
        if neighbour == BREAK || !seen.contains(&neighbour) {
            seen.push(neighbour);
        }
        if seen.len() == VARIETY[1] {
            break;
        }
    }
    seen.len()
}

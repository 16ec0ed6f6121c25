//! Finds likely words among the runs of characters in raw text. Training learns how far to trust each grade of them.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::occurrences::{Characters, Occurrences, Part, is_han, neighbour};
use super::statistics::Statistics;
use crate::analysis::word_kind::WordKind;
use crate::error::{Error, Result};
use crate::io::{Encoding, Input};
use crate::text::{Alphabet, survey};

const CHUNK_BYTES: usize = 64 << 10;
/// The most characters in a word.
const LONGEST: usize = 4;
/// The least variety of a word at all, and of one in the better grade.
const LEAST_VARIETY: u32 = 2;
const HIGH_VARIETY: u32 = 5;
/// Likewise for cohesion.
const LEAST_COHESION: f64 = 20.0;
const HIGH_COHESION: f64 = 300.0;
/// High or low cohesion, with high or low variety.
const GRADES: usize = 4;

/// The words of the files at `paths` in four lists, the likeliest first.
pub fn words_of_raw_text(paths: &[PathBuf], encoding: Option<Encoding>) -> Result<Vec<BTreeSet<String>>> {
    let tables = survey(&Default::default(), &[]);
    let mut statistics = Statistics::default();
    for path in paths {
        read(Input::open(path, encoding)?, &tables.view(), &mut statistics)?;
    }
    let mut lists = vec![BTreeSet::new(); GRADES];
    for (text, tally) in statistics.frequent(statistics.default_min_count()) {
        if let Some(grade) = grade(statistics.association(text, tally).cohesion, tally.variety()) {
            lists[grade].insert(text.spelling());
        }
    }
    let words: usize = lists.iter().map(BTreeSet::len).sum();
    log::info!("found {words} likely words in {} characters of raw text", statistics.parts());
    Ok(lists)
}

/// Makes a part of each Chinese character, once the next character is known.
#[derive(Default)]
struct Reader {
    occurrences: Occurrences,
    /// The last two characters, folded, if they were Chinese.
    previous: Option<char>,
    current: Option<char>,
}

impl Reader {
    fn push(&mut self, next: Option<char>) {
        match self.current.and_then(|c| Characters::of([c])) {
            Some(text) => {
                let [before, after] = [self.previous, next].map(neighbour);
                self.occurrences.add(Part { text, kind: WordKind::Noun, label: 0, before, after }, LONGEST);
            }
            None => self.occurrences.interrupt(),
        }
        self.previous = std::mem::replace(&mut self.current, next);
    }
}

fn read(mut input: Input, alphabet: &Alphabet, statistics: &mut Statistics) -> Result<()> {
    let earlier_parts = statistics.parts();
    let mut reader = Reader::default();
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
                reader.push(Some(alphabet.fold_char(c)).filter(|&c| is_han(c)));
            }
            if chunks.peek().is_none() {
                // The last bytes may be the start of a character that the next read finishes.
                held = chunk.invalid().len();
            } else {
                first_damaged_line.get_or_insert(line);
                reader.push(None);
            }
        }
        buffer.copy_within(end - held..end, 0);
        statistics.take(&mut reader.occurrences);
    }
    reader.push(None);
    statistics.take(&mut reader.occurrences);
    if let Some(notice) = &input.notice {
        notice.log();
    }
    if let Some(line) = first_damaged_line {
        log::warn!("{}:{line}: the text is not valid {}; such bytes are skipped", input.name, input.encoding());
    }
    if statistics.parts() == earlier_parts {
        return Err(Error::Invalid(format!("{}: the file has no Chinese text", input.name)));
    }
    Ok(())
}

/// The index of a word's list, or `None` for what is no word. Cohesion counts for more than variety.
fn grade(cohesion: f64, variety: u32) -> Option<usize> {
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

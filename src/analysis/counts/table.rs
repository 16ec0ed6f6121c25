//! One thread's counts.

use std::cmp::Reverse;

use bytemuck::{Pod, Zeroable};

use crate::analysis::large_map::{LargeMap, Lookup};
use crate::analysis::word_map::Spelling;
use crate::tagger::PieceTokens;

/// The most that an entry takes, with the table's free room and its growth.
const ENTRY_BYTES: usize = 144;
/// So many occurrences wait for their entries to come from memory.
const WAITING: usize = 128;
/// A table is emptied after so many words and lines, long before its counts overflow.
const MOST_STEPS: u64 = 1 << 31;

/// A word's own entry has the first tag that it had, and its lines. Each other tag gets a variant.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Tally {
    label: u32,
    count: u32,
    lines: u32,
    /// The low bits of the last of those.
    line: u32,
}

#[derive(Clone, Copy)]
struct Occurrence {
    lookup: Lookup,
    label: u32,
    line: u32,
}

#[derive(Default)]
pub struct CountTable {
    words: LargeMap<Tally>,
    waiting: Vec<Occurrence>,
    waiting_variants: Vec<(Lookup, u32)>,
    steps: u64,
    /// How many lines it has ended.
    line: u64,
    is_in_line: bool,
    /// A line that was being counted when the table was last emptied.
    split_line: Option<u64>,
}

/// What one table knew of a word with one tag.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Partial {
    pub label: u64,
    pub count: u64,
    /// They go with one of the word's tags.
    pub lines: u64,
    /// One more than a line that is among them and may be among another partial's too, or zero.
    split_line: u64,
}

impl Partial {
    /// The total for one word, with its commonest tag.
    pub fn sum(partials: &mut [Self]) -> Self {
        if let [only] = partials {
            return *only;
        }
        let count_of = |partials: &[Self]| partials.iter().map(|partial| partial.count).sum::<u64>();
        partials.sort_unstable_by_key(|partial| partial.split_line);
        let is_repeat = |pair: &&[Self]| pair[0].split_line != 0 && pair[0].split_line == pair[1].split_line;
        let repeats = partials.windows(2).filter(is_repeat).count() as u64;
        let lines = partials.iter().map(|partial| partial.lines).sum::<u64>() - repeats;

        // The last of several greatest is chosen, so the labels go down.
        partials.sort_unstable_by_key(|partial| Reverse(partial.label));
        let commonest = partials.chunk_by(|a, b| a.label == b.label).max_by_key(|same| count_of(same));
        Self { label: commonest.map_or(0, |same| same[0].label), count: count_of(partials), lines, split_line: 0 }
    }
}

impl CountTable {
    /// Counts a piece of the current line. If words may hold whitespace, any run of it counts as one space.
    pub fn add(&mut self, tokens: &PieceTokens, has_spaced_words: bool) {
        if self.waiting.len() >= WAITING {
            self.count_waiting();
        }
        self.is_in_line = true;
        self.steps += tokens.found.len() as u64;
        let text = tokens.piece_text();
        let Self { words, waiting, line, .. } = self;
        waiting.extend(tokens.found.iter().map(|word| {
            let key = if has_spaced_words && text[word.range()].contains(char::is_whitespace) {
                let spaced = Vec::from_iter(text[word.range()].split_whitespace()).join(" ");
                words.key_to_insert(Spelling::new(spaced.as_bytes()))
            } else {
                words.key_to_insert(Spelling::within(text.as_bytes(), word.range()))
            };
            Occurrence { lookup: words.start(key), label: word.label.into(), line: *line as u32 }
        }));
    }

    fn count_waiting(&mut self) {
        for (lookup, label) in self.waiting_variants.drain(..) {
            self.words.get_or_insert(lookup, Tally { label, ..Tally::default() }).count += 1;
        }
        // Those with another tag move to the front, with no branch.
        let waiting = &mut self.waiting[..];
        let mut others = 0;
        for index in 0..waiting.len() {
            let occurrence @ Occurrence { lookup, label, line } = waiting[index];
            let tally = self.words.get_or_insert(lookup, Tally { label, count: 0, lines: 1, line });
            tally.lines += u32::from(tally.line != line);
            tally.line = line;
            tally.count += u32::from(label == tally.label);
            waiting[others] = occurrence;
            others += usize::from(label != tally.label);
        }
        let variant =
            |other: &Occurrence| (self.words.start(other.lookup.key.with_variant(1 + other.label)), other.label);
        self.waiting_variants.extend(waiting[..others].iter().map(variant));
        self.waiting.clear();
    }

    #[inline]
    pub fn end_line(&mut self) {
        self.line += 1;
        self.steps += 1;
        self.is_in_line = false;
    }

    /// Whether to empty it now. The rest of a split line is kept apart from later lines, so that it can be told.
    pub(super) fn is_due(&self, most_bytes: usize) -> bool {
        let is_full = self.words.len() * ENTRY_BYTES + self.words.long_word_bytes() > most_bytes;
        is_full || self.steps > MOST_STEPS || (self.split_line.is_some() && !self.is_in_line)
    }

    /// Empties it into `visit`.
    pub(super) fn empty<E>(&mut self, mut visit: impl FnMut(&[u8], Partial) -> Result<(), E>) -> Result<(), E> {
        // The second time for the variants that the first leaves waiting.
        self.count_waiting();
        self.count_waiting();
        let open_line = self.is_in_line.then_some(self.line);
        let emptied = Self { line: self.line, is_in_line: self.is_in_line, split_line: open_line, ..Self::default() };
        let Self { words, split_line, .. } = std::mem::replace(self, emptied);
        let split_line = open_line.or(split_line);
        words.try_for_each(|word, Tally { label, count, lines, line }| {
            let split_line = split_line.filter(|&split| lines > 0 && split as u32 == line).map_or(0, |split| split + 1);
            visit(word, Partial { label: label.into(), count: count.into(), lines: lines.into(), split_line })
        })
    }
}

//! Finds what a search index should hold beside a piece's words: the words inside a long one, and the other reading
//! wherever the engine is unsure of a cut.

use std::ops::Range;

use super::buffers::{Buffers, Source};
use super::shared::Tagger;
use super::token::Found;
use crate::dict::{Match, Matches};
use crate::engine::fast::CutEvidence;
use crate::engine::fast::word_class::MAX_WORD;
use crate::text::{Atom, Span};

/// A word of up to so many bytes has at most two Chinese characters, and so no word inside it.
const SHORT_BYTES: u16 = 6;
/// The most atoms in one of the model's words that is looked for inside another.
const LONGEST_INNER: usize = 4;

impl Tagger {
    /// For the piece that was just analysed.
    pub(super) fn find_other_words(&self, buffers: &mut Buffers) {
        let Buffers { piece, matches, scratch, words, source, found, other_words, .. } = buffers;
        if found.is_empty() {
            return;
        }
        if *source == Source::SeveralSearches {
            self.engine().decode(piece.atoms(), scratch, words);
        }
        let spans = piece.spans();
        let evidence = self.engine().cut_evidence(scratch);
        let entries = self.entries_among(matches);
        let mut finder = Finder { atoms: piece.atoms(), spans, evidence, entries, out: other_words };
        let gaps = evidence.iter().flat_map(CutEvidence::unsure_gaps);
        let mut gaps = gaps.filter_map(|gap| Some((gap, spans.get(gap)?.start)));
        let no_gap = (0, u16::MAX);
        let (mut gap, mut gap_byte) = gaps.next().unwrap_or(no_gap);
        // The words so far have at least so many atoms.
        let mut passed = 0;
        for &word in found.iter() {
            passed += 1;
            if word.end - word.start <= SHORT_BYTES && word.end < gap_byte {
                continue;
            }
            let atoms = finder.atoms_of(word, passed - 1);
            passed = atoms.end;
            let first = finder.out.len();
            finder.add_inner_words(word, atoms.clone());
            while gap_byte <= word.end && gap_byte < u16::MAX {
                finder.add_other_reading(word, atoms.clone(), gap);
                (gap, gap_byte) = gaps.next().unwrap_or(no_gap);
            }
            finder.finish_word(word, first);
        }
        other_words.dedup();
    }

    /// In place of those: every word of the lexicon and the dictionaries that has several atoms, wherever it lies.
    /// The lexicon also has phrases from word lists, so a word that overlaps part of another must be the corpus's.
    pub(super) fn find_known_words(&self, text: &str, buffers: &mut Buffers) {
        let Buffers { piece, matches, scratch, words, source, found, other_words, .. } = buffers;
        if found.is_empty() {
            return;
        }
        if *source == Source::SeveralSearches {
            self.engine().decode(piece.atoms(), scratch, words);
        }
        let atoms = piece.atoms();
        let spans = piece.spans();
        let mut add = |word: Range<usize>| {
            if word.len() > 1 && (self.shared.dictionary.is_none() || !matches.is_split(word.clone())) {
                other_words.push(Found::new(spans[word.start].start, spans[word.end - 1].end, 0));
            }
        };
        let word_at = |byte: u16| found.get(found.partition_point(|word| word.end <= byte));
        let is_plausible = |word: &Range<usize>| {
            let Range { start, end } = spans[word.start].start..spans[word.end - 1].end;
            let (Some(first), Some(last)) = (word_at(start), word_at(end - 1)) else { return false };
            let is_aligned = first.start == start && last.end == end;
            first == last || is_aligned || self.has_in_corpus(&text[start.into()..end.into()])
        };
        if let Some(evidence) = self.engine().cut_evidence(scratch) {
            for start in (0..atoms.len()).filter(|&start| atoms[start].class.is_han()) {
                let goes_on = |&last: &usize| atoms[last].class.is_han() && spans[last - 1].end == spans[last].start;
                let lasts = (start + 1..atoms.len().min(start + MAX_WORD)).take_while(goes_on);
                let known = lasts.map(|last| start..last + 1).filter(|word| evidence.is_word(word.clone()));
                known.filter(is_plausible).for_each(&mut add);
            }
        }
        self.entries_among(matches).into_iter().flatten().for_each(|entry| add(entry.range()));
        other_words.sort_unstable();
        other_words.dedup();
    }

    /// Those that make words, and those that have given way. The matches may be another tagger's, which used the buffers.
    fn entries_among<'m>(&self, matches: &'m Matches) -> [&'m [Match]; 2] {
        if self.shared.dictionary.is_some() { [&matches.words, &matches.yielded] } else { [&[], &[]] }
    }
}

struct Finder<'a> {
    atoms: &'a [Atom],
    spans: &'a [Span],
    evidence: Option<CutEvidence<'a>>,
    entries: [&'a [Match]; 2],
    out: &'a mut Vec<Found>,
}

impl Finder<'_> {
    /// `word` starts at the atom `earliest` or later.
    fn atoms_of(&self, word: Found, earliest: usize) -> Range<usize> {
        let first_from =
            |from: usize, byte: u16| from + self.spans[from..].iter().take_while(|span| span.start < byte).count();
        let first = first_from(earliest.min(self.spans.len()), word.start);
        first..first_from(first, word.end)
    }

    fn add(&mut self, word: Found, atoms: Range<usize>) {
        let other = Found { start: self.spans[atoms.start].start, end: self.spans[atoms.end - 1].end, ..word };
        if other != word {
            self.out.push(other);
        }
    }

    fn are_han(&self, atoms: Range<usize>) -> bool {
        self.atoms.get(atoms).is_some_and(|atoms| atoms.iter().all(|atom| atom.class.is_han()))
    }

    /// Those of the lexicon and the dictionaries, and each number or run of letters. An engine that has no lexicon gives
    /// every pair of characters.
    fn add_inner_words(&mut self, word: Found, atoms: Range<usize>) {
        for start in atoms.clone() {
            if !self.atoms[start].class.is_han() {
                self.add(word, start..start + 1);
                continue;
            }
            for end in start + 2..=atoms.end.min(start + LONGEST_INNER) {
                let is_word = match self.evidence {
                    Some(evidence) => evidence.is_word(start..end),
                    None => end == start + 2,
                };
                if is_word && self.are_han(start..end) {
                    self.add(word, start..end);
                }
            }
        }
        for entries in self.entries {
            let entries = &entries[entries.partition_point(|entry| entry.range().start < atoms.start)..];
            for entry in entries.iter().map(|entry| entry.range()).take_while(|entry| entry.start < atoms.end) {
                if entry.len() > 1 && entry.end <= atoms.end {
                    self.add(word, entry);
                }
            }
        }
    }

    /// Both halves if `gap` is inside the word, and the characters on its two sides if it is the word's end.
    fn add_other_reading(&mut self, word: Found, atoms: Range<usize>, gap: usize) {
        if gap <= atoms.start || !self.are_han(gap - 1..gap + 1) {
            return;
        }
        if gap < atoms.end {
            self.add(word, atoms.start..gap);
            self.add(word, gap..atoms.end);
        } else {
            self.add(word, gap - 1..gap + 1);
        }
    }

    /// Sorts those from `first` on. What is left after the last inner word is mostly a suffix, and is added too.
    fn finish_word(&mut self, word: Found, first: usize) {
        let added = &mut self.out[first..];
        added.sort_unstable_by_key(|other| (other.start, other.end));
        if let Some(&last) = added.last()
            && last.start > word.start
            && last.end < word.end
        {
            self.out.push(Found { start: last.end, ..word });
        }
    }
}

//! Search terms: a piece's words and the tagger's other words, folded, without marks.

use std::ops::Range;

use super::filter::Filter;
use super::folding::{Folded, Letters};
use super::word_map::Spelling;
use crate::tagger::{Found, PieceTokens};

/// A longer word with marks in it, such as a link, is searched for only by its parts.
const LONGEST_COMPOUND_BYTES: usize = 64;

/// What to put in a search index or in a query, from [`Extractor::terms`](crate::Extractor::terms).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Term<'a> {
    /// A key for matching: in simplified script, half width and lower case, with a few variant characters merged.
    pub text: &'a str,
    /// Where it lies in the original text, in bytes. Terms may overlap.
    pub range: Range<usize>,
    /// How many letters, digits and Chinese characters come before it. Two terms are as far apart in a query as in a
    /// text, however either is cut.
    pub position: usize,
    /// Whether it is one of the tagger's own words. A phrase query needs all its terms to match, so it finds more
    /// with only these.
    pub is_word: bool,
}

/// Where a term lies in its piece.
#[derive(Clone, Copy, Default)]
struct Place {
    start: u16,
    end: u16,
    is_word: bool,
}

#[derive(Default)]
pub struct TermBuffers {
    /// Each term, and a space after it. The first `len` bytes count.
    joined: Vec<u8>,
    len: usize,
    /// The first `count` of them count.
    places: Vec<Place>,
    count: usize,
    /// The terms of one word.
    parts: Vec<Range<usize>>,
}

/// The terms of one piece, by their starts and then by their ends.
pub struct PieceTerms<'a> {
    /// As in the tokens.
    #[cfg(feature = "cli")]
    pub text: &'a str,
    piece_start: usize,
    /// Where the words lie in the piece.
    words: Range<usize>,
    letters: Letters<'a>,
    buffers: &'a TermBuffers,
}

impl<'a> PieceTerms<'a> {
    /// `allowed` says for each label whether `filter` keeps it.
    pub(super) fn new(
        tokens: &PieceTokens<'a, '_>,
        mut folded: Folded<'a>,
        filter: &Filter,
        allowed: &[bool],
        buffers: &'a mut TermBuffers,
    ) -> Self {
        buffers.len = 0;
        buffers.count = 0;
        let mut words = tokens.found;
        let mut others = tokens.other_words;
        loop {
            if !filter.has_stopwords() {
                let until = others.first().map_or(u16::MAX, |other| other.start);
                words = buffers.add_short_words(words, until, &folded, allowed);
            }
            let [word, later_words @ ..] = words else { break };
            words = later_words;
            let own;
            (own, others) = others.split_at(others.iter().take_while(|other| other.start < word.end).count());
            if !allowed[usize::from(word.label)] {
                continue;
            }
            if folded.is_plain(word.range()) {
                buffers.add_plain(word.range(), own, &mut folded, filter);
            } else if !folded.is_marks(word.range()) {
                buffers.add_with_parts(word.range(), own, &mut folded, filter);
            }
        }
        Self {
            #[cfg(feature = "cli")]
            text: tokens.text,
            piece_start: tokens.piece.start,
            words: tokens.extent(),
            letters: folded.letters(),
            buffers,
        }
    }

    /// With spaces between.
    pub fn joined(&self) -> &'a [u8] {
        &self.buffers.joined[..self.buffers.len.saturating_sub(1)]
    }

    /// `position` is that of the first word.
    pub fn iter(&self, mut position: usize) -> impl Iterator<Item = Term<'a>> {
        let joined = simdutf8::basic::from_utf8(self.joined()).expect("terms are whole characters");
        let mut counted = self.words.start;
        joined.split(' ').zip(&self.buffers.places[..self.buffers.count]).map(move |(text, place)| {
            let start = usize::from(place.start);
            position += self.letters.count(counted..start);
            counted = start;
            Term {
                text,
                range: self.piece_start + start..self.piece_start + usize::from(place.end),
                position,
                is_word: place.is_word,
            }
        })
    }

    /// How many positions the words take.
    pub fn positions(&self) -> usize {
        self.letters.count(self.words.clone())
    }
}

impl TermBuffers {
    #[inline(always)]
    fn make_room(&mut self, terms: usize, bytes: usize) {
        if self.joined.len() < self.len + bytes || self.places.len() < self.count + terms {
            self.joined.resize(self.joined.len().max(2 * (self.len + bytes)), 0);
            self.places.resize(self.places.len().max(2 * (self.count + terms)), Place::default());
        }
    }

    /// Adds words while they are short and plain and end by the byte `until`, and returns the rest. Each is written, and
    /// then counted or not, which needs no branch.
    #[inline(always)]
    fn add_short_words<'w>(
        &mut self,
        words: &'w [Found],
        until: u16,
        folded: &Folded,
        allowed: &[bool],
    ) -> &'w [Found] {
        const ROOM: usize = size_of::<u64>();
        self.make_room(words.len(), ROOM * words.len());
        let (joined, places) = (&mut self.joined[..], &mut self.places[..]);
        let (mut joined_len, mut count) = (self.len, self.count);
        let mut rest = words;
        while let [word, later @ ..] = rest
            && word.end <= until
            && let len = usize::from(word.end.wrapping_sub(word.start))
            && let Some(bytes) = folded.short_word(word.start.into(), len)
        {
            let with_space = bytes | u64::from(b' ') << (8 * len);
            joined[joined_len..joined_len + ROOM].copy_from_slice(&with_space.to_le_bytes());
            places[count] = Place { start: word.start, end: word.end, is_word: true };
            let is_kept = usize::from(allowed[usize::from(word.label)] & (bytes != 0));
            joined_len += is_kept * (len + 1);
            count += is_kept;
            rest = later;
        }
        (self.len, self.count) = (joined_len, count);
        rest
    }

    #[inline(always)]
    fn add(&mut self, range: Range<usize>, is_word: bool, folded: &mut Folded, filter: &Filter) {
        let Some(term) = folded.unless_marks(range.clone()).filter(|&term| !filter.is_stopword(term)) else { return };
        self.make_room(1, term.bytes.len() + Spelling::ROOM);
        term.write_to(&mut self.joined[self.len..]);
        self.len += term.bytes.len() + 1;
        self.joined[self.len - 1] = b' ';
        self.places[self.count] = Place { start: range.start as u16, end: range.end as u16, is_word };
        self.count += 1;
    }

    /// Adds a word with no marks, and the `others` that start in it. A stop word takes its parts with it.
    fn add_plain(&mut self, word: Range<usize>, others: &[Found], folded: &mut Folded, filter: &Filter) {
        let is_stopword = filter.has_stopword_at(folded, word.clone());
        let before =
            others.iter().take_while(|other| other.range().start == word.start && other.range().end < word.end).count();
        for index in 0..=others.len() {
            let is_word = index == before;
            let term = if is_word { word.clone() } else { others[index - usize::from(index > before)].range() };
            if !is_stopword || term.end > word.end {
                self.add(term, is_word, folded, filter);
            }
        }
    }

    /// The same for any other word, with the parts that its marks set apart.
    fn add_with_parts(&mut self, word: Range<usize>, others: &[Found], folded: &mut Folded, filter: &Filter) {
        let is_stopword = filter.has_stopword_at(folded, word.clone());
        let mut parts = std::mem::take(&mut self.parts);
        parts.clear();
        parts.extend(others.iter().map(|other| other.range()).filter(|other| !folded.is_marks(other.clone())));
        parts.extend(folded.runs(word.clone()));
        // What folding leaves out may be all that sets a part apart from the whole.
        let whole_len = folded.word(word.clone()).bytes.len();
        parts.retain(|part| part.end > word.end || folded.word(part.clone()).bytes.len() < whole_len);
        let has_whole = word.len() <= LONGEST_COMPOUND_BYTES || parts.is_empty();
        if has_whole {
            parts.push(word.clone());
        }
        parts.sort_unstable_by_key(|part| (part.start, part.end));
        parts.dedup();
        for part in parts.iter().filter(|part| !is_stopword || part.end > word.end) {
            self.add(part.clone(), *part == word || !has_whole, folded, filter);
        }
        self.parts = parts;
    }
}

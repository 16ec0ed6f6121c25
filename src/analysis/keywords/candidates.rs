//! Gathers the words of a text that could be keywords, and the phrases that they make.
//!
//! Each step is a loop of its own over a piece, which leaves it few branches to mispredict.

use std::ops::Range;

use hashbrown::HashMap;

use super::idf::Idf;
use super::ranking::Ranking;
use super::textrank::Graph;
use crate::analysis::filter::Filter;
use crate::analysis::folding::Folded;
use crate::analysis::large_map::Lookup;
use crate::analysis::word_kind::{PLURAL_SUFFIX, WordKind};
use crate::analysis::word_map::WordMap;
use crate::tagger::{Found, PieceTokens};

/// The most words in a phrase.
pub const PHRASE_WORDS: usize = 4;
/// Candidates come from so much of a text, which bounds the memory. The rest only adds to their counts.
const SOURCE_BYTES: usize = 1 << 20;
/// Nor do they come after so many distinct words, so that one more piece still leaves them indices of 16 bits.
const MOST_WORDS: usize = 60_000;
/// The index of a word that is worth nothing, which fills up a short phrase.
pub const NO_WORD: u16 = 0;
/// Tables with room for more entries are not kept for the next text.
const KEPT_ROOM: usize = 1 << 13;

/// One of the text's distinct words.
pub struct Word {
    /// What one occurrence is worth.
    pub value: f32,
    pub count: f32,
    /// At its first occurrence.
    pub kind: WordKind,
    pub is_one_char: bool,
    /// The phrase that is this word alone.
    pub alone: Phrase,
}

#[derive(Clone, Default)]
pub struct Phrase {
    pub words: [u16; PHRASE_WORDS],
    /// An occurrence inside a longer noun phrase counts for less than one.
    pub occurrences: f32,
    /// Of its first occurrence: where it lies in the source, and how many tokens come before it.
    pub spelling: Range<u32>,
    pub place: u32,
}

impl Phrase {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.words.iter().filter(|&&word| word != NO_WORD).count()
    }
}

#[derive(Clone, Copy)]
struct Occurrence {
    word: u16,
    kind: WordKind,
    /// In the source.
    start: u32,
    end: u32,
    place: u32,
}

#[derive(Default)]
pub struct Candidates {
    /// The start of the text, but for the whitespace between its pieces.
    pub(super) source: String,
    pub(super) words: Vec<Word>,
    /// Those of several words.
    pub(super) phrases: Vec<Phrase>,
    /// By folded spelling.
    word_indices: WordMap<u16>,
    /// By their words.
    phrase_indices: HashMap<u64, usize>,
    /// How many tokens the text has had.
    tokens: u32,
    pub(super) graph: Graph,
    pub(super) ranking: Ranking,

    // For one piece.
    takes_new: bool,
    /// The indices of its tokens that may be in a keyword.
    content: Vec<u16>,
    occurrences: Vec<Occurrence>,
    /// For the IDF of each new word.
    lookups: Vec<Lookup>,
}

impl Candidates {
    /// Adds the text's next piece. `kinds` are by label. With no `idf`, the words are linked for TextRank.
    pub(in crate::analysis) fn add(
        &mut self,
        tokens: &PieceTokens,
        folded: &mut Folded,
        kinds: &[WordKind],
        filter: &Filter,
        idf: Option<&Idf>,
    ) {
        if self.words.is_empty() {
            let alone = Phrase::default();
            self.words.push(Word { value: 0.0, count: 0.0, kind: WordKind::Function, is_one_char: true, alone });
        }
        let extent = tokens.extent();
        let shift = (self.source.len() as u32).wrapping_sub(extent.start as u32);
        self.takes_new = self.source.len() < SOURCE_BYTES && self.words.len() < MOST_WORDS;
        if self.takes_new {
            self.source.push_str(&tokens.piece_text()[extent]);
        }
        self.choose_content(tokens.found, kinds);
        self.count_words(tokens.found, shift, folded, kinds, filter, idf);
        self.count_phrases();
        if let Some(idf) = idf {
            let new_words = self.words.iter_mut().rev().zip(self.lookups.drain(..).rev());
            new_words.for_each(|(word, lookup)| word.value = idf.of(lookup));
        } else if self.takes_new {
            self.occurrences.iter().for_each(|occurrence| self.graph.add(occurrence.word.into(), occurrence.place));
        }
        self.tokens = self.tokens.saturating_add(tokens.found.len() as u32);
    }

    fn choose_content(&mut self, tokens: &[Found], kinds: &[WordKind]) {
        self.content.resize(tokens.len(), 0);
        let mut len = 0;
        for (index, token) in tokens.iter().enumerate() {
            self.content[len] = index as u16;
            len += usize::from(!matches!(kinds[usize::from(token.label)], WordKind::Function | WordKind::OtherContent));
        }
        self.content.truncate(len);
    }

    /// `shift` leads from a byte of the piece to that of the source.
    fn count_words(
        &mut self,
        tokens: &[Found],
        shift: u32,
        folded: &mut Folded,
        kinds: &[WordKind],
        filter: &Filter,
        idf: Option<&Idf>,
    ) {
        self.occurrences.clear();
        for &index in &self.content {
            let token = tokens[usize::from(index)];
            let Some(spelling) = folded.unless_marks(token.range()) else { continue };
            if filter.is_stopword(spelling) || spelling.is(PLURAL_SUFFIX[0]) {
                continue;
            }
            let kind = kinds[usize::from(token.label)];
            let [start, end] = [token.start, token.end].map(|byte| shift.wrapping_add(byte.into()));
            let place = self.tokens.saturating_add(index.into());
            let next = self.words.len() as u16;
            let word = if self.takes_new {
                *self.word_indices.get_or_insert_with(spelling, || next)
            } else {
                let Some(&word) = self.word_indices.get(spelling) else { continue };
                word
            };
            if word == next {
                self.lookups.extend(idf.map(|idf| idf.start(spelling)));
                let is_one_char = spelling.bytes.len() == spelling.bytes[0].leading_ones().max(1) as usize;
                let words = [word, NO_WORD, NO_WORD, NO_WORD];
                let alone = Phrase { words, occurrences: 0.0, spelling: start..end, place };
                self.words.push(Word { value: 0.0, count: 0.0, kind, is_one_char, alone });
            }
            self.occurrences.push(Occurrence { word, kind, start, end, place });
        }
    }

    /// A phrase is a few words with nothing between them, of which the last is no modifier, and not all are verbs.
    fn count_phrases(&mut self) {
        let all = &self.occurrences[..];
        let is_joined = |index: usize| index > 0 && all.get(index).is_some_and(|word| word.start == all[index - 1].end);
        for (last, head) in all.iter().enumerate() {
            let next_kind = all.get(last + 1).map_or(WordKind::Verb, |next| next.kind);
            let ends_phrase = !is_joined(last + 1) | matches!(next_kind, WordKind::Verb | WordKind::Modifier);
            let is_head = head.kind != WordKind::Modifier;
            let occurrence_from = |first: usize| {
                let starts_phrase = !is_joined(first) | (all[first.saturating_sub(1)].kind == WordKind::Verb);
                0.5 + 0.25 * f32::from(u8::from(starts_phrase) + u8::from(ends_phrase))
            };
            let word = &mut self.words[usize::from(head.word)];
            word.count += 1.0;
            word.alone.occurrences += occurrence_from(last) * f32::from(u8::from(is_head));

            let mut words = word.alone.words;
            let mut are_verbs = head.kind == WordKind::Verb;
            let mut first = last;
            while is_head & is_joined(first) & (last - first + 1 < PHRASE_WORDS) {
                first -= 1;
                words = [all[first].word, words[0], words[1], words[2]];
                are_verbs &= all[first].kind == WordKind::Verb;
                if are_verbs {
                    continue;
                }
                let key: u64 = bytemuck::cast(words);
                let next = self.phrases.len();
                let index = if self.takes_new {
                    *self.phrase_indices.entry(key).or_insert(next)
                } else {
                    let Some(&index) = self.phrase_indices.get(&key) else { break };
                    index
                };
                if index == next {
                    let Occurrence { start, place, .. } = all[first];
                    self.phrases.push(Phrase { words, occurrences: 0.0, spelling: start..head.end, place });
                }
                self.phrases[index].occurrences += occurrence_from(first);
            }
        }
    }

    pub(in crate::analysis) fn clear(&mut self) {
        if self.phrases.capacity() > KEPT_ROOM || self.source.len() >= SOURCE_BYTES / 16 {
            *self = Self::default();
        }
        self.source.clear();
        self.words.clear();
        self.phrases.clear();
        self.word_indices.clear(KEPT_ROOM);
        self.phrase_indices.clear();
        self.tokens = 0;
        self.graph.clear();
    }
}

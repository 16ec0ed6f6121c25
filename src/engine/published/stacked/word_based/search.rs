//! The word-based segmenter's exact search: semi-Markov Viterbi, with a state for each word.

use std::ops::Range;

use super::templates::{
    CHAR_LANES, LONGEST, PAIR_LANES, Template, WORD_LANES, bigram_key, char_key, char_then_word_key, length_offset,
    pair_key, symbol_at, word_key, word_then_char_key,
};
use crate::engine::Word;
use crate::engine::published::vocabulary::{Vocabulary, WordId};
use crate::engine::published::weights::Rows;
use crate::learn::{FORBIDDEN, best_of};
use crate::model::TagId;
use crate::text::{Atom, Gap};

/// The best analysis that ends with one word.
#[derive(Clone, Copy)]
struct State {
    score: f32,
    word: WordId,
    length_offset: u8,
    /// The previous word's state, among those that end where this word starts.
    previous: u8,
    /// What this word adds, by the length of the next.
    by_next_length: [f32; LONGEST],
}

impl State {
    const UNREACHED: Self =
        Self { score: FORBIDDEN, word: WordId::UNKNOWN, length_offset: 0, previous: 0, by_next_length: [0.0; LONGEST] };
}

#[inline]
fn by_next_length(word_row: &[f32; WORD_LANES]) -> [f32; LONGEST] {
    std::array::from_fn(|offset| word_row[Template::WordAndNextLength.lane() + offset])
}

/// The rows of a piece's characters and of its nearby pairs of them, all fetched at once.
#[derive(Default)]
struct CharacterRows {
    keys: Vec<u64>,
    chars: Vec<[f32; CHAR_LANES]>,
    /// For the edge and then each atom, its pairs with itself and with the atoms after it.
    pairs: Vec<[[f32; PAIR_LANES]; LONGEST + 1]>,
}

impl CharacterRows {
    fn fetch(&mut self, rows: &impl Rows, atoms: &[Atom]) {
        // Counting from the edge before the piece.
        let symbol = |padded: usize| symbol_at(atoms, padded.wrapping_sub(1));
        self.keys.clear();
        self.keys.extend(atoms.iter().map(|atom| char_key(atom.symbol)));
        for left in 0..=atoms.len() {
            self.keys.extend((left..left + LONGEST + 1).map(|right| pair_key(symbol(left), symbol(right))));
        }
        rows.locate(&mut self.keys);

        self.chars.clear();
        self.chars.resize(atoms.len(), Default::default());
        self.pairs.clear();
        self.pairs.resize(atoms.len() + 1, Default::default());
        let (char_places, pair_places) = self.keys.split_at(atoms.len());
        for (&place, row) in char_places.iter().zip(&mut self.chars) {
            rows.add(place as u32, row);
        }
        for (&place, row) in pair_places.iter().zip(self.pairs.as_flattened_mut()) {
            rows.add(place as u32, row);
        }
    }
}

/// Scores the words of one piece.
struct Scorer<'a, R> {
    rows: &'a R,
    atoms: &'a [Atom],
    chars: &'a [[f32; CHAR_LANES]],
    pairs: &'a [[[f32; PAIR_LANES]; LONGEST + 1]],
}

impl<R: Rows> Scorer<'_, R> {
    /// The weight of `template` for two atoms. The index before the first atom has wrapped around.
    #[inline(always)]
    fn pair(&self, left: usize, right: usize, template: Template) -> f32 {
        match self.pairs[left.wrapping_add(1)].get(right.wrapping_sub(left)) {
            Some(row) => row[template.lane()],
            None => self.distant_pair(left, right)[template.lane()],
        }
    }

    /// Only where atoms must join can a word be longer than the fetched pairs reach.
    #[cold]
    fn distant_pair(&self, left: usize, right: usize) -> [f32; PAIR_LANES] {
        let mut row = [0.0; PAIR_LANES];
        self.rows.add_feature(pair_key(symbol_at(self.atoms, left), symbol_at(self.atoms, right)), &mut row);
        row
    }

    /// `score` plus the weights for the characters at and beside the two ends of `word`.
    #[inline]
    fn add_boundary_chars(&self, score: f32, word: &Range<usize>) -> f32 {
        let before = word.start.wrapping_sub(1);
        let last = word.end - 1;
        let length = length_offset(word);
        let pairs = self.pair(last, word.end, Template::CharsAcrossCut)
            + self.pair(word.start, last, Template::StartAndEnd)
            + self.pair(word.start, word.end, Template::StartBigram)
            + self.pair(before, last, Template::EndBigram);
        score
            + self.chars[word.start][Template::StartAndLength.lane() + length]
            + self.chars[last][Template::EndAndLength.lane() + length]
            + pairs
    }

    /// The state of the word `id` at `span`, after the best of `previous`. `inside` is the score of what it contains.
    #[inline]
    fn state(&self, span: &Range<usize>, id: WordId, inside: f32, previous: &[State; LONGEST]) -> State {
        let rows = self.rows;
        // A row of one lane, to which the templates with a key of their own can add.
        let mut own = [self.add_boundary_chars(inside, span)];
        let mut word_row = [0.0; WORD_LANES];
        if id.is_known() {
            let with_next = word_then_char_key(id, symbol_at(self.atoms, span.end));
            let with_previous = char_then_word_key(symbol_at(self.atoms, span.start.wrapping_sub(1)), id);
            rows.table().prefetch(with_next);
            rows.table().prefetch(with_previous);
            for state in previous.iter().filter(|state| state.word.is_known()) {
                rows.table().prefetch(bigram_key(state.word, id));
            }
            rows.add_feature(word_key(id), &mut word_row);
            rows.add_feature(with_next, &mut own);
            rows.add_feature(with_previous, &mut own);
            let single = if span.len() == 1 { word_row[Template::SingleCharWord.lane()] } else { 0.0 };
            own[0] += word_row[Template::Word.lane()] + single;
        }

        let length = length_offset(span);
        let (best, best_score) = best_of(previous.iter().map(|state| {
            let by_previous_length =
                word_row[Template::PreviousLengthAndWord.lane() + usize::from(state.length_offset)];
            let mut score = [state.score + state.by_next_length[length] + by_previous_length];
            if id.is_known() && state.word.is_known() {
                rows.add_feature(bigram_key(state.word, id), &mut score);
            }
            score[0]
        }));
        State {
            score: best_score + own[0],
            word: id,
            length_offset: length as u8,
            previous: best as u8,
            by_next_length: by_next_length(&word_row),
        }
    }
}

#[derive(Default)]
pub struct Search {
    /// What a cut before each atom gains. The caller fills it.
    pub cut_bonus: Vec<f32>,
    characters: CharacterRows,
    /// The gaps where a cut is allowed.
    gaps: Vec<usize>,
    /// For each of those, the words that end there, by how many of the gaps they pass over.
    states: Vec<[State; LONGEST]>,
}

impl Search {
    /// Replaces `words` with the best cuts, all with the first tag, and returns their score.
    pub fn run(&mut self, rows: &impl Rows, vocabulary: Vocabulary, atoms: &[Atom], words: &mut Vec<Word>) -> f32 {
        self.characters.fetch(rows, atoms);
        self.gaps.clear();
        self.gaps.extend((0..=atoms.len()).filter(|&at| atoms.get(at).is_none_or(|atom| atom.gap != Gap::Join)));
        self.states.clear();
        self.states.resize(self.gaps.len(), [State::UNREACHED; LONGEST]);

        let mut root_row = [0.0; WORD_LANES];
        rows.add_feature(word_key(WordId::ROOT), &mut root_row);
        self.states[0][0] =
            State { score: 0.0, word: WordId::ROOT, by_next_length: by_next_length(&root_row), ..State::UNREACHED };
        for gap in 0..self.gaps.len() - 1 {
            self.extend(rows, vocabulary, atoms, gap);
        }
        self.trace_back(words)
    }

    /// Fills in the state of each word that starts at the gap `first`.
    fn extend(&mut self, rows: &impl Rows, vocabulary: Vocabulary, atoms: &[Atom], first: usize) {
        let scorer = Scorer { rows, atoms, chars: &self.characters.chars, pairs: &self.characters.pairs };
        let start = self.gaps[first];
        let (done, later) = self.states.split_at_mut(first + 1);
        let mut id = WordId::ROOT;
        let mut inside = self.cut_bonus[start];
        // The word grows by one segment, the atoms between two gaps, at a time.
        let segments = self.gaps[first..].windows(2).map(|ends| ends[0]..ends[1]);
        for (passed, (segment, states)) in segments.zip(later).take(LONGEST).enumerate() {
            if passed > 0 && atoms[segment.start].gap == Gap::Cut {
                break;
            }
            for (at, atom) in (segment.start..).zip(&atoms[segment.clone()]) {
                id = vocabulary.step(id, atom.symbol);
                if at > start {
                    inside += scorer.pair(at - 1, at, Template::CharsInsideWord);
                }
            }
            states[passed] = scorer.state(&(start..segment.end), id, inside, &done[first]);
        }
    }

    fn trace_back(&self, words: &mut Vec<Word>) -> f32 {
        let mut gap = self.gaps.len() - 1;
        let (mut passed, score) = best_of(self.states[gap].iter().map(|state| state.score));
        words.clear();
        while gap > 0 {
            words.push(Word::new(self.gaps[gap] as u16, TagId(0)));
            let previous = self.states[gap][passed].previous;
            gap -= passed + 1;
            passed = previous.into();
        }
        words.reverse();
        score
    }
}

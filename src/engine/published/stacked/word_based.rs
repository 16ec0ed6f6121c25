//! The word-based segmenter: a first-order semi-Markov model on templates 1 to 14 of Zhang and Clark (2010).
//!
//! Templates that look at the same characters or the same word share one key, and differ in their lanes. That spares
//! the search most of its look-ups.

use std::ops::Range;

use crate::engine::names::Names;
use crate::engine::published::parts::marks::evidence;
use crate::engine::published::parts::vocabulary::{ROOT, Speller, UNKNOWN, Vocabulary, admit, symbols};
use crate::engine::published::parts::weights::{Rows, Sections, Weights};
use crate::engine::published::parts::{MARGIN_WORTH, spans};
use crate::engine::{Example, ListedWeight, Word};
use crate::learn::{Difference, FORBIDDEN, Index, Label, Schedule, Slot, Sparse, Table, TableBuilder, best_of};
use crate::model::{Container, Section, TagId, Writer};
use crate::text::{Atom, Gap};

const WEIGHTS: Sections = ["word-based.features", "word-based.cells"];
const VOCABULARY: &str = "word-based.vocabulary";
pub const SECTIONS: [&str; 3] = [WEIGHTS[0], WEIGHTS[1], VOCABULARY];

/// The longest word, in which atoms that must join count as one, and the most that a length feature tells apart.
const LONGEST: usize = 8;

/// What a key holds.
#[derive(Clone, Copy)]
enum Kind {
    /// Lanes: template 4 by length, then template 5 by length.
    Char,
    /// Lanes: those of [`PAIR_TEMPLATES`].
    Pair,
    /// Lanes: templates 1 and 3, then 13 by the next word's length, then 14 by the previous word's.
    Word,
    WordThenChar,
    CharThenWord,
    Bigram,
}

const PAIR_TEMPLATES: [&str; 5] =
    ["6 end(w-1) c0", "7 c-1 c0", "8 start(w-1) end(w-1)", "11 start(w-1) c0", "12 end(w-2) end(w-1)"];
const ACROSS: usize = 0;
const INSIDE: usize = 1;
const ENDS: usize = 2;
const STARTS: usize = 3;
const LASTS: usize = 4;
const SINGLE: usize = 1;
const BY_NEXT: usize = 2;
const BY_PREVIOUS: usize = BY_NEXT + LONGEST;
const WORD_LANES: usize = BY_PREVIOUS + LONGEST;

#[inline(always)]
fn key(kind: Kind, first: u32, second: u32) -> u64 {
    (kind as u64) << 56 | u64::from(first) << 24 | u64::from(second)
}

/// The symbol of an atom, or the edge's for any index outside the piece.
#[inline(always)]
fn symbol(atoms: &[Atom], at: usize) -> u32 {
    atoms.get(at).map_or(0, |atom| atom.symbol.0.into())
}

#[inline(always)]
fn length_lane(word: &Range<usize>) -> usize {
    word.len().clamp(1, LONGEST) - 1
}

/// Visits the key and the lane of each feature of `word` after `previous`, which is empty at the start.
pub(super) fn features(
    vocabulary: Vocabulary,
    atoms: &[Atom],
    [previous, word]: &[Range<usize>; 2],
    mut visit: impl FnMut(u64, usize),
) {
    let [before, first, last, next] =
        [word.start.wrapping_sub(1), word.start, word.end - 1, word.end].map(|at| symbol(atoms, at));
    visit(key(Kind::Char, 0, first), length_lane(word));
    visit(key(Kind::Char, 0, last), LONGEST + length_lane(word));
    for (left, right, lane) in [(last, next, ACROSS), (first, last, ENDS), (first, next, STARTS), (before, last, LASTS)]
    {
        visit(key(Kind::Pair, left, right), lane);
    }
    (word.start + 1..word.end).for_each(|at| visit(key(Kind::Pair, symbol(atoms, at - 1), symbol(atoms, at)), INSIDE));
    let [previous_id, id] = [previous, word].map(|word| vocabulary.find(&atoms[word.clone()]));
    if id != UNKNOWN {
        let lanes = [0, BY_PREVIOUS + length_lane(previous)].into_iter().chain((word.len() == 1).then_some(SINGLE));
        lanes.for_each(|lane| visit(key(Kind::Word, 0, id), lane));
        visit(key(Kind::WordThenChar, id, next), 0);
        visit(key(Kind::CharThenWord, before, id), 0);
    }
    if previous_id != UNKNOWN {
        visit(key(Kind::Word, 0, previous_id), BY_NEXT + length_lane(word));
    }
    if previous_id != UNKNOWN && id != UNKNOWN {
        visit(key(Kind::Bigram, previous_id, id), 0);
    }
}

/// The best analysis that ends with one word.
#[derive(Clone, Copy)]
struct State {
    score: f32,
    id: u32,
    length_lane: u8,
    /// The previous word's state, among those that end where this word starts.
    back: u8,
    by_next: [f32; LONGEST],
}

const UNREACHED: State = State { score: FORBIDDEN, id: UNKNOWN, length_lane: 0, back: 0, by_next: [0.0; LONGEST] };

#[derive(Default)]
pub struct Search {
    /// What a cut before each atom gains.
    pub bonus: Vec<f32>,
    keys: Vec<u64>,
    chars: Vec<[f32; 2 * LONGEST]>,
    /// For the edge and then each atom, its pairs with itself and with the atoms after it.
    pairs: Vec<[[f32; PAIR_TEMPLATES.len()]; LONGEST + 1]>,
    /// The gaps where a cut is allowed.
    gaps: Vec<usize>,
    /// For each of those, the words that end there, by how many of the gaps they go back.
    states: Vec<[State; LONGEST]>,
}

impl Search {
    /// Replaces `words` with the best cuts, all with the first tag, and returns their score.
    pub fn run(&mut self, rows: &impl Rows, vocabulary: Vocabulary, atoms: &[Atom], words: &mut Vec<Word>) -> f32 {
        self.fetch_characters(rows, atoms);
        self.gaps.clear();
        self.gaps.extend((0..=atoms.len()).filter(|&at| atoms.get(at).is_none_or(|atom| atom.gap != Gap::Join)));
        self.states.clear();
        self.states.resize(self.gaps.len(), [UNREACHED; LONGEST]);
        let mut lanes = [0.0; WORD_LANES];
        rows.add_feature(key(Kind::Word, 0, ROOT), &mut lanes);
        self.states[0][0] =
            State { score: 0.0, id: ROOT, by_next: std::array::from_fn(|lane| lanes[BY_NEXT + lane]), ..UNREACHED };
        (0..self.gaps.len() - 1).for_each(|gap| self.extend(rows, vocabulary, atoms, gap));

        let mut gap = self.gaps.len() - 1;
        let (mut state, score) = best_of(self.states[gap].iter().map(|state| state.score));
        words.clear();
        while gap > 0 {
            words.push(Word { end: self.gaps[gap] as u16, tag: TagId(0) });
            (gap, state) = (gap - 1 - state, self.states[gap][state].back.into());
        }
        words.reverse();
        score
    }

    fn fetch_characters(&mut self, rows: &impl Rows, atoms: &[Atom]) {
        let symbol = |padded: usize| symbol(atoms, padded.wrapping_sub(1));
        self.keys.clear();
        self.keys.extend((1..=atoms.len()).map(|at| key(Kind::Char, 0, symbol(at))));
        for left in 0..=atoms.len() {
            self.keys.extend((left..left + LONGEST + 1).map(|right| key(Kind::Pair, symbol(left), symbol(right))));
        }
        rows.locate(&mut self.keys);
        self.chars.clear();
        self.chars.resize(atoms.len(), Default::default());
        self.pairs.clear();
        self.pairs.resize(atoms.len() + 1, Default::default());
        let (of_chars, of_pairs) = self.keys.split_at(atoms.len());
        of_chars.iter().zip(&mut self.chars).for_each(|(&place, lanes)| rows.add(place as u32, lanes));
        of_pairs.iter().zip(self.pairs.as_flattened_mut()).for_each(|(&place, lanes)| rows.add(place as u32, lanes));
    }

    /// Scores each word that starts at the gap `first`, after the best word for it to follow.
    fn extend(&mut self, rows: &impl Rows, vocabulary: Vocabulary, atoms: &[Atom], first: usize) {
        let pair = |left: usize, right: usize, lane: usize| match self.pairs[left.wrapping_add(1)]
            .get(right.wrapping_sub(left))
        {
            Some(lanes) => lanes[lane],
            None => {
                let mut lanes = [0.0; PAIR_TEMPLATES.len()];
                rows.add_feature(key(Kind::Pair, symbol(atoms, left), symbol(atoms, right)), &mut lanes);
                lanes[lane]
            }
        };
        let (start, (done, later)) = (self.gaps[first], self.states.split_at_mut(first + 1));
        let (before, mut id, mut inside) = (start.wrapping_sub(1), ROOT, self.bonus[start]);
        for (steps, (stretch, states)) in self.gaps[first..].windows(2).zip(later).take(LONGEST).enumerate() {
            if steps > 0 && atoms[stretch[0]].gap == Gap::Cut {
                break;
            }
            for (at, atom) in (stretch[0]..).zip(&atoms[stretch[0]..stretch[1]]) {
                id = vocabulary.step(id, atom.symbol);
                inside += if at > start { pair(at - 1, at, INSIDE) } else { 0.0 };
            }
            let (end, last, length) = (stretch[1], stretch[1] - 1, length_lane(&(start..stretch[1])));
            let mut own = [inside + self.chars[start][length] + self.chars[last][LONGEST + length]];
            own[0] += pair(last, end, ACROSS)
                + pair(start, last, ENDS)
                + pair(start, end, STARTS)
                + pair(before, last, LASTS);
            let mut lanes = [0.0; WORD_LANES];
            if id != UNKNOWN {
                let around = [
                    key(Kind::WordThenChar, id, symbol(atoms, end)),
                    key(Kind::CharThenWord, symbol(atoms, before), id),
                ];
                around.iter().for_each(|&key| rows.table().foresee(key));
                done[first]
                    .iter()
                    .filter(|one| one.id != UNKNOWN)
                    .for_each(|one| rows.table().foresee(key(Kind::Bigram, one.id, id)));
                rows.add_feature(key(Kind::Word, 0, id), &mut lanes);
                around.iter().for_each(|&key| rows.add_feature(key, &mut own));
                own[0] += lanes[0] + if end - start == 1 { lanes[SINGLE] } else { 0.0 };
            }
            let (back, best) = best_of(done[first].iter().map(|previous| {
                let mut score = [previous.score
                    + previous.by_next[length]
                    + lanes[BY_PREVIOUS + usize::from(previous.length_lane)]];
                if id != UNKNOWN && previous.id != UNKNOWN {
                    rows.add_feature(key(Kind::Bigram, previous.id, id), &mut score);
                }
                score[0]
            }));
            let by_next = std::array::from_fn(|lane| lanes[BY_NEXT + lane]);
            states[steps] = State { score: best + own[0], id, length_lane: length as u8, back: back as u8, by_next };
        }
    }
}

pub struct WordBased {
    pub(super) weights: Weights,
    pub(super) vocabulary: Section<Slot>,
}

impl WordBased {
    pub fn read(container: &Container) -> Result<Self, String> {
        Ok(Self { weights: Weights::read(WEIGHTS, container)?, vocabulary: container.section(VOCABULARY)? })
    }

    pub fn cut(&self, atoms: &[Atom], search: &mut Search, words: &mut Vec<Word>) -> f32 {
        search.bonus.clear();
        search.bonus.extend(atoms.iter().map(|atom| if atom.gap == Gap::Free { evidence(atom) } else { 0.0 }));
        search.run(&self.weights.view(), Vocabulary(Table(&self.vocabulary)), atoms, words)
    }

    pub fn list(&self, names: &Names, listed: &mut Vec<ListedWeight>) {
        let speller = Speller::new(names, Table(&self.vocabulary));
        listed.extend(self.weights.entries(WORD_LANES).map(|(key, lane, weight)| {
            let (symbol, word) = (|value| speller.symbol(value), |value| speller.word(value));
            let (is, length) =
                (|kind: Kind| key >> 56 == kind as u64, |first_lane: usize| (lane - first_lane + 1).to_string());
            let (template, values) = match lane {
                ..LONGEST if is(Kind::Char) => ("4 start(w-1) len(w-1)", vec![symbol(key), length(0)]),
                _ if is(Kind::Char) => ("5 end(w-1) len(w-1)", vec![symbol(key), length(LONGEST)]),
                ..=LASTS if is(Kind::Pair) => (PAIR_TEMPLATES[lane], vec![symbol(key >> 24), symbol(key)]),
                0 if is(Kind::Word) => ("1 w-1", vec![word(key)]),
                SINGLE if is(Kind::Word) => ("3 w-1 of one character", vec![word(key)]),
                ..BY_PREVIOUS if is(Kind::Word) => ("13 w-2 len(w-1)", vec![word(key), length(BY_NEXT)]),
                _ if is(Kind::Word) => ("14 len(w-2) w-1", vec![length(BY_PREVIOUS), word(key)]),
                _ if is(Kind::WordThenChar) => ("9 w-1 c0", vec![word(key >> 24), symbol(key)]),
                _ if is(Kind::CharThenWord) => ("10 end(w-2) w-1", vec![symbol(key >> 24), word(key)]),
                _ => ("2 w-2 w-1", vec![word(key >> 24), word(key)]),
            };
            ListedWeight::new(format!("word-based: {template}"), values.join(" "), None, weight)
        }));
    }
}

/// The weights in training. A feature gets an id when it is first updated, since wrong words have features too.
#[derive(Default)]
struct Practice {
    index: Index,
    weights: Sparse,
}

impl Rows for Practice {
    #[inline]
    fn table(&self) -> Table<'_> {
        self.index.table.view()
    }

    #[inline]
    fn foresee(&self, place: u32) {
        self.weights.foresee(&[place.wrapping_sub(1)]);
    }

    #[inline]
    fn add(&self, place: u32, scores: &mut [f32]) {
        self.weights.sum(&[place.wrapping_sub(1)], scores);
    }
}

/// Each of `words` with the one before it.
pub(super) fn bigrams(words: &[Word]) -> impl Iterator<Item = [Range<usize>; 2]> {
    spans(words).scan(0..0, |previous, word| Some([std::mem::replace(previous, word.clone()), word]))
}

/// Passive-aggressive training, with a margin of one for each wrong gap. Returns the number of weights.
pub fn train(examples: &[&Example], schedule: Schedule, writer: &mut Writer) -> usize {
    let (mut practice, mut vocabulary, mut search, mut difference) =
        <(Practice, TableBuilder, Search, Difference)>::default();
    let (mut atoms, mut found, mut disputed) = (Vec::new(), Vec::new(), Vec::new());
    schedule.run(examples.len(), |_, order| {
        for example in order.iter().map(|&index| examples[index]) {
            atoms.clone_from(&example.atoms);
            search.bonus.clear();
            search.bonus.resize(atoms.len(), 1.0);
            for word in spans(&example.words) {
                search.bonus[word.start] = -1.0;
                if word.len() > LONGEST {
                    atoms[word][1..].iter_mut().for_each(|atom| atom.gap = Gap::Join);
                }
            }
            search.run(&practice, Vocabulary(vocabulary.view()), &atoms, &mut found);

            disputed.clear();
            disputed.extend(
                bigrams(&example.words).map(|bigram| (bigram, 1.0)).chain(bigrams(&found).map(|bigram| (bigram, -1.0))),
            );
            disputed.sort_by_key(|([previous, word], _)| (word.end, word.start, previous.start));
            // A paragraph's errors are apart from one another, so each stretch between shared words gets its own step.
            let mut cost = 0.0;
            for same_end in disputed.chunk_by(|a, b| a.0[1].end == b.0[1].end) {
                let is_shared = matches!(same_end, [gold, rival] if gold.0 == rival.0);
                for (bigram, count) in same_end.iter().filter(|_| !is_shared) {
                    bigram.iter().for_each(|word| _ = admit(&mut vocabulary, symbols(&atoms[word.clone()])));
                    let mut note = |key, lane| difference.0.push((practice.index.id(key), lane as Label, *count));
                    features(Vocabulary(vocabulary.view()), &atoms, bigram, &mut note);
                }
                cost += f32::from(same_end.len() == 1);
                if cost > 0.0 && (is_shared || same_end[0].0[1].end == atoms.len()) {
                    difference.passive_aggressive(&mut practice.weights, std::mem::take(&mut cost));
                    difference.0.clear();
                }
            }
            practice.weights.tick();
        }
    });
    writer.required(VOCABULARY, vocabulary.view().0);
    Weights::write(WEIGHTS, &practice.weights.learned(&practice.index), MARGIN_WORTH, writer)
}

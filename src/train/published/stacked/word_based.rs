//! Trains the word-based segmenter by passive-aggressive updates, with a margin of one for each wrong gap.

use std::ops::Range;

use crate::engine::published::spans::spans;
use crate::engine::published::stacked::word_based::search::Search;
use crate::engine::published::stacked::word_based::templates::{LONGEST, features};
use crate::engine::published::stacked::word_based::{VOCABULARY, WEIGHTS};
use crate::engine::published::weights::Rows;
use crate::engine::{Example, Word};
use crate::learn::{Difference, Index, Label, Schedule, SparseWeights, Table, passive_aggressive};
use crate::model::Writer;
use crate::text::{Atom, Gap};
use crate::train::published::vocabulary::VocabularyBuilder;
use crate::train::published::weights::{ONE_MARGIN, write_weights};

/// How the features of each analysis count in an update.
const GOLD: f32 = 1.0;
const RIVAL: f32 = -1.0;

/// Returns the number of weights.
pub fn train(examples: &[&Example], schedule: Schedule, writer: &mut Writer) -> usize {
    let mut trainer = Trainer::default();
    let mut rival = Vec::new();
    schedule.run(examples.len(), |_, order| {
        for &index in order {
            trainer.find_rival(examples[index], &mut rival);
            trainer.update(examples[index], &rival);
            trainer.rows.weights.tick();
        }
    });
    trainer.vocabulary.write(VOCABULARY, writer);
    write_weights(WEIGHTS, &trainer.rows.weights.averages(&trainer.rows.index), ONE_MARGIN, writer)
}

/// The weights in training. A feature gets an id when it is first updated, since wrong words have features too.
///
/// A row's place is one more than its feature's id. Place zero thus wraps around to an id that has no weights.
#[derive(Default)]
struct TrainingRows {
    index: Index,
    weights: SparseWeights,
}

impl Rows for TrainingRows {
    #[inline]
    fn table(&self) -> Table<'_> {
        self.index.table.view()
    }

    #[inline]
    fn prefetch(&self, place: u32) {
        self.weights.prefetch(&[place.wrapping_sub(1)]);
    }

    #[inline]
    fn add(&self, place: u32, scores: &mut [f32]) {
        self.weights.sum(&[place.wrapping_sub(1)], scores);
    }
}

/// The atoms of a word and of the one before it.
#[derive(PartialEq)]
pub struct Bigram {
    pub previous: Range<usize>,
    pub word: Range<usize>,
}

pub fn bigrams(words: &[Word]) -> impl Iterator<Item = Bigram> {
    let previous = std::iter::once(0..0).chain(spans(words));
    previous.zip(spans(words)).map(|(previous, word)| Bigram { previous, word })
}

#[derive(Default)]
struct Trainer {
    rows: TrainingRows,
    vocabulary: VocabularyBuilder,
    search: Search,
    atoms: Vec<Atom>,
    difference: Difference,
}

impl Trainer {
    /// Replaces `rival` with the cuts that most violate the margin.
    fn find_rival(&mut self, example: &Example, rival: &mut Vec<Word>) {
        self.atoms.clone_from(&example.atoms);
        // A wrong cut gains one. A missed one does too, relative to a gold cut that loses one.
        self.search.cut_bonus.clear();
        self.search.cut_bonus.resize(self.atoms.len(), 1.0);
        for word in spans(&example.words) {
            self.search.cut_bonus[word.start] = -1.0;
            // The search could not otherwise reach a gold word that is this long.
            if word.len() > LONGEST {
                for atom in &mut self.atoms[word.start + 1..word.end] {
                    atom.gap = Gap::Join;
                }
            }
        }
        self.search.run(&self.rows, self.vocabulary.view(), &self.atoms, rival);
    }

    /// A paragraph's errors are apart from one another, so each run of them between shared bigrams gets its own step.
    fn update(&mut self, example: &Example, rival: &[Word]) {
        let mut gold_bigrams = bigrams(&example.words).peekable();
        let mut rival_bigrams = bigrams(rival).peekable();
        let mut wrong_gaps = 0.0;
        for end in 1..=example.atoms.len() {
            let gold = gold_bigrams.next_if(|bigram| bigram.word.end == end);
            let rival = rival_bigrams.next_if(|bigram| bigram.word.end == end);
            let mut is_shared = false;
            match (gold, rival) {
                (None, None) => continue,
                (Some(gold), None) => {
                    self.add_features(&gold, GOLD);
                    wrong_gaps += 1.0;
                }
                (None, Some(rival)) => {
                    self.add_features(&rival, RIVAL);
                    wrong_gaps += 1.0;
                }
                (Some(gold), Some(rival)) if gold == rival => is_shared = true,
                (Some(gold), Some(rival)) => {
                    // The order gives words and features their ids, and so decides the model's bytes.
                    if (gold.word.start, gold.previous.start) < (rival.word.start, rival.previous.start) {
                        self.add_features(&gold, GOLD);
                        self.add_features(&rival, RIVAL);
                    } else {
                        self.add_features(&rival, RIVAL);
                        self.add_features(&gold, GOLD);
                    }
                }
            }
            if wrong_gaps > 0.0 && (is_shared || end == example.atoms.len()) {
                passive_aggressive::update(&mut self.rows.weights, &mut self.difference, wrong_gaps);
                self.difference.clear();
                wrong_gaps = 0.0;
            }
        }
    }

    /// Adds the features of a bigram to the next update, `count` times.
    fn add_features(&mut self, Bigram { previous, word }: &Bigram, count: f32) {
        self.vocabulary.add(&self.atoms[previous.clone()]);
        self.vocabulary.add(&self.atoms[word.clone()]);
        features(self.vocabulary.view(), &self.atoms, previous, word, &mut |key, lane| {
            self.difference.push(self.rows.index.id(key), lane as Label, count);
        });
    }
}

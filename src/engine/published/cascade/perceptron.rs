//! The core perceptron (section 3 of the paper). It labels each character with a position and a tag.
//!
//! No feature looks at another label, so its Viterbi search only has to keep the words well formed.

use crate::engine::published::parts::segmenter::Scheme;
use crate::engine::published::parts::templates::{PLAIN, Templates};
use crate::engine::published::parts::weights::{Sections, Weights};
use crate::engine::published::parts::{Course, spans};
use crate::engine::{Ablation, Word};
use crate::learn::{FORBIDDEN, Label, Ragged, Samples, Sparse, best_of, greater};
use crate::model::{TagId, Writer};

pub const SECTIONS: Sections = ["perceptron.features", "perceptron.cells"];
pub const SCHEME: Scheme = Scheme::Bmes;
/// A row of scores has a block for each position, with a label for each tag.
pub const POSITIONS: usize = SCHEME.names().len();

/// Each plain template with the current character added.
const LEXICAL_TARGET: [&str; 10] =
    ["c0 c-2", "c0 c-1", "c0 c0", "c0 c1", "c0 c2", "c0 c-2 c-1", "c0 c-1 c0", "c0 c0 c1", "c0 c1 c2", "c0 c-1 c1"];

pub fn templates(lexical_target: bool) -> Templates {
    Templates::new(&[&PLAIN, if lexical_target { &LEXICAL_TARGET } else { &[] }])
}

/// The scores of one atom, by tag.
pub struct Row<'a> {
    pub begin: &'a [f32],
    pub single: &'a [f32],
    pub middle: &'a [f32],
    pub end: &'a [f32],
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn at(scores: &'a [f32], tags: usize, at: usize) -> Self {
        let block = |position: usize| &scores[(POSITIONS * at + position) * tags..][..tags];
        Self { begin: block(0), single: block(1), middle: block(2), end: block(3) }
    }
}

/// The label of each atom of `words`.
pub fn labels(words: &[Word], tags: usize) -> impl Iterator<Item = Label> {
    spans(words).zip(words).flat_map(move |(span, word)| {
        SCHEME.labels(span.len()).map(move |position| position * tags as Label + Label::from(word.tag.0))
    })
}

/// The best scores of the atoms before each gap.
#[derive(Default)]
pub struct Viterbi {
    /// With a cut there.
    pub closed: Vec<f32>,
    /// Inside a word, for each tag.
    pub open: Vec<f32>,
}

impl Viterbi {
    /// Replaces `words` with the best analysis.
    pub fn decode(&mut self, scores: &[f32], tags: usize, words: &mut Vec<Word>) {
        let (len, Self { closed, open }) = (scores.len() / (POSITIONS * tags), self);
        closed.clear();
        closed.push(0.0);
        open.clear();
        open.resize((len + 1) * tags, FORBIDDEN);
        for at in 0..len {
            let (row, (before, after)) = (Row::at(scores, tags, at), open[at * tags..][..2 * tags].split_at_mut(tags));
            let (cut, mut best) = (closed[at], FORBIDDEN);
            for tag in 0..tags {
                after[tag] = greater(cut + row.begin[tag], before[tag] + row.middle[tag]);
                best = greater(best, greater(cut + row.single[tag], before[tag] + row.end[tag]));
            }
            closed.push(best);
        }

        words.clear();
        let mut end = len;
        while end > 0 {
            let (mut start, row) = (end - 1, Row::at(scores, tags, end - 1));
            let alone = row.single.iter().map(|score| closed[start] + score);
            let (choice, _) = best_of(alone.chain((0..tags).map(|tag| open[start * tags + tag] + row.end[tag])));
            let (tag, mut inside) = (choice % tags, choice >= tags);
            while inside {
                start -= 1;
                let row = Row::at(scores, tags, start);
                inside = open[start * tags + tag] + row.middle[tag] > closed[start] + row.begin[tag];
            }
            words.push(Word { end: end as u16, tag: TagId(tag as u8) });
            end = start;
        }
        words.reverse();
    }
}

/// Algorithm 1 of the paper, averaged. Returns the number of weights.
pub fn train(course: &Course, writer: &mut Writer) -> usize {
    let (templates, tags) = (templates(course.has(Ablation::LexicalTarget)), course.tags);
    let (mut samples, mut keys) = (Samples::new(POSITIONS * tags), Ragged::default());
    for example in course.examples.iter().filter(|_| course.has(Ablation::Perceptron)) {
        templates.extract(&example.atoms, &mut keys);
        samples.add(&keys, labels(&example.words, tags), [].into_iter());
    }
    let (mut weights, mut viterbi, mut scores, mut words) = <(Sparse, Viterbi, Vec<f32>, Vec<Word>)>::default();
    course.schedule.run(samples.sequences.len(), |_, order| {
        for sequence in order.iter().map(|&index| &samples.sequences[index]) {
            weights.score(&samples, sequence.clone(), &mut scores);
            viterbi.decode(&scores, tags, &mut words);
            for (at, found) in
                sequence.clone().zip(labels(&words, tags)).filter(|&(at, found)| found != samples.gold[at])
            {
                for &feature in samples.features.get(at) {
                    weights.add(feature, samples.gold[at], 1.0);
                    weights.add(feature, found, -1.0);
                }
            }
            weights.tick();
        }
    });
    Weights::write(SECTIONS, &weights.learned(&samples.index), 1.0, writer)
}

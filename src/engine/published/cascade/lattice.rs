//! The tagged words that the stack decoder tries.
//!
//! The paper tries every word with every tag, which is 880 at a position. Here a word is tried if the perceptron's
//! best analysis with it is within a margin of its best of all.

use std::ops::Range;

use super::counted::{CoOccurrence, CountedModels};
use super::viterbi::{Row, Viterbi};
use crate::engine::Word;
use crate::engine::published::spans::spans;
use crate::engine::published::vocabulary::WordId;
use crate::learn::{FORBIDDEN, greater};
use crate::model::TagId;
use crate::text::{Atom, Gap};

/// The paper's K. Atoms that must join count as one.
const LONGEST_WORD: usize = 20;
/// The most words that end at one position, which bounds the time where the perceptron has no opinion.
const MAX_EDGES: usize = 24;

/// A word with a tag: the paper's word-POS pair.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub start: u16,
    pub end: u16,
    pub tag: TagId,
    pub word: WordId,
    /// The perceptron's.
    pub score: f32,
    pub co_occurrence: Option<CoOccurrence>,
}

/// One piece, after the perceptron's search.
pub struct Chart<'a> {
    pub atoms: &'a [Atom],
    pub scores: &'a [f32],
    pub tags: usize,
    pub viterbi: &'a Viterbi,
    pub best: &'a [Word],
}

#[derive(Default)]
pub struct Lattice {
    /// By their ends. The perceptron's best analysis is always among them, so some path reaches the end.
    pub edges: Vec<Edge>,
    /// For each gap, the best score of the atoms after a cut there.
    after_cut: Vec<f32>,
    /// For each tag, the same inside a word, at the gap that the backward pass has reached.
    inside: Vec<f32>,
}

impl Lattice {
    pub fn build(&mut self, chart: &Chart, margin: f32, models: &CountedModels) {
        self.backward(chart);
        self.edges.clear();
        let floor = chart.viterbi.closed[chart.atoms.len()] - margin;
        let mut best = spans(chart.best).zip(chart.best).peekable();
        for end in 1..=chart.atoms.len() {
            let first = self.edges.len();
            self.add_ending_at(chart, end, floor - self.after_cut[end]);
            if let Some((span, word)) = best.next_if(|(span, _)| span.end == end) {
                self.put_first(chart, first, span, word.tag);
            }
            look_up(&mut self.edges[first..], chart.atoms, models);
            self.prune(chart, first);
        }
    }

    /// Viterbi's pass from the right.
    fn backward(&mut self, &Chart { atoms, scores, tags, .. }: &Chart) {
        self.after_cut.clear();
        self.after_cut.resize(atoms.len() + 1, 0.0);
        self.inside.clear();
        self.inside.resize(tags, FORBIDDEN);
        for at in (0..atoms.len()).rev() {
            let row = Row::at(scores, tags, at);
            let cut = self.after_cut[at + 1];
            let mut best = FORBIDDEN;
            for (tag, inside) in self.inside[..tags].iter_mut().enumerate() {
                best = greater(best, greater(row.single[tag] + cut, row.begin[tag] + *inside));
                *inside = greater(row.end[tag] + cut, row.middle[tag] + *inside);
            }
            self.after_cut[at] = best;
        }
    }

    /// Adds the words with which the atoms before `end` can score at least `floor`.
    fn add_ending_at(&mut self, &Chart { atoms, scores, tags, viterbi, .. }: &Chart, end: usize, floor: f32) {
        let Viterbi { closed, open } = viterbi;
        if closed[end] < floor {
            return;
        }
        let last = Row::at(scores, tags, end - 1);
        for tag in 0..tags {
            if closed[end - 1] + last.single[tag] >= floor {
                self.push(end - 1..end, tag, last.single[tag]);
            }
            // The word grows leftwards. `tail` is the score of its atoms from `start` on.
            let mut start = end - 1;
            let mut tail = last.end[tag];
            let mut len = 1;
            while open[start * tags + tag] + tail >= floor {
                len += usize::from(atoms[start].gap != Gap::Join);
                if len > LONGEST_WORD {
                    break;
                }
                start -= 1;
                let row = Row::at(scores, tags, start);
                if closed[start] + row.begin[tag] + tail >= floor {
                    self.push(start..end, tag, row.begin[tag] + tail);
                }
                tail += row.middle[tag];
            }
        }
    }

    /// Makes a word of the perceptron's best analysis the edge `first`, adding it if it is not among those from there.
    fn put_first(&mut self, chart: &Chart, first: usize, span: Range<usize>, tag: TagId) {
        let is_same = |edge: &Edge| usize::from(edge.start) == span.start && edge.tag == tag;
        let at = self.edges[first..].iter().position(is_same).map_or(self.edges.len(), |offset| first + offset);
        if at == self.edges.len() {
            let score = chart.viterbi.closed[span.end] - chart.viterbi.closed[span.start];
            self.push(span, tag.index(), score);
        }
        self.edges.swap(first, at);
    }

    /// Keeps the best of the edges from `first` on. That one stays, since it may be the perceptron's own.
    fn prune(&mut self, chart: &Chart, first: usize) {
        if self.edges.len() - first <= MAX_EDGES {
            return;
        }
        let total = |edge: &Edge| chart.viterbi.closed[usize::from(edge.start)] + edge.score;
        // Of equals, known and then short words win.
        let rank = |edge: &Edge| (edge.co_occurrence.is_none(), edge.end - edge.start, edge.tag);
        self.edges[first + 1..].sort_unstable_by(|a, b| total(b).total_cmp(&total(a)).then(rank(a).cmp(&rank(b))));
        self.edges.truncate(first + MAX_EDGES);
    }

    fn push(&mut self, span: Range<usize>, tag: usize, score: f32) {
        self.edges.push(Edge {
            start: span.start as u16,
            end: span.end as u16,
            tag: TagId(tag as u8),
            word: WordId::UNKNOWN,
            score,
            co_occurrence: None,
        });
    }
}

/// Fills in what the counted models know of `edges`, which all have one end.
fn look_up(edges: &mut [Edge], atoms: &[Atom], models: &CountedModels) {
    for same_word in edges.chunk_by_mut(|a, b| a.start == b.start) {
        let Edge { start, end, .. } = same_word[0];
        let word = models.vocabulary.find(&atoms[start.into()..end.into()]);
        for edge in same_word {
            edge.word = word;
            edge.co_occurrence = models.co_occurrence(word, edge.tag);
        }
    }
}

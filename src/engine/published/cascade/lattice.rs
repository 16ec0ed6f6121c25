//! The tagged words that the stack decoder tries.
//!
//! The paper tries every word with every tag, which is 880 at a position. Here a word is tried if the perceptron's
//! best analysis with it is within a margin of its best of all.

use super::knowledge::Sources;
use super::perceptron::{Row, Viterbi};
use crate::engine::Word;
use crate::engine::published::parts::spans;
use crate::engine::published::parts::vocabulary::UNKNOWN;
use crate::learn::{FORBIDDEN, greater};
use crate::model::TagId;
use crate::text::{Atom, Gap};

/// The paper's K. Atoms that must join count as one.
const LONGEST: usize = 20;
/// The most words that end at one position, which bounds the time where the perceptron has no opinion.
const MOST_EDGES: usize = 24;

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub start: u16,
    pub end: u16,
    pub tag: TagId,
    pub word: u32,
    /// The perceptron's, in units of weight.
    pub score: f32,
    /// The costs of the tag given the word and of the word given the tag, if they were seen together.
    pub pair: Option<[u16; 2]>,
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
    onward: Vec<f32>,
    inside: Vec<f32>,
}

impl Lattice {
    pub fn build(&mut self, chart: &Chart, margin: f32, knowledge: &Sources) {
        let (atoms, closed) = (chart.atoms, &chart.viterbi.closed);
        self.look_back(chart);
        self.edges.clear();
        let mut best = spans(chart.best).zip(chart.best).peekable();
        for end in 1..=atoms.len() {
            let first = self.edges.len();
            self.add_ending_at(chart, end, closed[atoms.len()] - margin - self.onward[end]);
            if let Some((span, word)) = best.next_if(|(span, _)| span.end == end) {
                let same = |edge: &Edge| (usize::from(edge.start), edge.tag) == (span.start, word.tag);
                let at = self.edges[first..].iter().position(same).map_or(self.edges.len(), |at| first + at);
                if at == self.edges.len() {
                    self.push(span.start, end, word.tag.index(), closed[end] - closed[span.start]);
                }
                self.edges.swap(first, at);
            }
            let (edges, mut last) = (&mut self.edges[first..], (u16::MAX, UNKNOWN));
            for edge in &mut *edges {
                if edge.start != last.0 {
                    last = (edge.start, knowledge.vocabulary.find(&atoms[edge.start.into()..end]));
                }
                (edge.word, edge.pair) = (last.1, knowledge.pair(last.1, edge.tag));
            }
            if edges.len() > MOST_EDGES {
                // The first stays, since it may be the perceptron's own. Of equals, known and then short words win.
                let total = |edge: &Edge| closed[usize::from(edge.start)] + edge.score;
                let rank = |edge: &Edge| (edge.pair.is_none(), edge.end - edge.start, edge.tag);
                edges[1..].sort_unstable_by(|a, b| total(b).total_cmp(&total(a)).then(rank(a).cmp(&rank(b))));
                self.edges.truncate(first + MOST_EDGES);
            }
        }
    }

    /// Viterbi's pass from the right.
    fn look_back(&mut self, &Chart { atoms, scores, tags, .. }: &Chart) {
        self.onward.clear();
        self.onward.resize(atoms.len() + 1, 0.0);
        self.inside.clear();
        self.inside.resize(tags, FORBIDDEN);
        for at in (0..atoms.len()).rev() {
            let (row, cut, mut best) = (Row::at(scores, tags, at), self.onward[at + 1], FORBIDDEN);
            for (tag, inside) in self.inside[..tags].iter_mut().enumerate() {
                best = greater(best, greater(row.single[tag] + cut, row.begin[tag] + *inside));
                *inside = greater(row.end[tag] + cut, row.middle[tag] + *inside);
            }
            self.onward[at] = best;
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
                self.push(end - 1, end, tag, last.single[tag]);
            }
            let (mut start, mut tail, mut len) = (end - 1, last.end[tag], 1);
            while open[start * tags + tag] + tail >= floor {
                len += usize::from(atoms[start].gap != Gap::Join);
                if len > LONGEST {
                    break;
                }
                start -= 1;
                let row = Row::at(scores, tags, start);
                if closed[start] + row.begin[tag] + tail >= floor {
                    self.push(start, end, tag, row.begin[tag] + tail);
                }
                tail += row.middle[tag];
            }
        }
    }

    fn push(&mut self, start: usize, end: usize, tag: usize, score: f32) {
        let (start, end, tag) = (start as u16, end as u16, TagId(tag as u8));
        self.edges.push(Edge { start, end, tag, word: UNKNOWN, score, pair: None });
    }
}

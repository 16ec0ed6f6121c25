//! The N-best stack decoder (algorithm 2 of the paper).

use std::ops::Range;

use super::knowledge::{Features, History, Sources};
use super::lattice::Edge;
use crate::engine::Word;

#[derive(Clone, Copy)]
struct Candidate {
    score: f32,
    history: History,
    /// The index of the candidate that it extends, and of the edge that it does so with.
    back: u32,
    edge: u32,
}

#[derive(Default)]
pub struct Stacks {
    /// Every stack, each with its best first. The first candidate is the empty analysis.
    arena: Vec<Candidate>,
    /// The stack of each position.
    stacks: Vec<Range<usize>>,
    derived: Vec<Candidate>,
}

impl Stacks {
    /// The candidates for the whole text.
    pub fn complete(&self) -> Range<usize> {
        self.stacks.last().cloned().unwrap_or_default()
    }
}

pub struct Search<'a> {
    /// By their ends, with a path from the start to the last.
    pub edges: &'a [Edge],
    pub knowledge: Sources<'a>,
    pub weights: Features,
    pub size: usize,
    /// Keeps only the best of the candidates with one history. That never loses the best analysis, but thins the rest.
    pub recombine: bool,
}

impl Search<'_> {
    fn step(&self, history: History, edge: &Edge) -> (Features, History) {
        self.knowledge.step(history, edge, edge.end == self.edges[self.edges.len() - 1].end)
    }

    pub fn run(&self, Stacks { arena, stacks, derived }: &mut Stacks) {
        arena.clear();
        arena.push(Candidate { score: 0.0, history: History::start(), back: 0, edge: 0 });
        stacks.clear();
        stacks.push(0..1);
        let mut indices = 0..;
        for ending in self.edges.chunk_by(|a, b| a.end == b.end) {
            stacks.resize(ending[0].end.into(), 0..0);
            derived.clear();
            for (edge, index) in ending.iter().zip(&mut indices) {
                derived.extend(stacks[usize::from(edge.start)].clone().map(|back| {
                    let (features, history) = self.step(arena[back].history, edge);
                    let gain: f32 = features.iter().zip(self.weights).map(|(feature, weight)| feature * weight).sum();
                    Candidate { score: arena[back].score + gain, history, back: back as u32, edge: index }
                }));
            }
            derived.sort_unstable_by(|a, b| b.score.total_cmp(&a.score).then((a.edge, a.back).cmp(&(b.edge, b.back))));
            let first = arena.len();
            for candidate in &*derived {
                if arena.len() - first == self.size {
                    break;
                }
                if !(self.recombine && arena[first..].iter().any(|better| better.history == candidate.history)) {
                    arena.push(*candidate);
                }
            }
            stacks.push(first..arena.len());
        }
    }

    /// Replaces `words` with the complete analysis of this rank, and returns its score.
    pub fn analysis(&self, stacks: &Stacks, rank: usize, words: &mut Vec<Word>) -> f32 {
        words.clear();
        words.extend(self.path(stacks, rank).map(|(_, edge)| Word { end: edge.end, tag: edge.tag }));
        words.reverse();
        stacks.arena[stacks.complete().start + rank].score
    }

    /// The features of the complete analysis of this rank.
    pub fn features(&self, stacks: &Stacks, rank: usize) -> Features {
        let steps = self.path(stacks, rank).map(|(history, edge)| self.step(history, edge).0);
        steps.fold(Features::default(), |sum, step| std::array::from_fn(|index| sum[index] + step[index]))
    }

    /// Its edges from the last to the first, each with the history before it.
    fn path(&self, stacks: &Stacks, rank: usize) -> impl Iterator<Item = (History, &Edge)> {
        let mut index = stacks.complete().start + rank;
        std::iter::from_fn(move || {
            let candidate = stacks.arena.get(index).filter(|_| index > 0)?;
            index = candidate.back as usize;
            Some((stacks.arena[index].history, &self.edges[candidate.edge as usize]))
        })
    }
}

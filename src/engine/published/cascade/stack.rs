//! The N-best stack decoder (algorithm 2 of the paper).

use super::counted::CountedModels;
use super::lattice::Edge;
use super::outer::{FeatureVector, History};
use crate::engine::Word;
use crate::learn::Ragged;

/// An analysis of the atoms before some position.
#[derive(Clone, Copy, Default)]
struct Candidate {
    score: f32,
    history: History,
    /// The index of its last edge.
    edge: u32,
    /// The rank of the candidate that it extends, in the stack where that edge starts.
    previous: u32,
}

#[derive(Default)]
pub struct Stacks {
    /// The stack of each position, with its best first. The first holds the empty analysis.
    stacks: Ragged<Candidate>,
    /// The candidates for the stack that is being filled.
    derived: Vec<Candidate>,
}

impl Stacks {
    /// The candidates for the whole text.
    fn complete(&self) -> &[Candidate] {
        self.stacks.get(self.stacks.len() - 1)
    }

    /// How many analyses of the whole text there are.
    #[cfg(feature = "cli")]
    pub fn complete_count(&self) -> usize {
        self.complete().len()
    }
}

pub struct StackDecoder<'a> {
    /// By their ends, with a path from the start to the last.
    pub edges: &'a [Edge],
    pub models: CountedModels<'a>,
    pub weights: FeatureVector,
    pub stack_size: usize,
    /// Keeps only the best of the candidates with one history. That never loses the best analysis, but thins the rest.
    pub recombine: bool,
}

impl StackDecoder<'_> {
    pub fn run(&self, Stacks { stacks, derived }: &mut Stacks) {
        stacks.clear();
        stacks.items.push(Candidate { history: History::start(), ..Candidate::default() });
        stacks.close();
        let mut index = 0;
        for same_end in self.edges.chunk_by(|a, b| a.end == b.end) {
            // A position where no edge ends has an empty stack.
            while stacks.len() < usize::from(same_end[0].end) {
                stacks.close();
            }
            derived.clear();
            for edge in same_end {
                derived.extend(stacks.get(edge.start.into()).iter().enumerate().map(|(rank, previous)| {
                    let (features, history) = self.extend(previous.history, edge);
                    let score = previous.score + features.dot(&self.weights);
                    Candidate { score, history, edge: index, previous: rank as u32 }
                }));
                index += 1;
            }
            self.push_best(derived, stacks);
        }
    }

    fn extend(&self, history: History, edge: &Edge) -> (FeatureVector, History) {
        history.extend(edge, edge.end == self.edges[self.edges.len() - 1].end, &self.models)
    }

    /// Adds a stack with the best of `derived`.
    fn push_best(&self, derived: &mut [Candidate], stacks: &mut Ragged<Candidate>) {
        let origin = |candidate: &Candidate| (candidate.edge, candidate.previous);
        derived.sort_unstable_by(|a, b| b.score.total_cmp(&a.score).then(origin(a).cmp(&origin(b))));
        let first = stacks.items.len();
        for candidate in derived {
            let stack = &stacks.items[first..];
            if stack.len() == self.stack_size {
                break;
            }
            let is_merged = self.recombine && stack.iter().any(|better| better.history == candidate.history);
            if !is_merged {
                stacks.items.push(*candidate);
            }
        }
        stacks.close();
    }

    /// Replaces `words` with the complete analysis of this rank, and returns its score.
    pub fn analysis(&self, stacks: &Stacks, rank: usize, words: &mut Vec<Word>) -> f32 {
        words.clear();
        self.trace_back(stacks, rank, |_, edge| words.push(Word::new(edge.end, edge.tag)));
        words.reverse();
        stacks.complete()[rank].score
    }

    /// The features of the complete analysis of this rank.
    #[cfg(feature = "cli")]
    pub fn features(&self, stacks: &Stacks, rank: usize) -> FeatureVector {
        let mut sums = FeatureVector::default();
        self.trace_back(stacks, rank, |history, edge| {
            let (features, _) = self.extend(history, edge);
            for (sum, value) in sums.0.iter_mut().zip(features.0) {
                *sum += value;
            }
        });
        sums
    }

    /// Visits its edges from the last to the first, each with the history before it.
    fn trace_back(&self, stacks: &Stacks, rank: usize, mut visit: impl FnMut(History, &Edge)) {
        let mut position = stacks.stacks.len() - 1;
        let mut candidate = stacks.complete()[rank];
        while position > 0 {
            let edge = &self.edges[candidate.edge as usize];
            position = edge.start.into();
            candidate = stacks.stacks.get(position)[candidate.previous as usize];
            visit(candidate.history, edge);
        }
    }
}

//! The best analyses of a text.
//!
//! The engine names its likeliest other readings of gaps and tags. Each is forced in turn and the piece analysed again,
//! so that the neighbours adjust and the dictionaries still hold. What differs is an *edit*, and an analysis is the
//! best one with some edits that do not overlap.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Range;
use std::sync::Arc;

use super::analysis::Buffers;
use super::shared::Tagger;
use super::token::{Found, PieceTokens};
use crate::engine::Doubt;
use crate::model::TagInfo;

pub const MAX_NBEST: usize = 100;
/// The longest text that gets alternatives. They all repeat it, so they must be held whole.
pub const NBEST_BYTES: usize = u16::MAX as usize;
/// How many doubts are tried, and how many sets of edits, for each analysis that is wanted. Some repeat others.
const DOUBTS_EACH: usize = 3;
const SETS_EACH: usize = 50;

struct Edit {
    /// The words of the best analysis that it replaces.
    old: Range<usize>,
    new: Vec<Found>,
    /// In thousandths of log odds.
    cost: u32,
}

pub struct Analyses {
    best: Vec<Found>,
    edits: Vec<Edit>,
    /// Each analysis's cost and its edits, the best first.
    ranked: Vec<(u32, Vec<usize>)>,
    tags: Arc<[TagInfo]>,
}

/// One of the [`Analyses`], as plain data.
pub struct Alternative {
    /// The log odds against the best analysis: zero for that one, and no more for the others.
    pub score: f64,
    /// Their ends are in bytes from the start of the text.
    pub words: Vec<Found>,
    tags: Arc<[TagInfo]>,
}

impl Alternative {
    /// `text` is the one that was analysed.
    pub fn tokens<'a>(&'a self, text: &'a str) -> PieceTokens<'a, 'a> {
        PieceTokens { text, piece: 0..text.len(), found: &self.words, confidence: &[], tags: &self.tags }
    }
}

impl Tagger {
    /// Up to `count` distinct analyses of `text`, or none if it is over [`NBEST_BYTES`].
    pub(crate) fn nbest(&self, text: &str, count: usize, buffers: &mut Buffers) -> Analyses {
        let mut analyses =
            Analyses { best: Vec::new(), edits: Vec::new(), ranked: Vec::new(), tags: self.shared.tags.clone() };
        let Some(judge) = self.engine().judge().filter(|_| text.len() <= NBEST_BYTES) else { return analyses };
        let placed = |found: &[Found], by: usize| {
            let moved = |word: &Found| Found { start: word.start + by as u16, end: word.end + by as u16, ..*word };
            Vec::from_iter(found.iter().map(moved))
        };
        // Each doubt with its piece's first byte and its words.
        let (mut doubts, mut here, mut start) = (Vec::<(Doubt, usize, Range<usize>)>::new(), Vec::new(), 0);
        while start < text.len() {
            let len = self.search(&text[start..], None, buffers);
            if !buffers.found.is_empty() {
                buffers.restate();
                judge.doubts(buffers.piece.atoms(), &buffers.words, &mut buffers.scratch, &mut here);
            }
            self.join_names(&text[start..], buffers);
            let words = analyses.best.len()..analyses.best.len() + buffers.found.len();
            analyses.best.extend(placed(&buffers.found, start));
            doubts.extend(here.drain(..).map(|doubt| (doubt, start, words.clone())));
            start += len;
        }
        doubts.sort_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
        for (doubt, start, words) in doubts.into_iter().take(DOUBTS_EACH * (count - 1)) {
            self.search(&text[start..], Some(doubt), buffers);
            self.join_names(&text[start..], buffers);
            if !buffers.found.iter().any(|word| self.must_split(&buffers.piece, &buffers.matches, word.start, word.end))
            {
                analyses.add_edit(words, &placed(&buffers.found, start), (1000.0 * doubt.cost) as u32);
            }
        }
        analyses.rank(count);
        analyses
    }

    /// The words of one of the analyses of `text`.
    pub(crate) fn as_tokens<'a, 'b>(&'a self, text: &'a str, found: &'b [Found]) -> PieceTokens<'a, 'b> {
        PieceTokens { text, piece: 0..text.len(), found, confidence: &[], tags: &self.shared.tags }
    }
}

impl Analyses {
    /// The analysis with this rank, the best being 0.
    pub fn alternative(&self, rank: usize) -> Option<Alternative> {
        let (cost, words) = self.get(rank)?;
        // A subtraction, since negating zero would print as `-0.0`.
        let score = 0.0 - f64::from(cost) / 1000.0;
        Some(Alternative { score, words, tags: self.tags.clone() })
    }

    /// The cost of the analysis with this rank, in thousandths of log odds, and its words.
    pub fn get(&self, rank: usize) -> Option<(u32, Vec<Found>)> {
        let (cost, edits) = self.ranked.get(rank)?;
        let (mut words, mut done) = (Vec::new(), 0);
        for Edit { old, new, .. } in edits.iter().map(|&edit| &self.edits[edit]) {
            words.extend(self.best[done..old.start].iter().chain(new));
            done = old.end;
        }
        words.extend(&self.best[done..]);
        Some((*cost, words))
    }

    /// Notes how `new` differs from the `words` of the best analysis, unless a cheaper edit does the same.
    fn add_edit(&mut self, words: Range<usize>, new: &[Found], cost: u32) {
        let old = &self.best[words.clone()];
        let head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
        let (old, new) = (words.start + head..words.end - tail, new[head..new.len() - tail].to_vec());
        if !old.is_empty() && !self.edits.iter().any(|edit| edit.old == old && edit.new == new) {
            self.edits.push(Edit { old, new, cost });
        }
    }

    /// Finds the cheapest sets of edits. Every set is reached once: by adding the next edit to a cheaper set, or by
    /// putting it in place of that set's last.
    fn rank(&mut self, count: usize) {
        let (mut waiting, mut seen) = (BinaryHeap::from([Reverse((0, Vec::<usize>::new()))]), BTreeSet::new());
        for _ in 0..SETS_EACH * count {
            let Some(Reverse((cost, set))) = waiting.pop().filter(|_| self.ranked.len() < count) else { break };
            let mut in_order = set.clone();
            in_order.sort_by_key(|&edit| self.edits[edit].old.start);
            let is_sound = in_order.windows(2).all(|pair| self.edits[pair[0]].old.end <= self.edits[pair[1]].old.start);
            let new_words = in_order.iter().flat_map(|&edit| &self.edits[edit].new);
            let changes = new_words.filter(|word| self.best.binary_search(word).is_err());
            if is_sound && seen.insert(Vec::from_iter(changes.copied())) {
                self.ranked.push((cost, in_order));
            }
            let next = set.last().map_or(0, |last| last + 1);
            let Some(edit) = self.edits.get(next) else { continue };
            if is_sound {
                waiting.push(Reverse((cost + edit.cost, [&set[..], &[next]].concat())));
            }
            if let Some((&last, others)) = set.split_last() {
                waiting.push(Reverse((cost + edit.cost - self.edits[last].cost, [others, &[next]].concat())));
            }
        }
    }
}

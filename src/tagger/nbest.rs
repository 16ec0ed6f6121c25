//! The best analyses of a text.
//!
//! The engine reads its likeliest other readings of gaps and tags off its agenda, most with the words that follow from
//! them. One that the search pruned, or that dictionary entries have a say in, is forced and the piece analysed again.
//! What differs is an *edit*, and an analysis is the best one with some edits that do not overlap.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use super::buffers::{Buffers, Source};
use super::shared::Tagger;
use super::token::{Found, PieceTokens};
use crate::engine::{OtherReading, Uncertainty, Word};
use crate::model::TagInfo;

pub const MAX_NBEST: usize = 100;
/// The longest text that gets alternatives. They all repeat it, so they must be held whole.
pub const NBEST_BYTES: usize = u16::MAX as usize;
/// How many other readings are tried, and how many sets of edits, for each analysis that is wanted. Some repeat others.
const READINGS_EACH: usize = 3;
const SETS_EACH: usize = 50;

/// In thousandths of log odds, so that sums are exact.
type Cost = u32;
const COST_SCALE: f32 = 1000.0;

/// Another reading, with the piece that it is about.
struct PlacedReading {
    other: OtherReading,
    piece_start: usize,
    /// The piece's words in the best analysis.
    piece_words: Range<usize>,
    /// The same as the engine has them.
    engine_words: Rc<[Word]>,
}

struct Edit {
    /// The words of the best analysis that it replaces.
    old: Range<usize>,
    new: Vec<Found>,
    cost: Cost,
}

/// Ordered by its cost first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct EditSet {
    cost: Cost,
    /// Indices of edits.
    edits: Vec<usize>,
}

pub struct Analyses {
    best: Vec<Found>,
    /// The cheapest first.
    edits: Vec<Edit>,
    /// The best analysis first. Each one's edits are in the order of the text.
    ranked: Vec<EditSet>,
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
        PieceTokens {
            text,
            piece: 0..text.len(),
            found: &self.words,
            confidence: &[],
            other_words: &[],
            tags: &self.tags,
        }
    }
}

impl Tagger {
    /// Up to `count` distinct analyses of `text`, or none if it is over [`NBEST_BYTES`].
    pub(crate) fn nbest(&self, text: &str, count: usize, buffers: &mut Buffers) -> Analyses {
        let tags = Arc::clone(&self.shared.tags);
        let mut analyses = Analyses { best: Vec::new(), edits: Vec::new(), ranked: Vec::new(), tags };
        let Some(uncertainty) = self.engine().uncertainty() else { return analyses };
        if text.len() > NBEST_BYTES {
            return analyses;
        }
        let wanted = READINGS_EACH * (count - 1);
        let others = self.analyse_with_other_readings(uncertainty, text, wanted, buffers, &mut analyses.best);
        for PlacedReading { other, piece_start, piece_words, engine_words } in others {
            // Each edit alone makes an analysis, and none that follows is cheaper.
            if analyses.edits.len() + 1 >= count {
                break;
            }
            self.search_otherwise(&text[piece_start..], &engine_words, &other, buffers);
            self.join_names(&text[piece_start..], buffers);
            let words: Vec<Found> = shifted(&buffers.found, piece_start).collect();
            // Where entries are only evidence, the best analysis may itself have a word that one would split.
            let is_forbidden = |(&in_piece, in_text)| {
                self.must_split(&buffers.piece, &buffers.matches, in_piece)
                    && analyses.best.binary_search(in_text).is_err()
            };
            if !buffers.found.iter().zip(&words).any(is_forbidden) {
                analyses.add_edit(piece_words, &words, (COST_SCALE * other.cost) as Cost);
            }
        }
        analyses.rank(count);
        analyses
    }

    /// Appends the words of all of `text` to `best`, and returns the `wanted` cheapest other readings, in order.
    fn analyse_with_other_readings(
        &self,
        uncertainty: &dyn Uncertainty,
        text: &str,
        wanted: usize,
        buffers: &mut Buffers,
        best: &mut Vec<Found>,
    ) -> Vec<PlacedReading> {
        let mut others = Vec::new();
        let mut piece_start = 0;
        while piece_start < text.len() {
            let len = self.search(&text[piece_start..], buffers);
            let piece_others = buffers.other_readings(uncertainty, wanted);
            let engine_words: Rc<[Word]> = buffers.words[..].into();
            self.join_names(&text[piece_start..], buffers);
            let first_word = best.len();
            best.extend(shifted(&buffers.found, piece_start));
            for other in piece_others {
                let engine_words = Rc::clone(&engine_words);
                others.push(PlacedReading { other, piece_start, piece_words: first_word..best.len(), engine_words });
            }
            others.sort_by(|a, b| a.other.cost.total_cmp(&b.other.cost));
            others.truncate(wanted);
            piece_start += len;
        }
        others
    }
}

impl Buffers {
    /// Those of the piece that was just searched.
    fn other_readings(&mut self, uncertainty: &dyn Uncertainty, wanted: usize) -> Vec<OtherReading> {
        if self.found.is_empty() || wanted == 0 {
            return Vec::new();
        }
        let has_entries = self.source != Source::Engine;
        if has_entries {
            self.copy_found_to_words();
        }
        let mut others = uncertainty.other_readings(self.piece.atoms(), &self.words, wanted, &mut self.scratch);
        if has_entries {
            others.iter_mut().for_each(|other| other.detour = None);
        }
        others
    }
}

/// The words of a piece, with their ends counted from the start of the text.
fn shifted(words: &[Found], piece_start: usize) -> impl Iterator<Item = Found> {
    let shift = piece_start as u16;
    words.iter().map(move |word| Found::new(word.start + shift, word.end + shift, word.label))
}

impl Analyses {
    /// The analysis with this rank, the best being 0.
    pub fn alternative(&self, rank: usize) -> Option<Alternative> {
        let set = self.ranked.get(rank)?;
        let mut words = Vec::new();
        let mut copied_until = 0;
        for &edit in &set.edits {
            let Edit { old, new, .. } = &self.edits[edit];
            words.extend_from_slice(&self.best[copied_until..old.start]);
            words.extend_from_slice(new);
            copied_until = old.end;
        }
        words.extend_from_slice(&self.best[copied_until..]);
        // A subtraction, since negating zero would print as `-0.0`.
        let score = 0.0 - f64::from(set.cost) / f64::from(COST_SCALE);
        Some(Alternative { score, words, tags: Arc::clone(&self.tags) })
    }

    /// Notes how `new` differs from the `words` of the best analysis, unless a cheaper edit does the same.
    fn add_edit(&mut self, words: Range<usize>, new: &[Found], cost: Cost) {
        let old = &self.best[words.clone()];
        let same_head = old.iter().zip(new).take_while(|(a, b)| a == b).count();
        let from_the_end = old[same_head..].iter().rev().zip(new[same_head..].iter().rev());
        let same_tail = from_the_end.take_while(|(a, b)| a == b).count();

        let old = words.start + same_head..words.end - same_tail;
        let new = new[same_head..new.len() - same_tail].to_vec();
        let is_known = self.edits.iter().any(|edit| edit.old == old && edit.new == new);
        if !old.is_empty() && !is_known {
            self.edits.push(Edit { old, new, cost });
        }
    }

    /// Finds the cheapest sets of edits. Every set is reached once: by adding the next edit to a cheaper set, or by
    /// putting it in place of that set's last.
    fn rank(&mut self, count: usize) {
        let mut queue = BinaryHeap::from([Reverse(EditSet { cost: 0, edits: Vec::new() })]);
        let mut seen = BTreeSet::new();
        for _ in 0..SETS_EACH * count {
            if self.ranked.len() >= count {
                break;
            }
            let Some(Reverse(EditSet { cost, edits })) = queue.pop() else { break };
            let mut in_text_order = edits.clone();
            in_text_order.sort_by_key(|&edit| self.edits[edit].old.start);
            let is_disjoint = self.are_disjoint(&in_text_order);
            if is_disjoint && seen.insert(self.new_words(&in_text_order)) {
                self.ranked.push(EditSet { cost, edits: in_text_order });
            }

            let next = edits.last().map_or(0, |last| last + 1);
            let Some(next_edit) = self.edits.get(next) else { continue };
            let cost = cost + next_edit.cost;
            if is_disjoint {
                queue.push(Reverse(EditSet { cost, edits: [&edits[..], &[next]].concat() }));
            }
            if let Some((&last, others)) = edits.split_last() {
                let cost = cost - self.edits[last].cost;
                queue.push(Reverse(EditSet { cost, edits: [others, &[next]].concat() }));
            }
        }
    }

    /// `edits` are in the order of the text.
    fn are_disjoint(&self, edits: &[usize]) -> bool {
        edits.windows(2).all(|pair| self.edits[pair[0]].old.end <= self.edits[pair[1]].old.start)
    }

    /// The words of `edits` that the best analysis lacks. Two sets that have the same give the same analysis.
    fn new_words(&self, edits: &[usize]) -> Vec<Found> {
        let words = edits.iter().flat_map(|&edit| &self.edits[edit].new);
        words.filter(|word| self.best.binary_search(word).is_err()).copied().collect()
    }
}

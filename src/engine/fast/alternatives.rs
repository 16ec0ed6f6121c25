//! Where an analysis could be otherwise, and at what cost. The n-best list is made by forcing these.

use super::draft::{Draft, by_positions};
use super::lattice::atom_at;
use super::scores::{GapScore, TagMargin, TagScore};
use super::tag_classifier::{CONTEXT_STARTS, TagFeatures, TagWeights};
use crate::engine::{OtherReading, Reading, Word};
use crate::model::TagId;
use crate::simd::chunks_for;
use crate::text::{Gap, TagHint};

/// How many other tags of a word are offered.
const OTHER_TAGS: usize = 3;
/// The least that another tag costs a word whose own is taken for granted.
const LEAST_AGAINST_CERTAIN: TagScore = TagScore(6 * TagScore::SCALE);

/// Appends the other reading of each free gap of `words`, and the likeliest other tags of each.
pub fn append(draft: Draft, weights: TagWeights, words: &[Word], out: &mut Vec<OtherReading>) {
    for (positions, tag) in by_positions(words) {
        for position in positions.clone() {
            let atom = atom_at(position);
            if draft.atoms[atom].gap == Gap::Free {
                // Where the search overruled the classifiers, it is taken to be as sure as they were.
                let cost = draft.boundaries.scores[position].abs().max(GapScore(1));
                let reading = if position == positions.start { Reading::Join } else { Reading::Cut };
                out.push(OtherReading { atom: atom as u16, reading, cost: cost.log_odds() });
            }
        }
        let atom = atom_at(positions.start);
        let is_fixed = matches!(draft.atoms[atom].hint.tag, TagHint::Fixed(_));
        if !is_fixed && let Some(word) = draft.word_with(&positions) {
            let others = tag_costs(draft, weights, word).into_iter().filter(|&(other, _)| other != tag);
            for (other, cost) in others.take(OTHER_TAGS) {
                out.push(OtherReading { atom: atom as u16, reading: Reading::Tag(other), cost: cost.log_odds() });
            }
        }
    }
}

/// Every tag of the draft's `word`, with the score against it if the analysis has another. The likeliest comes first.
fn tag_costs(draft: Draft, weights: TagWeights, word: u16) -> Vec<(TagId, TagScore)> {
    let features = TagFeatures { lattice: draft.lattice, words: draft.words, classes: draft.classes };
    let mut scores = vec![0; draft.tags];
    for feature in features.all(word) {
        let row = weights.row(weights.row_index(feature, CONTEXT_STARTS), chunks_for(draft.tags));
        for (score, &weight) in scores.iter_mut().zip(row) {
            *score += i32::from(weight);
        }
    }
    let best = scores.iter().copied().max().unwrap_or(0);

    let state = draft.words.states[word];
    let cost = |tag: TagId| {
        let behind = TagScore(best - scores[tag.index()]);
        if tag == state.tag || tag == state.runner_up {
            state.margin.score().max(TagScore(1))
        } else if state.margin == TagMargin::CERTAIN {
            behind.max(LEAST_AGAINST_CERTAIN)
        } else {
            behind.max(TagScore(1))
        }
    };
    let mut costs = Vec::from_iter((0..draft.tags as u8).map(TagId).map(|tag| (tag, cost(tag))));
    costs.sort_by_key(|&(_, cost)| cost);
    costs
}

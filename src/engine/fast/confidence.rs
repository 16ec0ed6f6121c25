//! The probability that a word is right, in its cuts and its tag: one more logistic regression, on how sure the
//! classifiers were, and on the word's lead in the search over the best analysis without it.

use std::ops::Range;

use super::analyser::{Analyser, Reviewed};
use super::draft::{Draft, by_positions};
use super::pruning::FULL_BEAM;
use super::reranker::{Instance, Table, instance};
use super::scores::{GapScore, TagMargin, TagScore};
use crate::engine::beam::{Action, Marginal, Score};
use crate::engine::{Scratch, Word};
use crate::learn::probability;
use crate::model::TagId;
use crate::text::Atom;

/// Scores count in levels of half a log odds, up to this.
const TOP_LEVEL: u32 = 20;
/// How many levels make a rough one, and how many rough ones there is room for.
const ROUGH_STEP: u32 = 3;
const ROUGH_LEVELS: u32 = 8;
/// An analysis further behind than this is no rival.
const REACH: Score = Score(8 * TagScore::SCALE);

instance! {
    /// Above zero, a word is more likely right than wrong.
    WordInstance, "confidence"
    attributes {
        /// The levels of its two least certain gaps, at its ends and inside it.
        weakest: Number,
        second_weakest: Number,
        /// The level of its tag's margin.
        margin: Number,
        /// The first of those and the margin, roughly.
        rough: Number,
        word: WordClass,
        size: Number,
        tag: Tag,
        /// The logarithm of the beam. The wider it is, the more a lead says, and the lack of a rival.
        width: Number,
        /// The level of its lead, and that roughly.
        lead: Number,
        rough_lead: Number,
        runner_up: Tag,
        /// The lower of its neighbours' margins, roughly.
        neighbours: Number,
    }
    templates {
        [weakest]
        [second_weakest]
        [margin]
        [rough]
        [rough size]
        [word]
        [tag size]
        [width lead]
        [width rough]
        [width rough rough_lead]
        [tag runner_up]
        [tag margin]
        [size weakest]
        [neighbours]
    }
}

impl WordInstance {
    /// The word need not be the draft's own, and its tag may be none of the model's.
    fn new(draft: Draft, positions: Range<u16>, tag: TagId, beam: usize, lead: Option<Score>) -> Self {
        let lead = lead.map_or(TOP_LEVEL + 1, |lead| margin_level(TagMargin::of(TagScore(lead.0.max(0)))));
        let [weakest, second_weakest] = weakest_gaps(draft, &positions).map(gap_level);
        let margin = margin_level(tag_margin(draft, &positions, tag));
        let state_at = |position| draft.words.states[draft.words.at(position)];
        let neighbours = state_at(positions.start - 1).margin.min(state_at(positions.end).margin);
        let class = draft.lattice.class_of(positions.start, positions.end);
        Self {
            weakest,
            second_weakest,
            margin,
            rough: weakest / ROUGH_STEP * ROUGH_LEVELS + margin / ROUGH_STEP,
            word: class.0.into(),
            size: draft.classes[class].size.into(),
            tag: tag.0.into(),
            width: beam.min(FULL_BEAM).ilog2(),
            lead,
            rough_lead: lead / ROUGH_STEP,
            runner_up: state_at(positions.start).runner_up.0.into(),
            neighbours: margin_level(neighbours) / ROUGH_STEP,
        }
    }

    pub fn probability(&self, table: &Table) -> f32 {
        probability(self.score(table).log_odds())
    }
}

/// One for each of `words`, an analysis of the `atoms` that `analyser` has just decoded.
pub fn instances<'a>(
    analyser: &Analyser<'a>,
    atoms: &'a [Atom],
    words: &'a [Word],
    scratch: &'a mut Scratch,
) -> impl Iterator<Item = WordInstance> + use<'a> {
    let beam = analyser.limits.beam;
    analyser.stages.rerank_the_rest(atoms, scratch.fast.stages.as_mut().expect("the atoms were decoded"));
    let search = analyser.review(atoms, REACH, scratch);
    let mut marginals = &search.marginals.by_action[..];
    by_positions(words).map(move |(positions, tag)| {
        let earlier = marginals.iter().take_while(|marginal| search.position(marginal.at) < positions.start).count();
        marginals = &marginals[earlier..];
        let lead = lead(search, marginals, &positions, tag);
        WordInstance::new(search.draft, positions, tag, beam, lead)
    })
}

/// The cost of the cheapest action that contradicts a word. `marginals` are those from its first position on.
fn lead(search: Reviewed, marginals: &[Marginal], positions: &Range<u16>, tag: TagId) -> Option<Score> {
    let is_from_a_dictionary = tag.index() >= search.draft.tags;
    let contradicts = |marginal: &&Marginal| match (search.position(marginal.at), marginal.action) {
        (position, Action::Append) => position == positions.start || position == positions.end,
        (position, Action::Separate(other)) if position == positions.start => other != tag && !is_from_a_dictionary,
        (position, Action::Separate(_)) => position < positions.end,
    };
    let near = marginals.iter().take_while(|marginal| search.position(marginal.at) <= positions.end);
    near.filter(contradicts).map(|marginal| marginal.cost).min()
}

/// The two lowest scores in favour of the word: for a cut at its ends, and against one inside it.
fn weakest_gaps(draft: Draft, &Range { start, end }: &Range<u16>) -> [GapScore; 2] {
    let mut weakest = GapScore::CERTAIN;
    let mut second_weakest = GapScore::CERTAIN;
    for position in start..=end {
        let score = draft.boundaries.scores[position];
        let in_favour = if position == start || position == end { score } else { -score };
        second_weakest = second_weakest.min(weakest.max(in_favour));
        weakest = weakest.min(in_favour);
    }
    [weakest, second_weakest]
}

fn tag_margin(draft: Draft, positions: &Range<u16>, tag: TagId) -> TagMargin {
    let is_from_a_dictionary = tag.index() >= draft.tags;
    if is_from_a_dictionary {
        return TagMargin::CERTAIN;
    }
    match draft.word_with(positions).map(|word| draft.words.states[word]) {
        Some(state) if state.tag == tag => state.margin,
        _ => TagMargin(0),
    }
}

fn gap_level(score: GapScore) -> u32 {
    (score.0.max(0) as u32 / (GapScore::SCALE as u32 / 2)).min(TOP_LEVEL)
}

fn margin_level(margin: TagMargin) -> u32 {
    if margin == TagMargin::CERTAIN {
        return TOP_LEVEL + 1;
    }
    (u32::from(margin.0) / (TagScore::SCALE as u32 / 2)).min(TOP_LEVEL)
}

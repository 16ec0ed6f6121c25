//! Where an analysis could be otherwise, at what cost, and with which words. All three are read from the agenda of a
//! search over every atom, whatever beam made the analysis.

use super::analyser::{Analyser, Reviewed};
use super::lattice::{atom_at, position_of};
use super::pruning::FULL_BEAM;
use super::scores::TagScore;
use super::tag_evidence::Trust;
use crate::engine::beam::{Action, Marginal, Score};
use crate::engine::{Detour, OtherReading, Scratch, Word};
use crate::model::TagId;
use crate::text::Atom;

const BEAM: usize = 2 * FULL_BEAM;
/// How many tags are offered where a word starts, and where one could. The rest are all about as hopeless.
const OTHER_TAGS: usize = 3;
const TAGS_OF_A_NEW_WORD: usize = 2;
/// The search's share of a cost, in eighths. The rest is the classifiers'.
const SEARCH_EIGHTHS: i32 = 3;
/// How far behind an action may be. Only a text that is short and sure needs the second.
const REACHES: [Score; 2] = [Score(56), Score(400)];

/// As `Uncertainty::other_readings`.
pub fn find(
    analyser: Analyser,
    atoms: &[Atom],
    words: &[Word],
    wanted: usize,
    scratch: &mut Scratch,
) -> Vec<OtherReading> {
    // The costs of cuts and of tags are on one scale as the search learned them.
    let analyser = Analyser { every_atom: true, trust: Trust::Single, ..analyser.with_beam(BEAM) };
    analyser.decode(atoms, scratch, &mut Vec::new());
    let mut readings = Vec::new();
    for reach in REACHES {
        if readings.len() < wanted {
            readings = Comparison { search: analyser.review(atoms, reach, scratch), words }.readings(wanted);
        }
    }
    readings
}

/// A search, beside the `words` of the analysis that alternatives are wanted to.
struct Comparison<'a> {
    search: Reviewed<'a>,
    words: &'a [Word],
}

impl Comparison<'_> {
    fn readings(&self, wanted: usize) -> Vec<OtherReading> {
        let mut others: Vec<&Marginal> = Vec::new();
        for of_one_step in self.search.marginals.by_action.chunk_by(|a, b| a.at == b.at) {
            others.extend(self.others_at(of_one_step));
        }
        others.sort_by_key(|marginal| self.cost(marginal));
        let describe = |marginal: &Marginal| OtherReading {
            atom: atom_at(self.search.position(marginal.at)) as u16,
            action: marginal.action,
            // This search may prefer it, but the analysis comes first.
            cost: TagScore(self.cost(marginal).0.max(1)).log_odds(),
            detour: self.detour(marginal),
        };
        others.into_iter().take(wanted).map(describe).collect()
    }

    /// The search learned to win by a margin, and not how far behind the losers should be. The classifiers did, so their
    /// score against the action counts too.
    fn cost(&self, marginal: &Marginal) -> Score {
        let step = &self.search.steps.info[marginal.at as u16];
        let prior = |tag: TagId| {
            let row = self.search.priors.row(marginal.at, self.search.draft.tags).as_flattened();
            if tag.index() < self.search.draft.tags { Score::of(row[tag.index()]) } else { Score::ZERO }
        };
        let against = match (self.action_at(step.position), marginal.action) {
            (Action::Separate(taken), Action::Separate(other)) => prior(taken) - prior(other),
            (_, Action::Separate(_)) => Score::ZERO - step.score.for_search(),
            (_, Action::Append) => step.score.for_search(),
        };
        Score((marginal.cost.0 * SEARCH_EIGHTHS + against.0.max(0) * (8 - SEARCH_EIGHTHS)) / 8)
    }

    /// Those of the `marginals` of one step that are worth offering.
    fn others_at<'m>(&self, marginals: &'m [Marginal]) -> Vec<&'m Marginal> {
        let at = marginals[0].at;
        if self.is_settled(at) {
            return Vec::new();
        }
        let taken = self.action_at(self.search.position(at));
        let other_tags = match taken {
            // A dictionary's own tag would be put back.
            Action::Separate(tag) if tag.index() >= self.search.draft.tags => 0,
            Action::Separate(_) => OTHER_TAGS,
            Action::Append => TAGS_OF_A_NEW_WORD,
        };
        let others = marginals.iter().filter(|marginal| marginal.action != taken);
        let (joins, mut tags): (Vec<&Marginal>, Vec<_>) =
            others.partition(|marginal| marginal.action == Action::Append);
        tags.sort_by_key(|marginal| self.cost(marginal));
        tags.truncate(other_tags);
        [joins, tags].concat()
    }

    /// Follows the best analysis with this action both ways, until it has a word of the given one.
    fn detour(&self, marginal: &Marginal) -> Option<Detour> {
        let history = self.search.agenda.history();
        let word = |end_step: usize, tag| Word::new(atom_at(self.search.position(end_step)) as u16, tag);
        let parent = &history[marginal.parent];
        let (mut start, mut tag, mut earlier) = match marginal.action {
            Action::Separate(tag) => (marginal.at, tag, parent),
            Action::Append => (parent.start.into(), parent.tag, &history[parent.back as usize]),
        };

        let mut words = Vec::new();
        let mut first = start;
        while !self.has_word(earlier.start.into(), first, earlier.tag) {
            words.push(word(first, earlier.tag));
            first = earlier.start.into();
            earlier = &history[earlier.back as usize];
        }
        words.reverse();

        let mut latest = *marginal;
        loop {
            latest = self.search.marginals.onward(latest.successor?)?;
            let Action::Separate(next_tag) = latest.action else { continue };
            if self.has_word(start, latest.at, tag) {
                return Some(Detour { first: self.word_at(self.search.position(first)), words });
            }
            words.push(word(latest.at, tag));
            start = latest.at;
            tag = next_tag;
        }
    }

    /// Whether the steps `start..end` with `tag` are a word of the analysis, or an edge.
    fn has_word(&self, start: usize, end: usize, tag: TagId) -> bool {
        let position = self.search.position(start);
        self.is_settled(start)
            || (self.action_at(position) == Action::Separate(tag)
                && position_of(self.words[self.word_at(position)].end) == self.search.position(end))
    }

    fn is_settled(&self, at: usize) -> bool {
        self.search.steps.info[at as u16].choice.is_settled()
    }

    /// The index of the analysis's word that `position` lies in.
    fn word_at(&self, position: u16) -> usize {
        self.words.partition_point(|word| position_of(word.end) <= position)
    }

    fn action_at(&self, position: u16) -> Action {
        let index = self.word_at(position);
        let start = index.checked_sub(1).map_or(0, |before| self.words[before].end);
        if position_of(start) == position { Action::Separate(self.words[index].tag) } else { Action::Append }
    }
}

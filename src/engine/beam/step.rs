//! One step of the search: which actions a hypothesis may take there, and what they make of it.
//!
//! Hypotheses are named by their index in the agenda's history.

use std::ops::Range;

use fearless_simd::Simd;

use super::candidates::Candidates;
use super::dictionaries::Dictionaries;
use super::features::{Features, Given};
use super::hypothesis::{Action, Hypothesis};
use super::last_words::{Appended, LastWords};
use super::score::{Score, TagScores};
use super::scoring::Scorer;
use super::signature::BestParents;
use super::weights::Weights;
use crate::model::TagId;
use crate::text::{Atom, Gap};

/// The next hypothesis, if the beam holds only one and the step is settled. It has no rival, so it is not scored.
#[inline(always)]
pub fn only_successor(
    features: &impl Features,
    history: &[Hypothesis],
    beam: &Range<usize>,
    at: usize,
) -> Option<Hypothesis> {
    let choice = features.given(at).choice;
    if beam.len() > 1 || !choice.is_settled() {
        return None;
    }
    let from = &history[beam.start];
    Some(from.after(beam.start, at, Action::Separate(choice.tag), from.score, features.word(at, None)))
}

pub struct Step<'s, 'a, F, W, S: Simd, const N: usize> {
    scorer: &'s Scorer<'a, F, W, S, N>,
    last_words: &'s mut LastWords<S, N>,
    history: &'s [Hypothesis],
    at: usize,
    given: Given,
    dictionaries: Option<Dictionaries<'a>>,
}

impl<'s, 'a, F: Features, W: Weights<'a, F::Feature>, S: Simd, const N: usize> Step<'s, 'a, F, W, S, N> {
    #[inline(always)]
    pub fn new(
        scorer: &'s Scorer<'a, F, W, S, N>,
        last_words: &'s mut LastWords<S, N>,
        history: &'s [Hypothesis],
        beam: Range<usize>,
        at: usize,
    ) -> Self {
        let given = scorer.problem.features.given(at);
        let dictionaries = scorer.problem.dictionaries;
        let mut step = Self { scorer, last_words, history, at, given, dictionaries };
        // Unfamiliar text can leave the dictionaries with no action to allow. They then stand aside for this step.
        if step.dictionaries.is_some() && !step.allows_any_action(beam) {
            step.dictionaries = None;
        }
        step
    }

    #[inline(always)]
    pub fn may_append(&self, parent: usize) -> bool {
        let from = &self.history[parent];
        match self.dictionaries {
            _ if self.given.gap == Gap::Cut => false,
            Some(dictionaries) => dictionaries.may_grow(from.tag, self.last_word(from).len()),
            None => true,
        }
    }

    #[inline(always)]
    pub fn may_separate(&mut self, parent: usize) -> bool {
        let from = &self.history[parent];
        match self.dictionaries {
            _ if self.given.gap == Gap::Join => false,
            Some(dictionaries) => {
                let atoms = self.last_word(from);
                let word = self.last_words.known.get(self.at, from, || dictionaries.look_up(atoms));
                dictionaries.may_end(from.tag, *word)
            }
            None => true,
        }
    }

    /// Whether separating from `parent` is within the margin on its `local` scores alone. If not, the features of the
    /// word that it completes would seldom save it, and are spared. Training has to see them all.
    #[inline(always)]
    pub fn is_in_reach(&self, parent: usize, local: &TagScores<S, N>, best_so_far: Score) -> bool {
        match self.scorer.problem.limits.margin {
            Some(margin) if W::ARE_FINAL => {
                self.history[parent].score + local.best() + Score::of(margin) >= best_so_far
            }
            _ => true,
        }
    }

    /// APPEND in the paper.
    #[inline(always)]
    pub fn append(&mut self, parent: usize) -> Hypothesis {
        let Self { scorer, at, .. } = *self;
        let from = &self.history[parent];
        if !F::SHARES_LAST_WORDS {
            let word = scorer.problem.features.word(at, Some(from));
            return from.after(parent, at, Action::Append, scorer.append_with_own_tag(at, from), word);
        }
        let appended = self.last_words.appended.get(
            at,
            from,
            #[inline(always)]
            || Appended { by_own_tag: scorer.append(at, from), word: scorer.problem.features.word(at, Some(from)) },
        );
        from.after(parent, at, Action::Append, from.score + appended.by_own_tag.of(from.tag), appended.word)
    }

    /// Scores SEP for every tag at once, but for the features that the parent's whole group shares.
    /// [`Self::add_each_tag`] makes the hypotheses.
    #[inline(always)]
    pub fn separate(&self, parent: usize) -> TagScores<S, N> {
        self.scorer.separate(self.at, &self.history[parent], self.history)
    }

    /// What separating scores whatever the parent, given the `local` features' part. Forbidden tags are closed.
    #[inline(always)]
    pub fn allow_tags(&self, mut local: TagScores<S, N>) -> TagScores<S, N> {
        if self.dictionaries.is_some() && !self.given.choice.is_one_tag() {
            local.lanes.close_where(self.scorer.problem.limits.tags, |lane| !self.may_start(TagId(lane)));
        }
        local
    }

    /// Adds to `next` the best separate action of a group with each tag, unless it could not survive.
    #[inline(always)]
    pub fn add_each_tag(&mut self, parents: BestParents<S, N>, local: &TagScores<S, N>, next: &mut Candidates) {
        let Self { scorer, history, at, .. } = *self;
        let Some(first) = parents.first else { return next.drop_those_outside_the_margin() };
        let mut scores = self.complete(first, parents.scores);
        scores.add(local);

        let word = scorer.problem.features.word(at, None);
        let parents = parents.store();
        let floor = next.raise_floor(scorer.simd, scores.best());
        scores.each_at_least(
            floor,
            #[inline(always)]
            |tag, score| {
                let parent = parents.of(tag);
                next.add(history[parent].after(parent, at, Action::Separate(tag), score, word));
            },
        );
    }

    /// `so_far`, plus the features of the word that separating from `parent` completes.
    #[inline(always)]
    pub fn complete(&mut self, parent: usize, mut so_far: TagScores<S, N>) -> TagScores<S, N> {
        let Self { scorer, at, .. } = *self;
        let from = &self.history[parent];
        let completion = if F::SHARES_LAST_WORDS {
            self.last_words.completed.get(
                at,
                from,
                #[inline(always)]
                || scorer.complete_word(at, from),
            )
        } else {
            &scorer.complete_word(at, from)
        };
        so_far.add(&completion.by_next_tag);
        so_far.shared += completion.by_own_tag.of(from.tag);
        scorer.complete_tag(at, from, so_far)
    }

    #[inline(always)]
    fn allows_any_action(&mut self, mut beam: Range<usize>) -> bool {
        let mut tags = (0..self.scorer.problem.limits.tags).map(|tag| TagId(tag as u8));
        let has_tag = self.given.choice.is_one_tag() || tags.any(|tag| self.may_start(tag));
        beam.any(|parent| self.may_append(parent) || (has_tag && self.may_separate(parent)))
    }

    #[inline(always)]
    fn may_start(&self, tag: TagId) -> bool {
        let problem = &self.scorer.problem;
        match (self.dictionaries, problem.atoms.get(problem.features.first_atom(self.at))) {
            (Some(dictionaries), Some(atom)) => dictionaries.may_start(tag, atom.symbol),
            _ => true,
        }
    }

    #[inline(always)]
    fn last_word(&self, from: &Hypothesis) -> &'a [Atom] {
        let problem = &self.scorer.problem;
        let atoms = problem.features.first_atom(from.start.into())..problem.features.first_atom(self.at);
        // An edge after the piece has none.
        problem.atoms.get(atoms).unwrap_or_default()
    }
}

//! The beam search. [`decode`] is figure 1 of the paper, and both tagging and training run it.

use std::ops::ControlFlow;

use fearless_simd::Simd;

use super::agenda::Agenda;
use super::candidates::Candidates;
use super::features::Features;
use super::hypothesis::Hypothesis;
use super::last_words::LastWords;
use super::lookahead::{self, Lookahead};
use super::problem::Problem;
use super::scoring::Scorer;
use super::signature::{self, BestParents};
use super::step::{Step, only_successor};
use super::weights::Weights;
use crate::engine::Word;
use crate::simd::{Kernel, Width};

/// One thread's buffers.
#[derive(Default)]
pub struct Scratch {
    pub agenda: Agenda,
    lookahead: lookahead::Buffer,
}

/// Figure 1: extends the hypotheses on the agenda through every step from `first` on. [`Decode`] has the lines before
/// and after the loop. Training watches the agenda through `after_step`, and may stop the search.
#[inline(always)]
pub fn decode<'a, F: Features, W: Weights<'a, F::Feature>, S: Simd, const N: usize>(
    scorer: Scorer<'a, F, W, S, N>,
    scratch: &mut Scratch,
    first: usize,
    mut after_step: impl FnMut(usize, &Agenda) -> ControlFlow<()>,
) {
    let Problem { features, limits, .. } = scorer.problem;
    let agenda = &mut scratch.agenda;
    let mut lookahead = Lookahead::new(&mut scratch.lookahead);
    let mut last_words = LastWords::new();
    for at in first..features.steps() {
        let beam = agenda.beam();
        let (history, room) = agenda.history_and_room(Candidates::room_for(limits));
        let mut next = Candidates::new(room, limits);
        if let Some(only) = only_successor(&features, history, &beam, at) {
            next.add(only);
        } else {
            let mut step = Step::new(&scorer, &mut last_words, history, beam.clone(), at);
            let local_scores = step.allow_tags(lookahead.local_scores(&scorer, at));
            // The paper's "for cand in agenda", in groups that share a signature.
            for group in signature::groups(history, beam, limits.signature) {
                let mut best_parents = BestParents::new(scorer.simd);
                for hypothesis in group {
                    if step.may_append(hypothesis) {
                        next.add(step.append(hypothesis));
                    }
                    if step.may_separate(hypothesis) && step.is_in_reach(hypothesis, &local_scores, next.best()) {
                        best_parents.add(hypothesis, step.separate(hypothesis));
                    }
                }
                // Its "for pos in TAGSET", with SEP and ADDITEM.
                step.add_each_tag(best_parents, &local_scores, &mut next);
            }
        }
        let survivors = next.n_best(scorer.simd);
        agenda.advance(survivors);
        if after_step(at, agenda).is_break() {
            return;
        }
    }
}

/// Searches a whole piece, and replaces `words` with the best analysis. Their ends count steps.
pub struct Decode<'s, 'a, F, W> {
    pub problem: Problem<'a, F, W>,
    pub scratch: &'s mut Scratch,
    pub words: &'s mut Vec<Word>,
}

impl<'a, F: Features, W: Weights<'a, F::Feature>> Kernel for Decode<'_, 'a, F, W> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, width: Width<S, N>) {
        self.scratch.agenda.reset(Hypothesis::empty(self.problem.limits.tags));
        decode(Scorer::new(width, self.problem), self.scratch, 0, |_, _| ControlFlow::Continue(()));
        self.scratch.agenda.best_words(self.words);
    }
}

/// Gives the score of the one analysis that `actions` make, as the search sums it.
#[cfg(all(test, feature = "cli"))]
pub struct Rescore<'s, 'a, F, W> {
    pub problem: Problem<'a, F, W>,
    pub actions: &'s [super::Action],
}

#[cfg(all(test, feature = "cli"))]
impl<'a, F: Features, W: Weights<'a, F::Feature>> Kernel for Rescore<'_, 'a, F, W> {
    type Output = super::Score;

    fn run<S: Simd, const N: usize>(self, width: Width<S, N>) -> super::Score {
        let mut scratch = Scratch::default();
        let scorer = Scorer::new(width, self.problem);
        let agenda = &mut scratch.agenda;
        let mut lookahead = Lookahead::new(&mut scratch.lookahead);
        let mut last_words = LastWords::new();
        agenda.reset(Hypothesis::empty(self.problem.limits.tags));
        for (at, &action) in self.actions.iter().enumerate() {
            let mut step = Step::new(&scorer, &mut last_words, agenda.history(), agenda.beam(), at);
            let next = match action {
                super::Action::Append => step.append(at),
                super::Action::Separate(tag) => {
                    let mut scores = step.complete(at, step.separate(at));
                    scores.add(&lookahead.local_scores(&scorer, at));
                    let word = self.problem.features.word(at, None);
                    agenda.history()[at].after(at, at, action, scores.store().of(tag), word)
                }
            };
            agenda.keep_only(next);
        }
        agenda.history()[agenda.best()].score
    }
}

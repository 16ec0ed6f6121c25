//! Goes over a finished search again, to list the candidates of each step and what became of them.
//!
//! The search itself keeps only the survivors, so plain tagging pays nothing for this.

use fearless_simd::Simd;

use super::agenda::Agenda;
use super::features::Features;
use super::hypothesis::{Action, Hypothesis};
use super::last_words::LastWords;
use super::problem::{Limits, Problem};
use super::score::Score;
use super::scoring::Scorer;
use super::signature;
use super::step::{Step, only_successor};
use super::weights::Weights;
use crate::simd::{Kernel, Width};

/// An action that a hypothesis could take. Hypotheses are named by their index in the agenda's history.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub at: usize,
    pub parent: usize,
    pub action: Action,
    pub score: Score,
    pub fate: Fate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// It became this hypothesis.
    Kept(usize),
    /// This one has the same signature, and is at least as good.
    Merged(usize),
    /// By its score, or already by the part of it that the search sums first.
    OutsideMargin,
    OutsideBeam,
}

/// Calls `visit` with each candidate that is at most `reach` behind the best of its step, from the last step to the
/// first. `agenda` is what decoding `problem` left.
pub struct Review<'s, 'a, F, W> {
    pub problem: Problem<'a, F, W>,
    pub agenda: &'s Agenda,
    pub reach: Score,
    pub visit: &'s mut dyn FnMut(Candidate),
}

impl<'a, F: Features, W: Weights<'a, F::Feature>> Kernel for Review<'_, 'a, F, W> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, width: Width<S, N>) {
        let Self { problem, agenda, reach, visit } = self;
        let scorer = Scorer::new(width, problem);
        let history = agenda.history();
        let mut last_words = LastWords::new();
        for at in (0..problem.features.steps()).rev() {
            let beam = agenda.beam_before(at);
            let best = history[agenda.best_of(agenda.beam_before(at + 1))].score;
            let mut report = |parent: usize, action, score, was_scored: bool| {
                let successor = history[parent].after(parent, at, action, score, 0);
                let fate = if was_scored {
                    fate_of(&successor, agenda, at, best, problem.limits)
                } else {
                    Fate::OutsideMargin
                };
                visit(Candidate { at, parent, action, score, fate });
            };
            if let Some(only) = only_successor(&problem.features, history, &beam, at) {
                report(beam.start, Action::Separate(only.tag), only.score, true);
                continue;
            }

            // In the search's order, since what it spares itself depends on the best score so far.
            let mut step = Step::new(&scorer, &mut last_words, history, beam.clone(), at);
            let local_scores = step.allow_tags(scorer.all_local(at));
            let mut best_so_far = Score::NONE;
            for group in signature::groups(history, beam, problem.limits.signature) {
                let mut best_of_group = Score::NONE;
                for parent in group {
                    if step.may_append(parent) {
                        let score = step.append(parent).score;
                        best_so_far = best_so_far.max(score);
                        if score >= best - reach {
                            report(parent, Action::Append, score, true);
                        }
                    }
                    if step.may_separate(parent) {
                        let was_scored = step.is_in_reach(parent, &local_scores, best_so_far);
                        let mut scores = step.complete(parent, step.separate(parent));
                        scores.add(&local_scores);
                        if was_scored {
                            best_of_group = best_of_group.max(scores.best());
                        }
                        scores.each_at_least(best - reach, |tag, score| {
                            report(parent, Action::Separate(tag), score, was_scored)
                        });
                    }
                }
                best_so_far = best_so_far.max(best_of_group);
            }
        }
    }
}

/// What the step `at`, whose best survivor scores `best`, did with `candidate`.
fn fate_of(candidate: &Hypothesis, agenda: &Agenda, at: usize, best: Score, limits: Limits) -> Fate {
    let history = agenda.history();
    let before = |hypothesis: &Hypothesis| &history[hypothesis.back as usize];
    let may_merge = limits.signature && usize::from(candidate.start) == at;
    for index in agenda.beam_before(at + 1).filter(|&index| history[index].same_last_word(candidate)) {
        if history[index].back == candidate.back {
            return Fate::Kept(index);
        }
        if may_merge && before(&history[index]).same_last_word(before(candidate)) {
            return Fate::Merged(index);
        }
    }
    if limits.margin.is_some_and(|margin| candidate.score < best - Score::of(margin)) {
        return Fate::OutsideMargin;
    }
    Fate::OutsideBeam
}

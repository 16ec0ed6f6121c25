//! The max-marginals of a finished search: for each action at each step, how far the best analysis that takes it is
//! behind the best of all. Confidence and alternatives are read from these.
//!
//! Hypotheses that were merged by signature make the agenda's history a lattice, and this is the backward pass over it.

use super::agenda::Agenda;
use super::features::Features;
use super::hypothesis::Action;
use super::problem::Problem;
use super::review::{Candidate, Fate, Review};
use super::score::Score;
use super::weights::Weights;
use crate::simd::run_portable;

/// The best way to take one action at one step. Hypotheses are named by their index in the agenda's history.
#[derive(Clone, Copy)]
pub struct Marginal {
    pub at: usize,
    pub action: Action,
    pub cost: Score,
    pub parent: usize,
    /// The hypothesis that it goes on as. With none, it was pruned, and its cost is how far behind it then was.
    pub successor: Option<usize>,
}

#[derive(Default)]
pub struct Marginals {
    /// In the order of the steps.
    pub by_action: Vec<Marginal>,
    /// For each hypothesis, its best way on, if any is in reach.
    onward: Vec<Option<Marginal>>,
}

impl Marginals {
    /// Finds those of the actions that were at most `reach` behind the best of their step. `agenda` is what decoding
    /// `problem` left.
    pub fn find<'a, F: Features>(
        &mut self,
        problem: Problem<'a, F, impl Weights<'a, F::Feature>>,
        agenda: &Agenda,
        reach: Score,
    ) {
        self.by_action.clear();
        self.onward.clear();
        self.onward.resize(agenda.history().len(), None);
        let visit = &mut |candidate| self.add(candidate, agenda, reach);
        run_portable(problem.limits.tags, Review { problem, agenda, reach, visit });
        self.by_action.reverse();
    }

    /// The best way on from the hypothesis with this index.
    pub fn onward(&self, index: usize) -> Option<Marginal> {
        self.onward[index]
    }

    /// The candidates of all later steps are in already.
    fn add(&mut self, Candidate { at, parent, action, score, fate }: Candidate, agenda: &Agenda, reach: Score) {
        let score_of = |index: usize| agenda.history()[index].score;
        let behind_the_best = |score| score_of(agenda.best_of(agenda.beam_before(at + 1))) - score;
        let successor = match fate {
            Fate::Kept(index) | Fate::Merged(index) => Some(index),
            Fate::OutsideMargin | Fate::OutsideBeam => None,
        };
        let cost = match successor {
            Some(index) if !agenda.beam().contains(&index) => {
                self.onward[index].map_or(reach, |onward| onward.cost) + (score_of(index) - score)
            }
            // One that was dropped before it was fully scored may be ahead.
            _ => behind_the_best(score).max(Score::ZERO),
        };
        let marginal = Marginal { at, action, cost, parent, successor };

        if self.onward[parent].is_none_or(|known| cost < known.cost) {
            self.onward[parent] = Some(marginal);
        }
        let mut of_this_step = self.by_action.iter_mut().rev().take_while(|known| known.at == at);
        match of_this_step.find(|known| known.action == action) {
            Some(known) if known.cost <= cost => {}
            Some(known) => *known = marginal,
            None => self.by_action.push(marginal),
        }
    }
}

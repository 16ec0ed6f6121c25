//! Follows the gold analysis through the search.

use std::ops::ControlFlow;

use fearless_simd::Simd;

use super::weights::TrainingWeights;
use crate::engine::Example;
use crate::engine::beam::agenda::Agenda;
use crate::engine::beam::features::Features;
use crate::engine::beam::hypothesis::{Action, boundary};
use crate::engine::beam::problem::Problem;
use crate::engine::beam::score::Score;
use crate::engine::beam::scoring::Scorer;
use crate::engine::beam::search::{Scratch, decode};
use crate::simd::{Kernel, Width};

/// The action of `example` at each step of `features`. At a settled step it is the only action, right or not.
pub fn gold_actions(example: &Example, features: &impl Features, tags: usize) -> Vec<Action> {
    let mut tags_by_atom = example.tags_by_atom();
    tags_by_atom.push(Some(boundary(tags)));
    let action = |at: usize| {
        let choice = features.given(at).choice;
        let tag = if choice.is_settled() { Some(choice.tag) } else { tags_by_atom[features.first_atom(at)] };
        tag.map_or(Action::Append, Action::Separate)
    };
    (0..features.steps()).map(action).collect()
}

/// Searches on from the gold state at the step `first`, and gives the step at which the gold analysis falls off the
/// beam. That is the last step if it ends up there but not as the best, or if it falls off and `to_end` is set.
pub struct SearchUntilLost<'a, F> {
    pub problem: Problem<'a, F, TrainingWeights<'a>>,
    pub scratch: &'a mut Scratch,
    pub first: usize,
    pub to_end: bool,
}

impl<F: Features> Kernel for SearchUntilLost<'_, F> {
    type Output = Option<usize>;

    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, width: Width<S, N>) -> Option<usize> {
        let actions = self.problem.weights.gold;
        let mut gold = Some(self.scratch.agenda.best());
        let mut latest = self.first;
        decode(Scorer::new(width, self.problem), self.scratch, self.first, |at, agenda| {
            gold = gold.and_then(|parent| find_successor(agenda, parent, at, actions[at]));
            latest = at;
            if gold.is_some() || self.to_end { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        (gold != Some(self.scratch.agenda.best())).then_some(latest)
    }
}

/// The hypothesis in the beam that `action` at the step `at` made of `parent`.
fn find_successor(agenda: &Agenda, parent: usize, at: usize, action: Action) -> Option<usize> {
    let history = agenda.history();
    let wanted = history[parent].after(parent, at, action, Score::ZERO, 0);
    agenda.beam().find(|&index| history[index].back == wanted.back && history[index].same_last_word(&wanted))
}

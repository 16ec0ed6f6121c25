//! Describes a finished search step by step, for `tag --explain`.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::agenda::Agenda;
use super::early_update::replay;
use super::features::Features;
use super::hypothesis::{Action, Hypothesis};
use super::problem::Problem;
use super::review::{Candidate, Fate, Review};
use super::score::Score;
use super::weights::Weights;
use crate::engine::explanation::{Outcome, Reason, TracedCandidate, TracedStep};
use crate::engine::names::ListedWeight;
use crate::learn::Weight;
use crate::model::TagId;
use crate::simd::run_portable;

/// Every candidate is looked at, but only so many of those that were pruned are listed.
const EVERY_CANDIDATE: Score = Score(1 << 20);
const PRUNED_LISTED: usize = 3;
const FEATURES_LISTED: usize = 5;

/// A model's search weights, and a way to spell them.
pub struct Tracer<'a> {
    weights: HashMap<(u64, u8), i8>,
    spell: Box<dyn Fn(Weight) -> ListedWeight + 'a>,
    /// What the evidence for cuts and for tags is called.
    evidence: [&'static str; 2],
}

impl<'a> Tracer<'a> {
    pub fn new(weights: Vec<Weight>, spell: impl Fn(Weight) -> ListedWeight + 'a, evidence: [&'static str; 2]) -> Self {
        let weights = weights.into_iter().map(|Weight { key, lane, value }| ((key, lane), value)).collect();
        Self { weights, spell: Box::new(spell), evidence }
    }

    /// One for each step that had a choice. `agenda` is what decoding `problem` left.
    pub fn trace<'p, F: Features>(
        &self,
        problem: Problem<'p, F, impl Weights<'p, F::Feature>>,
        agenda: &Agenda,
    ) -> Vec<TracedStep> {
        let Problem { features, limits, .. } = problem;
        let mut by_step = vec![Vec::new(); features.steps()];
        let visit = &mut |candidate: Candidate| by_step[candidate.at].push(candidate);
        run_portable(limits.tags, Review { problem, agenda, reach: EVERY_CANDIDATE, visit });

        let is_kept = |candidate: &Candidate| matches!(candidate.fate, Fate::Kept(_));
        let actions = |of: &Candidate| [agenda.actions(of.parent, 0..of.at), vec![of.action]].concat();
        let mut steps = Vec::new();
        for mut candidates in by_step.into_iter().filter(|candidates| candidates.len() > 1) {
            candidates.sort_by_key(|candidate| (!is_kept(candidate), Reverse(candidate.score)));
            let kept = candidates.partition_point(is_kept);
            let best = candidates[0];
            let rival = (1..candidates.len()).min_by_key(|&index| Reverse(candidates[index].score)).unwrap_or(1);
            let lead = best.score - candidates[rival].score;
            let reasons = self.reasons(&features, limits.tags, [&actions(&best), &actions(&candidates[rival])], lead);

            let rank_of = |index| candidates.iter().position(|kept| kept.fate == Fate::Kept(index)).unwrap_or(0);
            let describe = |candidate: &Candidate| TracedCandidate {
                starts: word_starts(&features, &actions(candidate)),
                behind: (best.score - candidate.score).0,
                outcome: match candidate.fate {
                    Fate::Kept(_) => Outcome::Kept,
                    Fate::Merged(index) => Outcome::SameSignatureAs(rank_of(index)),
                    Fate::OutsideMargin => Outcome::OutsideMargin,
                    Fate::OutsideBeam => Outcome::OutsideBeam,
                },
            };
            let listed = candidates.len().min(kept + PRUNED_LISTED);
            steps.push(TracedStep {
                atom: features.first_atom(best.at),
                end: features.end_atom(best.at),
                candidates: candidates[..listed].iter().map(describe).collect(),
                unlisted: candidates.len() - listed,
                rival,
                reasons,
            });
        }
        steps
    }

    /// What the `lead` of the first of two analyses over the second is made of, the weightiest first.
    fn reasons(&self, features: &impl Features, tags: usize, both: [&[Action]; 2], lead: Score) -> Vec<Reason> {
        let mut sums = BTreeMap::<(u64, u8), i32>::new();
        let mut by_cuts = 0;
        for (actions, sign) in both.into_iter().zip([1, -1]) {
            let mut agenda = Agenda::default();
            agenda.reset(Hypothesis::empty(tags));
            replay(features, &mut agenda, 0, 0, actions, |_, key, lane| {
                let weight = self.weights.get(&(key, lane)).copied().unwrap_or(0);
                *sums.entry((key, lane)).or_default() += sign * i32::from(weight);
            });
            let cuts = (0..actions.len()).filter(|&at| actions[at] != Action::Append);
            by_cuts += sign * cuts.map(|at| features.given(at).evidence.0).sum::<i32>();
        }
        let by_tags = lead.0 - by_cuts - sums.values().sum::<i32>();

        let mut sums = Vec::from_iter(sums.into_iter().filter(|&(_, sum)| sum != 0));
        sums.sort_by_key(|&(_, sum)| Reverse(sum.abs()));
        let (listed, others) = sums.split_at(sums.len().min(FEATURES_LISTED));
        let mut reasons = Vec::new();
        for (name, amount) in self.evidence.into_iter().zip([by_cuts, by_tags]).filter(|&(_, amount)| amount != 0) {
            reasons.push(Reason { name: name.into(), amount });
        }
        for &((key, lane), amount) in listed {
            let ListedWeight { template, values, tag, .. } = (self.spell)(Weight { key, lane, value: 0 });
            let tag = tag.map(|tag| format!(": {tag}")).unwrap_or_default();
            reasons.push(Reason { name: format!("{template} = {values}{tag}"), amount });
        }
        reasons.sort_by_key(|reason| Reverse(reason.amount.abs()));
        if !others.is_empty() {
            let amount = others.iter().map(|&(_, sum)| sum).sum();
            reasons.push(Reason { name: format!("{} more", others.len()), amount });
        }
        reasons
    }
}

/// The first atom and the tag of each word that `actions` make.
fn word_starts(features: &impl Features, actions: &[Action]) -> Vec<(usize, TagId)> {
    let start = |(at, action): (usize, &Action)| match *action {
        Action::Separate(tag) => Some((features.first_atom(at), tag)),
        Action::Append => None,
    };
    actions.iter().enumerate().filter_map(start).collect()
}

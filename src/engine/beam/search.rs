//! The beam search (figure 1 of the paper). Training and tagging both run it.

use std::hint::select_unpredictable;
use std::ops::Range;

use fearless_simd::Simd;

use super::agenda::{Agenda, NextBeam};
use super::features::{Features, Scorer};
use super::groups::{LastWords, Loners};
use super::hypothesis::{Action, Hypothesis};
use super::lanes::{Lanes, Rivals, Score};
use super::pruning::Pruning;
use super::scoring::Scoring;
use crate::model::TagId;
use crate::simd::members;
use crate::text::{Atom, Gap};

/// How many steps are scored ahead of the search.
const BLOCK: usize = 64;
/// What a likely tag gains, in updates.
const TAG_EVIDENCE: i16 = 3;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub tags: usize,
    pub beam: usize,
    pub margin: Option<u16>,
    /// How many units of weight make one update.
    pub scale: u8,
    /// Whether the paper's signature prunes. Only an ablation turns it off.
    pub signature: bool,
}

/// One piece and all that searching it takes, but for the width of the vectors.
#[derive(Clone, Copy)]
pub struct Problem<'a, F, W> {
    pub features: F,
    pub scorer: W,
    pub pruning: Option<Pruning<'a>>,
    pub atoms: &'a [Atom],
    pub limits: Limits,
}

/// The search of one piece, with rows of `N` chunks.
pub struct Search<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> {
    scoring: Scoring<'a, F, W, S, N>,
    pruning: Option<Pruning<'a>>,
    atoms: &'a [Atom],
    limits: Limits,
    every_tag: Lanes<S, N>,
}

impl<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> Search<'a, F, W, S, N> {
    #[inline(always)]
    pub fn new(simd: S, Problem { features, scorer, pruning, atoms, limits }: Problem<'a, F, W>) -> Self {
        let favour = TAG_EVIDENCE * i16::from(limits.scale);
        let scoring = Scoring { simd, features, scorer, rows: scorer.rows(), favour };
        Self { scoring, pruning, atoms, limits, every_tag: Lanes::first(simd, limits.tags) }
    }

    /// Searches the whole piece, leaving complete analyses in the beam.
    #[inline(always)]
    pub fn decode_in_full(&self, agenda: &mut Agenda) {
        agenda.start(self.limits.tags);
        for at in 0..self.scoring.features.steps() {
            self.step_in_full(at, agenda);
        }
    }

    /// The same, for the short signature, no dictionaries to prune by, and weights whose rows include the tag-free
    /// ones. `positions` is a buffer.
    #[inline(always)]
    pub fn decode_briefly(&self, agenda: &mut Agenda, positions: &mut Vec<[i16; 16]>) {
        let features = &self.scoring.features;
        agenda.start(self.limits.tags);
        positions.resize(BLOCK * N, [0; 16]);
        let (positions, scoring) = (&mut positions.as_chunks_mut().0[..BLOCK], &self.scoring);
        let mut first = 0;
        while first < features.steps() {
            // A block's positions are scored ahead, a group at a time. Those loops have no hard branch and their
            // weights are on the way, so the cache misses overlap instead of holding up the search one by one.
            let firing = [features.firing(0, first), features.firing(1, first), features.firing(2, first)];
            macro_rules! each_group {
                (|$group:ident, $at:ident| $body:block) => {
                    each_group!(@ $group, $at, $body, 0 1 2)
                };
                (@ $group:ident, $at:ident, $body:block, $($number:literal)*) => {
                    $(let $group: usize = $number;
                    for $at in members(firing[$group], first) $body)*
                };
            }
            each_group!(|group, at| { scoring.foresee(at, group) });
            each_group!(|group, at| {
                let stored = &mut positions[at % BLOCK];
                let lanes = if group == 0 {
                    scoring.given(at, self.every_tag).lanes
                } else {
                    Lanes::load(scoring.simd, stored)
                };
                *stored = scoring.group(at, group, Score { shared: 0, lanes }).lanes.spill();
            });
            for at in first..features.steps().min(first + BLOCK) {
                let shared = features.step(at).evidence.into();
                self.step_briefly(
                    at,
                    agenda,
                    #[inline(always)]
                    || Score { shared, lanes: Lanes::load(scoring.simd, &positions[at % BLOCK]) },
                );
            }
            first += BLOCK;
        }
    }

    /// Replaces the beam with its best extensions by the step `at`.
    #[inline(always)]
    pub fn step(&self, at: usize, agenda: &mut Agenda) {
        if F::FULL_SIGNATURE || self.pruning.is_some() {
            return self.step_in_full(at, agenda);
        }
        self.step_briefly(
            at,
            agenda,
            #[inline(always)]
            || self.scoring.position(at, self.every_tag),
        );
    }

    #[inline(always)]
    fn step_in_full(&self, at: usize, agenda: &mut Agenda) {
        let (beam, mut pruning) = (agenda.beam(), self.pruning);
        loop {
            let open = match (pruning, self.atoms.get(self.scoring.features.atom(at))) {
                (Some(rules), Some(atom)) => Lanes::open(self.scoring.simd, |lane| {
                    lane < self.limits.tags && rules.may_start(TagId(lane as u8), atom.symbol)
                }),
                _ => self.every_tag,
            };
            let extended = self.extend(at, beam.clone(), &self.scoring.position(at, open), pruning, agenda);
            // Unfamiliar text can leave the dictionaries with no action to allow; then they stand aside for one step.
            if extended || pruning.take().is_none() {
                return;
            }
        }
    }

    /// Gives the beam that [`Self::extend`] would, but for a constant in its scores, with less work where the step
    /// leaves little to choose.
    #[inline(always)]
    fn step_briefly(&self, at: usize, agenda: &mut Agenda, position: impl FnOnce() -> Score<S, N>) {
        let (step, beam) = (self.scoring.features.step(at), agenda.beam());
        if step.choice.is_settled() {
            let (mut parent, mut best) = (beam.start, i32::MIN);
            if beam.end != beam.start + 1 {
                for index in beam {
                    let score = self.scoring.separate_with(step.choice.tag, at, &agenda.arena()[index], agenda.arena());
                    (parent, best) = (select_unpredictable(score > best, index, parent), best.max(score));
                }
            }
            let (action, word) = (Action::Separate(step.choice.tag), self.scoring.features.word(at, None));
            agenda.restart(agenda.arena()[parent].after(parent, at, action, 0, word));
        } else if step.gap == Gap::Cut && beam.end == beam.start + 1 {
            let from = agenda.arena()[beam.start];
            let score = self.scoring.separate::<false>(at, &from, agenda.arena(), position());
            let mut next = agenda.next_beam(self.limits.beam, self.limits.margin);
            next.expect(score.lanes.best());
            self.offer_tags(
                at,
                Score { shared: 0, ..score },
                &mut next,
                #[inline(always)]
                |_, _| (beam.start, from),
            );
            next.finish(self.scoring.simd);
        } else {
            self.extend(at, beam, &position(), None, agenda);
        }
    }

    /// Tries every action on every hypothesis, and returns whether any was allowed.
    #[inline(always)]
    fn extend(
        &self,
        at: usize,
        beam: Range<usize>,
        position: &Score<S, N>,
        pruning: Option<Pruning>,
        agenda: &mut Agenda,
    ) -> bool {
        let (scoring, features) = (&self.scoring, &self.scoring.features);
        let (mut words, gap) = (LastWords::new(), features.step(at).gap);
        let mut next = agenda.next_beam(self.limits.beam, self.limits.margin);
        let loners = Loners::among(if F::FULL_SIGNATURE { &next.arena()[beam.clone()] } else { &[] });
        // Each group of hypotheses whose separate actions share their signatures, named by its first member.
        for first in beam.clone() {
            let leader = next.arena()[first];
            let in_group = |other: &Hypothesis| !F::FULL_SIGNATURE || other.same_last_word(&leader);
            let is_alone = F::FULL_SIGNATURE && (loners.include(&leader) || !self.limits.signature);
            if F::FULL_SIGNATURE && !is_alone && next.arena()[beam.start..first].iter().any(in_group) {
                continue;
            }
            let mut rivals = Rivals::new(scoring.simd);
            for index in first..if is_alone { first + 1 } else { beam.end } {
                let from = next.arena()[index];
                if !in_group(&from) {
                    continue;
                }
                if gap != Gap::Cut && self.may_grow(at, &from, pruning) {
                    let (score, word) = self.append(at, &from, &mut words);
                    next.expect(score);
                    next.offer(from.after(index, at, Action::Append, score, word));
                }
                if gap != Gap::Join && self.may_end(at, &from, pruning, &mut words) {
                    let separated = scoring.separate::<true>(at, &from, next.arena(), scoring.zero());
                    rivals.enter(index - first, separated.shared, separated.lanes);
                }
            }
            let mut winners = rivals.winners();
            if let Some(score) = &mut winners {
                score.add(position);
                if F::FULL_SIGNATURE {
                    let (cells, rows) = words.completed.get(
                        &leader,
                        #[inline(always)]
                        || scoring.complete_word(at, &leader),
                    );
                    score.add(&scoring.complete_tag(at, &leader, *rows));
                    score.shared += cells.of(leader.tag);
                }
                next.expect(score.shared + score.lanes.best());
            }
            if self.limits.margin.is_some() {
                next.drop_stragglers();
            }
            if let Some(score) = winners {
                let parents = rivals.parents();
                self.offer_tags(
                    at,
                    score,
                    &mut next,
                    #[inline(always)]
                    |tag, arena| {
                        let index = first + parents.as_flattened()[tag.index()] as usize;
                        (index, arena[index])
                    },
                );
            }
            if !F::FULL_SIGNATURE {
                break;
            }
            next.thin(scoring.simd);
        }
        next.finish(self.scoring.simd)
    }

    #[inline(always)]
    fn append(&self, at: usize, from: &Hypothesis, words: &mut LastWords<S, N>) -> (i32, u32) {
        let (scoring, features) = (&self.scoring, &self.scoring.features);
        if !F::FULL_SIGNATURE {
            return (scoring.append(at, from), features.word(at, Some(from)));
        }
        let (added, word) = words.appended.get(
            from,
            #[inline(always)]
            || (scoring.append_to_word(at, from), features.word(at, Some(from))),
        );
        (from.score + added.of(from.tag), *word)
    }

    #[inline(always)]
    fn may_grow(&self, at: usize, from: &Hypothesis, pruning: Option<Pruning>) -> bool {
        let Some(rules) = pruning else { return true };
        rules.may_grow(from.tag, self.last_word(at, from).len())
    }

    #[inline(always)]
    fn may_end(&self, at: usize, from: &Hypothesis, pruning: Option<Pruning>, words: &mut LastWords<S, N>) -> bool {
        let Some(rules) = pruning else { return true };
        rules.may_end(
            from.tag,
            *words.endings.get(
                from,
                #[inline(always)]
                || rules.ending(self.last_word(at, from)),
            ),
        )
    }

    #[inline(always)]
    fn last_word(&self, at: usize, from: &Hypothesis) -> &'a [Atom] {
        &self.atoms[self.scoring.features.atom(from.start.into())..self.scoring.features.atom(at)]
    }

    /// Offers a separate action for each tag that could get into the beam, from the hypothesis that `parent` gives.
    #[inline(always)]
    fn offer_tags(
        &self,
        at: usize,
        score: Score<S, N>,
        next: &mut NextBeam,
        parent: impl Fn(TagId, &[Hypothesis]) -> (usize, Hypothesis),
    ) {
        let word = self.scoring.features.word(at, None);
        score.lanes.each_at_least(
            next.floor() - score.shared,
            #[inline(always)]
            |tag, lane| {
                let (index, from) = parent(tag, next.arena());
                next.offer(from.after(index, at, Action::Separate(tag), score.shared + lane, word));
            },
        );
    }

    /// The score of the one analysis that `actions` make.
    #[cfg(test)]
    pub fn score(&self, actions: &[Action]) -> i32 {
        let (scoring, mut path) = (&self.scoring, vec![Hypothesis::empty(self.limits.tags)]);
        for (at, &action) in actions.iter().enumerate() {
            let from = path[at];
            let (score, rest) = match action {
                Action::Append => (self.append(at, &from, &mut LastWords::new()).0, Some(&from)),
                Action::Separate(tag) => {
                    let (cells, rows) = scoring.complete_word(at, &from);
                    let mut score = scoring.separate::<true>(at, &from, &path, scoring.complete_tag(at, &from, rows));
                    score.add(&scoring.position(at, self.every_tag));
                    (cells.of(from.tag) + super::scoring::ForEachTag::new(score).of(tag), None)
                }
            };
            path.push(from.after(at, at, action, score, scoring.features.word(at, rest)));
        }
        path[actions.len()].score
    }
}

//! The beam search (figure 1 of the paper). Training and tagging both run it.

use std::marker::PhantomData;
use std::ops::Range;

use fearless_simd::Simd;

use super::agenda::{Agenda, NextBeam};
use super::features::{Features, Scorer, Sink};
use super::hypothesis::{Action, Hypothesis};
use super::lanes::{Lanes, Rivals};
use super::pruning::Pruning;
use crate::learn::Chunk;
use crate::model::TagId;
use crate::text::{Atom, Gap, Hint, TagHint};

/// How many positions are scored ahead of the search.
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
}

/// The search of one piece, with rows of `N` chunks.
pub struct Search<'a, F, W, S: Simd, const N: usize> {
    simd: S,
    features: F,
    scorer: W,
    pruning: Option<Pruning<'a>>,
    atoms: &'a [Atom],
    limits: Limits,
    every_tag: Lanes<S, N>,
}

impl<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> Search<'a, F, W, S, N> {
    #[inline(always)]
    pub fn new(
        simd: S,
        features: F,
        scorer: W,
        pruning: Option<Pruning<'a>>,
        atoms: &'a [Atom],
        limits: Limits,
    ) -> Self {
        let every_tag = Lanes::open(simd, |lane| lane < limits.tags);
        Self { simd, features, scorer, pruning, atoms, limits, every_tag }
    }

    /// Searches the whole piece, leaving complete analyses in the beam.
    #[inline(always)]
    pub fn decode(&self, agenda: &mut Agenda) {
        agenda.start(self.limits.tags);
        if self.pruning.is_some() {
            for at in 0..self.atoms.len() + 1 {
                self.step(at, agenda);
            }
            return;
        }
        // Scoring a block of positions in one loop, with no hard branch, lets their cache misses overlap.
        let mut positions = [self.sum(0).score; BLOCK];
        for block in 0..self.atoms.len() / BLOCK + 1 {
            let block = block * BLOCK..(block * BLOCK + BLOCK).min(self.atoms.len() + 1);
            for at in block.clone() {
                positions[at % BLOCK] = self.position(at, None);
            }
            for at in block {
                self.extend(at, agenda.beam(), &positions[at % BLOCK], None, agenda);
            }
        }
    }

    /// Replaces the beam with its best extensions by the atom `at`, or by the end of the piece.
    #[inline(always)]
    pub fn step(&self, at: usize, agenda: &mut Agenda) {
        let beam = agenda.beam();
        let mut pruning = self.pruning.as_ref();
        loop {
            let extended = self.extend(at, beam.clone(), &self.position(at, pruning), pruning, agenda);
            // Unfamiliar text can leave the dictionaries with no action to allow; then they stand aside for one step.
            if extended || pruning.take().is_none() {
                return;
            }
        }
    }

    /// Tries every action on every hypothesis, and returns whether any was allowed.
    #[inline(always)]
    fn extend(
        &self,
        at: usize,
        beam: Range<usize>,
        position: &Score<S, N>,
        pruning: Option<&Pruning>,
        agenda: &mut Agenda,
    ) -> bool {
        let gap = self.atoms.get(at).map_or(Gap::Cut, |atom| atom.gap);
        let mut next = agenda.next_beam(self.limits.beam, self.limits.margin);
        // Each group of hypotheses whose separate actions share their signatures, named by its first member.
        for first in if F::FULL_SIGNATURE { beam.clone() } else { beam.start..beam.start + 1 } {
            let leader = next.arena()[first];
            let in_group = |other: &Hypothesis| !F::FULL_SIGNATURE || other.same_last_word(&leader);
            if next.arena()[beam.start..first].iter().any(in_group) {
                continue;
            }
            let mut rivals = Rivals::new(self.simd);
            for index in first..beam.end {
                let from = next.arena()[index];
                if !in_group(&from) {
                    continue;
                }
                if gap != Gap::Cut && pruning.is_none_or(|rules| rules.may_grow(from.tag, from.len(at))) {
                    let appended = self.append(at, index, &from);
                    next.expect(appended.score);
                    next.offer(appended);
                }
                if gap != Gap::Join
                    && pruning.is_none_or(|rules| rules.may_end(from.tag, &self.atoms[from.start.into()..at]))
                {
                    let separated = self.separate(at, &from, next.arena());
                    rivals.enter(index - first, separated.shared, separated.lanes);
                }
            }
            self.offer_winners(at, &rivals, first, position, &mut next);
            if F::FULL_SIGNATURE {
                next.thin();
            }
        }
        next.finish()
    }

    /// Offers, for each tag, the best separate action of the group that starts at the hypothesis `first`.
    #[inline(always)]
    fn offer_winners(
        &self,
        at: usize,
        rivals: &Rivals<S, N>,
        first: usize,
        position: &Score<S, N>,
        next: &mut NextBeam,
    ) {
        let Some((base, mut lanes)) = rivals.winners() else { return };
        lanes.add_lanes(&position.lanes);
        let (base, word, parents) = (base + position.shared, self.features.word(at, None), rivals.parents());
        next.expect(base + lanes.best());
        lanes.each_at_least(
            next.floor() - base,
            #[inline(always)]
            |tag, score| {
                let index = first + parents.as_flattened()[tag.index()] as usize;
                next.offer(next.arena()[index].after(index, at, Action::Separate(tag), base + score, word));
            },
        );
    }

    /// The score of separating from `from`, but for the position's part.
    #[inline(always)]
    fn separate(&self, at: usize, from: &Hypothesis, arena: &[Hypothesis]) -> Score<S, N> {
        let mut sum = self.sum(at);
        self.features.separate(at, from, arena, &mut sum);
        Score { shared: from.score + sum.score.shared, ..sum.score }
    }

    /// The score of the one analysis that `actions` make.
    #[cfg(test)]
    pub fn score(&self, actions: &[Action]) -> i32 {
        let mut path = vec![Hypothesis::empty(self.limits.tags)];
        for (at, &action) in actions.iter().enumerate() {
            let from = path[at];
            path.push(match action {
                Action::Append => self.append(at, at, &from),
                Action::Separate(tag) => {
                    let parts = [self.position(at, None), self.separate(at, &from, &path)];
                    let score = parts
                        .iter()
                        .map(|part| part.shared + i32::from(part.lanes.spill().as_flattened()[tag.index()]))
                        .sum();
                    from.after(at, at, action, score, self.features.word(at, None))
                }
            });
        }
        path[actions.len()].score
    }

    /// The part of each separate action's score that no hypothesis affects.
    #[inline(always)]
    fn position(&self, at: usize, pruning: Option<&Pruning>) -> Score<S, N> {
        let tags = self.limits.tags;
        let mut sum = self.sum(at);
        match (self.atoms.get(at), pruning) {
            (Some(_), None) => sum.score.lanes = self.every_tag,
            (Some(atom), Some(rules)) => {
                sum.score.lanes =
                    Lanes::open(self.simd, |lane| lane < tags && rules.may_start(TagId(lane as u8), atom.symbol));
            }
            (None, _) => sum.score.lanes = Lanes::open(self.simd, |lane| lane == tags),
        }
        if let Some(atom) = self.atoms.get(at).filter(|atom| atom.hint != Hint::default()) {
            let scale = i16::from(self.limits.scale);
            sum.score.shared += i32::from(i16::from(atom.hint.cut) * scale);
            match atom.hint.tag {
                TagHint::Any => {}
                TagHint::Likely(tag) => sum.score.lanes.add(TagId(tag), TAG_EVIDENCE * scale),
                TagHint::Fixed(tag) => sum.score.lanes = Lanes::open(self.simd, |lane| lane == usize::from(tag)),
            }
        }
        self.features.position(at, &mut sum);
        if let Some((tag, score)) = self.scorer.handicap(at).and_then(|handicap| handicap.tag) {
            sum.score.lanes.add(tag, score);
        }
        sum.score
    }

    #[inline(always)]
    fn append(&self, at: usize, index: usize, from: &Hypothesis) -> Hypothesis {
        let mut sum = self.sum(at);
        self.features.append(at, from, &mut sum);
        sum.score.shared += self.scorer.handicap(at).map_or(0, |handicap| handicap.append.into());
        from.after(index, at, Action::Append, from.score + sum.score.shared, self.features.word(at, Some(from.word)))
    }

    #[inline(always)]
    fn sum(&self, at: usize) -> Sum<'a, F, W, S, N> {
        let score = Score { shared: 0, lanes: Lanes::splat(self.simd, 0) };
        Sum { scorer: self.scorer, at, score, features: PhantomData }
    }
}

/// What holds for every tag, and what each tag adds to that.
#[derive(Clone, Copy)]
struct Score<S: Simd, const N: usize> {
    shared: i32,
    lanes: Lanes<S, N>,
}

/// Adds up the weights of the features that it is given.
struct Sum<'a, F, W, S: Simd, const N: usize> {
    scorer: W,
    at: usize,
    score: Score<S, N>,
    features: PhantomData<(F, &'a ())>,
}

impl<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> Sum<'a, F, W, S, N> {
    #[inline(always)]
    fn take(&mut self, feature: F::Feature) -> &'a [Chunk; N] {
        let (free, row) = self.scorer.find(feature, self.at);
        self.score.shared += i32::from(free);
        row
    }
}

impl<'a, F: Features, W: Scorer<'a, F>, S: Simd, const N: usize> Sink<F::Feature> for Sum<'a, F, W, S, N> {
    #[inline(always)]
    fn row(&mut self, feature: F::Feature) {
        let row = self.take(feature);
        self.score.lanes.add_row(row);
    }

    #[inline(always)]
    fn cell(&mut self, feature: F::Feature, tag: TagId) {
        let row = self.take(feature);
        self.score.shared += i32::from(row.as_flattened()[tag.index().min(16 * N - 1)]);
    }

    #[inline(always)]
    fn single(&mut self, feature: F::Feature) {
        self.take(feature);
    }
}

//! When each of the search's `fast` templates fires, and on what. `Feature::template` names the slots.

use super::islands::{DOUBTFUL, Islands, OPEN, RARE, SURE_GAP, Stretch};
use super::key::Family::{self, Context};
use super::key::{Feature, LEVELS};
use super::lattice::Lattice;
use super::unit::Unit;
use crate::engine::beam::features::{Features, Leaning, Sink, Step};
use crate::engine::beam::hypothesis::Hypothesis;
use crate::text::Gap;

/// How far behind the likely tags the others start. A unit of weight is an eighth in log odds, as a word's margin is.
const UNLIKELY: i16 = 24;

#[derive(Clone, Copy)]
pub struct Templates<'a> {
    pub lattice: &'a Lattice,
    pub islands: &'a Islands,
}

impl<'a> Templates<'a> {
    #[inline(always)]
    fn stretch(&self, at: usize) -> &'a Stretch {
        &self.islands.stretches[at as u16]
    }

    /// The unit of the last word of `from`, with the step `at` appended.
    #[inline(always)]
    fn grown(&self, from: &Hypothesis, at: usize) -> Unit {
        self.lattice.unit(self.stretch(from.start.into()).site, self.stretch(at + 1).site)
    }
}

/// An index into `KINDS`.
#[inline(always)]
fn kind(unit: Unit, len: u16) -> usize {
    usize::from(len > 1) * (1 + usize::from(unit.is_word()) + 2 * usize::from(len > 2))
}

#[inline(always)]
fn level(stretch: &Stretch) -> u16 {
    (stretch.score + SURE_GAP) as u16 / (2 * SURE_GAP as u16 / (LEVELS - 1))
}

impl Features for Templates<'_> {
    type Feature = Feature;
    const FULL_SIGNATURE: bool = false;
    const TAG_FREE_WEIGHTS: bool = true;

    #[inline(always)]
    fn steps(&self) -> usize {
        self.islands.steps.into()
    }

    #[inline(always)]
    fn step(&self, at: usize) -> Step {
        let stretch = self.stretch(at);
        let gap = if stretch.is_cut() { Gap::Cut } else { Gap::Free };
        // Two points of a gap's score make one unit of weight.
        Step { gap, choice: stretch.choice, evidence: stretch.score >> 1 }
    }

    #[inline(always)]
    fn leaning(&self, at: usize) -> Option<Leaning> {
        let &Stretch { choice, runner_up, rival_tag, margin, .. } = self.stretch(at);
        let behind = i16::from(margin).min(UNLIKELY);
        Some(Leaning { tags: [(runner_up, -behind), (rival_tag, 0), (choice.tag.0, 0)], others: -UNLIKELY })
    }

    #[inline(always)]
    fn atom(&self, at: usize) -> usize {
        self.stretch(at).site.saturating_sub(1).into()
    }

    #[inline(always)]
    fn groups(&self, at: usize) -> u8 {
        self.islands.groups[at as u16]
    }

    #[inline(always)]
    fn firing(&self, group: usize, first: usize) -> u64 {
        let (bytes, count) =
            (&self.islands.groups.0[usize::from(first as u16)..][..64], (self.steps() - first).min(64));
        let mut bits = 0;
        for (index, &eight) in bytes.as_chunks().0[..count.div_ceil(8)].iter().enumerate() {
            // The product gathers the lowest bit of each byte in its top byte.
            let lowest = u64::from_le_bytes(eight) >> group & 0x0101_0101_0101_0101;
            bits |= lowest.wrapping_mul(0x0102_0408_1020_4080) >> 56 << (8 * index);
        }
        bits & u64::MAX >> (64 - count)
    }

    #[inline(always)]
    fn position(&self, at: usize, group: usize, sink: &mut impl Sink<Feature>) {
        let (here, lattice) = (self.stretch(at), self.lattice);
        let following = self.stretch(here.likely_end.into());
        let (w0, w1, start, end) = (here.likely, following.likely, here.site, following.site);
        match 1 << group {
            OPEN => {
                sink.row(Family::Unit.feature(0, w1.0));
                sink.row(Family::Unit.feature(1, w0.0));
                sink.row(Family::Unit.feature(2, self.stretch(at.wrapping_sub(1)).unit.0));
            }
            RARE => {
                let kind = kind(w0, end.wrapping_sub(start));
                sink.row(Feature::with_kind(0, lattice.symbol(start, 0), kind));
                sink.row(Feature::with_kind(1, lattice.symbol(end, -1), kind));
                sink.row(Context.feature(3, lattice.classes(start, end)));
            }
            _ => {
                sink.row(Context.feature(1, level(here) * LEVELS + level(self.stretch(at + 1))));
                sink.row(Family::Unit.feature(4, here.rival.0));
            }
        }
    }

    #[inline(always)]
    fn likely_cells(&self, at: usize, group: usize, sink: &mut impl Sink<Feature>) {
        let (here, end) = (self.stretch(at), self.stretch(at + 1).site);
        if 1 << group == DOUBTFUL {
            let kind = kind(here.unit, end.wrapping_sub(here.site));
            sink.row(Family::Unit.feature(3, here.unit.0));
            sink.row(Feature::with_kind(2, self.lattice.symbol(end, -1), kind));
            sink.row(Feature::appended(self.lattice.symbol(here.site, 0)));
        }
    }

    #[inline(always)]
    fn separate(&self, at: usize, from: &Hypothesis, _: &[Hypothesis], sink: &mut impl Sink<Feature>) {
        let (last, here) = (Unit(from.word as u16), self.stretch(at));
        sink.row(Context.feature(0, from.tag.0.into()));
        if sink.wants_cells() {
            let kind = kind(last, here.site.wrapping_sub(self.stretch(from.start.into()).site));
            sink.cell(Family::Unit.feature(3, last.0), from.tag);
            sink.cell(Feature::with_kind(2, self.lattice.symbol(here.site, -1), kind), from.tag);
        }
    }

    #[inline(always)]
    fn append(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<Feature>) {
        let here = self.stretch(at);
        sink.cell(Feature::appended(self.lattice.symbol(here.site, 0)), from.tag);
        sink.cell(Context.feature(2, level(here)), from.tag);
        sink.cell(Family::Unit.feature(5, self.grown(from, at).0), from.tag);
    }

    #[inline(always)]
    fn word(&self, at: usize, rest: Option<&Hypothesis>) -> u32 {
        match rest {
            Some(rest) => self.grown(rest, at).0.into(),
            None => self.stretch(at).unit.0.into(),
        }
    }
}

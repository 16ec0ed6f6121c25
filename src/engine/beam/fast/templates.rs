//! When each `fast` template fires, and on what. `Family::templates` names the slots.

use std::hint::select_unpredictable;

use super::gaps::SURE_GAP;
use super::key::Family::{self, Char, Context};
use super::key::{Feature, LEVELS};
use super::lattice::{Lattice, OPEN, RARE, Site, Stretch};
use super::unit::Unit;
use crate::engine::beam::features::{Features, Sink, Step};
use crate::engine::beam::hypothesis::Hypothesis;
use crate::text::Gap;

#[derive(Clone, Copy)]
pub struct Templates<'a> {
    pub lattice: &'a Lattice,
}

impl<'a> Templates<'a> {
    #[inline(always)]
    fn stretch(&self, at: usize) -> &'a Stretch {
        &self.lattice.stretches[usize::from(at as u16)]
    }

    /// The site of the atom before `atom`, or with an `offset` of 1 its own.
    #[inline(always)]
    fn site(&self, atom: u16, offset: usize) -> &'a Site {
        &self.lattice.sites[usize::from(atom) + offset]
    }

    /// The unit of the last word of `from`, with the step `at` appended.
    #[inline(always)]
    fn grown(&self, from: &Hypothesis, at: usize) -> Unit {
        let start = self.stretch(from.start.into()).at;
        self.site(start, 1).unit(self.stretch(at + 1).at.wrapping_sub(start).into())
    }

    /// The classes before, at both ends of and after the atoms `start..end`, and the repeats at their start.
    #[inline(always)]
    fn classes(&self, start: u16, end: u16) -> u16 {
        let shape = |atom: u16, offset: usize| u16::from(self.lattice.shapes[usize::from(atom) + offset]);
        let ends = (shape(end, 0) & 7) << 3 | shape(end, 1) & 7;
        let long = u16::from(end.wrapping_sub(start) > 1);
        long << 14 | (shape(start, 2) & 8) << 10 | (shape(start, 0) & 7) << 10 | (shape(start, 1) & 15) << 6 | ends
    }
}

/// One atom, or else the length up to three and whether the word is known. `listing` names them.
#[inline(always)]
fn kind(unit: Unit, len: u16) -> u16 {
    u16::from(len > 1) * (1 + u16::from(unit >= Unit::FIRST_WORD) + 2 * u16::from(len > 2))
}

#[inline(always)]
fn level(stretch: &Stretch) -> u16 {
    (stretch.score + SURE_GAP) as u16 / (2 * SURE_GAP as u16 / (LEVELS - 1))
}

impl Features for Templates<'_> {
    type Feature = Feature;
    const FULL_SIGNATURE: bool = false;

    #[inline(always)]
    fn has_tag_free_weight(feature: Feature) -> bool {
        feature.has_tag_free_weight()
    }

    #[inline(always)]
    fn steps(&self) -> usize {
        self.lattice.steps + 1
    }

    #[inline(always)]
    fn step(&self, at: usize) -> Step {
        let stretch = self.stretch(at);
        let gap = if stretch.is_cut() { Gap::Cut } else { Gap::Free };
        // Four points of a gap's score make one unit of weight.
        Step { gap, choice: stretch.choice, evidence: stretch.score >> 2 }
    }

    #[inline(always)]
    fn atom(&self, at: usize) -> usize {
        self.stretch(at).at.into()
    }

    #[inline(always)]
    fn groups(&self, at: usize) -> u8 {
        self.lattice.groups[usize::from(at as u16)]
    }

    #[inline(always)]
    fn firing(&self, group: usize, first: usize) -> u64 {
        let (bytes, count) = (&self.lattice.groups[usize::from(first as u16)..][..64], (self.steps() - first).min(64));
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
        let here = self.stretch(at);
        let following = self.stretch(here.likely_end.into());
        let (w0, w1, start, end) = (here.likely, following.likely, here.at, following.at);
        let (first, last) = (self.site(start, 1).symbol(), self.site(end, 0).symbol());
        match 1 << group {
            OPEN => {
                // Before the first stretch lies one that is never written.
                let previous = self.stretch(at.wrapping_sub(1));
                sink.row(Family::Unit.feature(0, w1.0));
                sink.row(Family::Unit.feature(1, w0.0));
                sink.row(Family::Unit.pair(2, w0.0, following.choice.tag.0));
                sink.row(Family::Unit.pair(3, w0.0, previous.choice.tag.0));
                sink.row(Family::Unit.feature(4, previous.unit.0));
                sink.row(Char.pair(0, self.site(start, 0).symbol(), first));
                sink.row(Char.pair(1, last, self.site(end, 1).symbol()));
            }
            RARE => {
                let kind = kind(w0, end.wrapping_sub(start));
                sink.row(Char.pair(2, first, self.site(start, 2).symbol()));
                sink.row(Char.pair(3, first, kind));
                sink.row(Char.pair(4, last, kind));
                sink.row(Context.feature(3, self.classes(start, end)));
            }
            _ => {
                let rival = select_unpredictable(here.unit == w0, self.site(start, 1).longest(), here.unit);
                sink.row(Context.feature(1, level(here) * LEVELS + level(self.stretch(at + 1))));
                sink.row(Family::Unit.feature(6, select_unpredictable(rival == w0, 0, rival.0)));
            }
        }
    }

    #[inline(always)]
    fn separate(&self, at: usize, from: &Hypothesis, _: &[Hypothesis], sink: &mut impl Sink<Feature>) {
        let (last, here) = (Unit(from.word as u16), self.stretch(at));
        sink.row(Context.feature(0, from.tag.0.into()));
        if sink.wants_cells() {
            let kind = kind(last, here.at.wrapping_sub(self.stretch(from.start.into()).at));
            sink.cell(Family::Unit.feature(5, last.0), from.tag);
            sink.cell(Char.pair(5, self.site(here.at, 0).symbol(), kind), from.tag);
        }
    }

    #[inline(always)]
    fn append(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<Feature>) {
        let here = self.stretch(at);
        sink.cell(Char.feature(6, self.site(here.at, 1).symbol()), from.tag);
        sink.cell(Context.feature(2, level(here)), from.tag);
        sink.cell(Family::Unit.feature(7, self.grown(from, at).0), from.tag);
    }

    #[inline(always)]
    fn word(&self, at: usize, rest: Option<&Hypothesis>) -> u32 {
        match rest {
            Some(rest) => self.grown(rest, at).0.into(),
            None => self.stretch(at).unit.0.into(),
        }
    }
}

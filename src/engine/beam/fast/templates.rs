//! When each `fast` template fires, and on what. `Family::templates` names the slots.

use super::key::Family::{self, Char, Classes, Tags};
use super::key::Feature;
use super::lattice::{PADDING, Site};
use super::unit::{MAX_WORD, Unit};
use crate::engine::beam::features::{Features, Sink};
use crate::engine::beam::hypothesis::Hypothesis;
use crate::text::Class;

#[derive(Clone, Copy)]
pub struct Templates<'a> {
    pub sites: &'a [Site],
    pub tags: usize,
}

impl Templates<'_> {
    /// The sites from two before `at` to two after.
    #[inline(always)]
    fn window(&self, at: usize) -> &[Site; 2 * PADDING + 1] {
        self.sites[at..].first_chunk().expect("the lattice is padded")
    }

    #[inline(always)]
    fn unit(&self, start: u16, len: usize) -> Unit {
        self.sites[usize::from(start) + PADDING].units[len.wrapping_sub(1).min(MAX_WORD)]
    }
}

#[inline(always)]
fn classes(l1: &Site, c0: &Site, r1: &Site) -> u32 {
    let class = |site: &Site| u32::from(site.class.0);
    let trigram = (class(l1) * Class::COUNT as u32 + class(c0)) * Class::COUNT as u32 + class(r1);
    trigram * 4 + u32::from(l1.symbol == c0.symbol) * 2 + u32::from(c0.symbol == r1.symbol)
}

#[inline(always)]
fn bigram(slot: usize, first: &Site, second: &Site) -> Feature {
    Feature::bigram(slot, first.symbol, second.symbol, first.bigram[slot])
}

impl Features for Templates<'_> {
    type Feature = Feature;
    const TAG_FREE_WEIGHTS: bool = true;
    const FULL_SIGNATURE: bool = false;

    #[inline(always)]
    fn position(&self, at: usize, sink: &mut impl Sink<Feature>) {
        let [l2, l1, c0, r1, r2] = self.window(at);
        sink.row(Char.feature(0, l1.symbol.0));
        sink.row(Char.feature(1, c0.symbol.0));
        sink.row(Char.feature(2, r1.symbol.0));
        sink.row(bigram(0, l2, l1));
        sink.row(bigram(1, l1, c0));
        sink.row(bigram(2, c0, r1));
        sink.row(bigram(3, r1, r2));
        sink.row(Classes.feature(0, classes(l1, c0, r1)));
        sink.row(Family::Unit.feature(0, c0.starts.0));
        sink.row(Family::Unit.feature(1, c0.spans.0));
    }

    #[inline(always)]
    fn separate(&self, at: usize, from: &Hypothesis, _: &[Hypothesis], sink: &mut impl Sink<Feature>) {
        let ([_, l1, ..], len) = (self.window(at), from.len(at));
        let unit = self.unit(from.start, len);
        sink.row(Tags.feature(0, (from.previous_tag.index() * (self.tags + 1) + from.tag.index()) as u32));
        sink.row(Tags.feature(1, from.tag.0));
        sink.cell(Family::Unit.feature(2, unit.0), from.tag);
        sink.row(Family::Unit.feature(3, unit.0));
        let unknown = usize::from(unit < Unit::FIRST_WORD);
        let ending = usize::from(len > 1) * (1 + unknown) + (usize::from(len > 2) & unknown);
        sink.cell(Char.feature(4 + ending, l1.symbol.0), from.tag);
    }

    #[inline(always)]
    fn append(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<Feature>) {
        let [_, _, c0, ..] = self.window(at);
        sink.cell(Char.feature(3, c0.symbol.0), from.tag);
        sink.cell(Family::Unit.feature(4, self.unit(from.start, from.len(at) + 1).0), from.tag);
    }
}

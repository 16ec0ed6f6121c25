//! When each template fires, and on what. A "character" here is an atom.

use super::key::key;
use crate::engine::beam::features::{Choice, Features, Freedom, Sink, Step};
use crate::engine::beam::hypothesis::Hypothesis;
use crate::learn::Table;
use crate::model::TagId;
use crate::text::{Atom, Gap, Symbol};

/// The id of the word before the first. It is also the root of the vocabulary's trie.
pub const NO_WORD: u32 = 0;
/// The id of a word that is not in the vocabulary, and so has no weights.
pub const UNSEEN: u32 = 1;
const MAX_LENGTH: usize = 16;

/// The vocabulary's key for the word `rest` followed by `symbol`.
pub fn edge(rest: u32, symbol: Symbol) -> u64 {
    u64::from(rest) << 16 | u64::from(symbol.0)
}

#[derive(Clone, Copy)]
pub struct Templates<'a> {
    pub atoms: &'a [Atom],
    pub vocabulary: Table<'a>,
    /// For each symbol, the id of the set of tags that it was seen with.
    pub categories: &'a [u16],
    pub boundary: TagId,
    /// How many units of weight make one update.
    pub scale: u8,
}

impl Templates<'_> {
    /// The atom `back` places before `at`.
    #[inline(always)]
    fn char(&self, at: usize, back: usize) -> u32 {
        self.atoms.get(at.wrapping_sub(back)).map_or(Symbol::EDGE, |atom| atom.symbol).0.into()
    }

    /// The first atom of the last word of `from`, and its length.
    #[inline(always)]
    fn last_word(&self, at: usize, from: &Hypothesis) -> (u32, u32) {
        (self.char(from.start.into(), usize::from(from.len(at) == 0)), from.len(at).min(MAX_LENGTH) as u32)
    }

    #[inline(always)]
    fn category(&self, char: u32) -> u32 {
        self.categories.get(char as usize).copied().unwrap_or_default().into()
    }
}

impl Features for Templates<'_> {
    type Feature = u64;
    const FULL_SIGNATURE: bool = true;
    const TAG_FREE_WEIGHTS: bool = false;

    #[inline(always)]
    fn steps(&self) -> usize {
        self.atoms.len() + 1
    }

    #[inline(always)]
    fn step(&self, at: usize) -> Step {
        let Some(Atom { gap, hint, .. }) = self.atoms.get(at).copied() else {
            return Step { gap: Gap::Cut, choice: Choice { freedom: Freedom::Only, tag: self.boundary }, evidence: 0 };
        };
        Step { gap, choice: hint.tag.into(), evidence: i16::from(hint.cut) * i16::from(self.scale) }
    }

    #[inline(always)]
    fn atom(&self, at: usize) -> usize {
        at
    }

    #[inline(always)]
    fn groups(&self, _at: usize) -> u8 {
        1
    }

    #[inline(always)]
    fn position(&self, at: usize, _group: usize, sink: &mut impl Sink<u64>) {
        let c0 = self.char(at, 0);
        sink.row(key(23, [c0]));
        sink.row(key(25, [c0]));
        sink.row(key(28, [c0, self.category(c0)]));
    }

    #[inline(always)]
    fn complete_word(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<u64>) {
        let (w1, (start1, len1)) = (from.word, self.last_word(at, from));
        let (c0, end1, end2) = (self.char(at, 0), self.char(at, 1), self.char(from.start.into(), 1));
        sink.single(key(1, [w1]));
        sink.single(key(4, [start1, len1]));
        sink.single(key(5, [end1, len1]));
        sink.single(key(6, [end1, c0]));
        sink.single(key(8, [start1, end1]));
        sink.single(key(9, [w1, c0]));
        sink.single(key(10, [end2, w1]));
        sink.single(key(11, [start1, c0]));
        sink.single(key(12, [end2, end1]));
        sink.row(key(18, [w1]));
        sink.cell(key(15, [w1]), from.tag);
        sink.cell(key(20, [w1, end2]), from.tag);
        sink.cell(key(21, [w1, c0]), from.tag);
        sink.cell(key(24, [start1]), from.tag);
        if len1 == 1 {
            sink.single(key(3, [w1]));
            sink.cell(key(22, [end2, end1, c0]), from.tag);
        }
    }

    #[inline(always)]
    fn complete_tag(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<u64>) {
        let (t1, c0, end1) = (from.tag.0.into(), self.char(at, 0), self.char(at, 1));
        sink.row(key(16, [t1]));
        sink.row(key(30, [c0, end1, t1]));
        // These are cells too, but a long word has so many that their sum could overflow a lane.
        for inner in usize::from(from.start) + 1..at {
            let c = self.char(inner, 1);
            sink.cell(key(27, [c, end1]), from.tag);
            sink.cell(key(29, [c, self.category(end1)]), from.tag);
        }
    }

    #[inline(always)]
    fn separate(&self, at: usize, from: &Hypothesis, arena: &[Hypothesis], sink: &mut impl Sink<u64>) {
        let before = &arena[from.back as usize];
        let (w1, t1, len1) = (from.word, from.tag.0.into(), from.len(at).min(MAX_LENGTH) as u32);
        let (w2, t2) = (before.word, from.previous_tag.0.into());
        sink.single(key(2, [w1, w2]));
        sink.single(key(13, [w2, len1]));
        sink.single(key(14, [before.len(from.start.into()).min(MAX_LENGTH) as u32, w1]));
        sink.row(key(17, [t2, t1]));
        sink.cell(key(19, [w1]), from.previous_tag);
    }

    #[inline(always)]
    fn append(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<u64>) {
        let (c0, c1) = (self.char(at, 0), self.char(at, 1));
        sink.single(key(7, [c1, c0]));
        sink.cell(key(25, [c0]), from.tag);
        sink.cell(key(26, [c0, self.char(from.start.into(), 0)]), from.tag);
        sink.cell(key(31, [c0, c1]), from.tag);
    }

    #[inline(always)]
    fn word(&self, at: usize, rest: Option<&Hypothesis>) -> u32 {
        let rest = rest.map(|rest| rest.word);
        let id = self.atoms.get(at).map_or(0, |atom| self.vocabulary.get(edge(rest.unwrap_or(NO_WORD), atom.symbol)));
        id.max(UNSEEN)
    }
}

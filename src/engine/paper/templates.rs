//! Table 1 of the paper: each template, and when it fires. A "character" here is an atom.
//!
//! To add a template, give it a line in the table, and fire it in the method that sees all that it needs.
//! `beam/features.rs` says what each method sees, and when to use `row`, `cell` or `single`. Training and listing
//! follow from that.

use super::key::{Field, Template, templates};
use crate::engine::beam::features::{BLOCK, Features, Freedom, Given, Sink, TagChoice};
use crate::engine::beam::{Hypothesis, Score};
use crate::learn::Table;
use crate::model::TagId;
use crate::text::{Atom, Gap, Symbol};

// The paper's number, the name in listings, and the values in the key. In constants and variables a digit counts
// backwards: W1 is w-1. A template's tag, or of several the latest, is not in the key but chooses the lane. Hypotheses
// differ mostly in their tags, so they then look up the same few keys.
templates! {
    W1 = 1 "w-1" [Word];
    W1_W2 = 2 "w-1 w-2" [Word, Word];
    SINGLE_W1 = 3 "w-1, len(w-1)=1" [Word];
    START1_LEN1 = 4 "start(w-1) len(w-1)" [Char, Length];
    END1_LEN1 = 5 "end(w-1) len(w-1)" [Char, Length];
    END1_C0 = 6 "end(w-1) c0" [Char, Char];
    C1_C0 = 7 "c-1 c0" [Char, Char];
    START1_END1 = 8 "start(w-1) end(w-1)" [Char, Char];
    W1_C0 = 9 "w-1 c0" [Word, Char];
    END2_W1 = 10 "end(w-2) w-1" [Char, Word];
    START1_C0 = 11 "start(w-1) c0" [Char, Char];
    END2_END1 = 12 "end(w-2) end(w-1)" [Char, Char];
    W2_LEN1 = 13 "w-2 len(w-1)" [Word, Length];
    LEN2_W1 = 14 "len(w-2) w-1" [Length, Word];
    W1_T1 = 15 "w-1 t-1" [Word];
    T1_T0 = 16 "t-1 t0" [Tag];
    T2_T1_T0 = 17 "t-2 t-1 t0" [Tag, Tag];
    W1_T0 = 18 "w-1 t0" [Word];
    T2_W1 = 19 "t-2 w-1" [Word];
    W1_T1_END2 = 20 "w-1 t-1 end(w-2)" [Word, Char];
    W1_T1_C0 = 21 "w-1 t-1 c0" [Word, Char];
    SINGLE_C2_C1_C0_T1 = 22 "c-2 c-1 c0 t-1, len(w-1)=1" [Char, Char, Char];
    START0_T0 = 23 "start(w0) t0" [Char];
    T1_START1 = 24 "t-1 start(w-1)" [Char];
    C0_T0 = 25 "c0 t0" [Char];
    C0_T0_START0 = 26 "c0 t0 start(w0)" [Char, Char];
    C_T1_END1 = 27 "c t-1 end(w-1)" [Char, Char];
    C0_CAT_START0_T0 = 28 "c0 cat(start(w0)) t0" [Char, Category];
    C_T1_CAT_END1 = 29 "c t-1 cat(end(w-1))" [Char, Category];
    C0_C1_T1_T0 = 30 "c0 c-1 t-1 t0" [Char, Char, Tag];
    C0_T0_C1 = 31 "c0 t0 c-1" [Char, Char];
}

/// The id of the word before the first. It is also the root of the vocabulary's trie.
pub const NO_WORD: u32 = 0;
/// The id of a word that is not in the vocabulary, and so has no weights.
pub const UNSEEN: u32 = 1;
/// A longer word counts as this long.
const MAX_LENGTH: usize = 16;

/// The vocabulary's key for the word `rest` followed by `symbol`.
pub fn vocabulary_key(rest: u32, symbol: Symbol) -> u64 {
    u64::from(rest) << u16::BITS | u64::from(symbol.0)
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
    #[inline(always)]
    fn char_at(&self, at: usize) -> u32 {
        self.atoms.get(at).map_or(Symbol::EDGE, |atom| atom.symbol).0.into()
    }

    #[inline(always)]
    fn char_before(&self, at: usize) -> u32 {
        self.char_at(at.wrapping_sub(1))
    }

    #[inline(always)]
    fn category(&self, char: u32) -> u32 {
        self.categories.get(char as usize).copied().unwrap_or_default().into()
    }
}

/// The length of the last word of `hypothesis`, which ends before `at`.
#[inline(always)]
fn length(hypothesis: &Hypothesis, at: usize) -> u32 {
    hypothesis.len(at).min(MAX_LENGTH) as u32
}

impl Features for Templates<'_> {
    type Feature = u64;
    const LOCAL_SETS: usize = 1;
    const SHARES_LAST_WORDS: bool = true;
    #[cfg(feature = "cli")]
    const TAG_FREE_WEIGHTS: bool = false;

    #[inline(always)]
    fn append(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<u64>) {
        let c0 = self.char_at(at);
        let c1 = self.char_before(at);
        let start0 = self.char_at(from.start.into());
        sink.single(C1_C0.key([c1, c0]));
        sink.cell(C0_T0.key([c0]), from.tag);
        sink.cell(C0_T0_START0.key([c0, start0]), from.tag);
        sink.cell(C0_T0_C1.key([c0, c1]), from.tag);
    }

    #[inline(always)]
    fn local(&self, at: usize, _set: usize, sink: &mut impl Sink<u64>) {
        let c0 = self.char_at(at);
        sink.row(START0_T0.key([c0]));
        sink.row(C0_T0.key([c0]));
        sink.row(C0_CAT_START0_T0.key([c0, self.category(c0)]));
    }

    #[inline(always)]
    fn complete_word(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<u64>) {
        let c0 = self.char_at(at);
        let w1 = from.word;
        let len1 = length(from, at);
        let end1 = self.char_before(at);
        // Before the first word there is only the edge.
        let start1 = if len1 == 0 { end1 } else { self.char_at(from.start.into()) };
        let end2 = self.char_before(from.start.into());
        sink.single(W1.key([w1]));
        sink.single(START1_LEN1.key([start1, len1]));
        sink.single(END1_LEN1.key([end1, len1]));
        sink.single(END1_C0.key([end1, c0]));
        sink.single(START1_END1.key([start1, end1]));
        sink.single(W1_C0.key([w1, c0]));
        sink.single(END2_W1.key([end2, w1]));
        sink.single(START1_C0.key([start1, c0]));
        sink.single(END2_END1.key([end2, end1]));
        sink.row(W1_T0.key([w1]));
        sink.cell(W1_T1.key([w1]), from.tag);
        sink.cell(W1_T1_END2.key([w1, end2]), from.tag);
        sink.cell(W1_T1_C0.key([w1, c0]), from.tag);
        sink.cell(T1_START1.key([start1]), from.tag);
        if len1 == 1 {
            sink.single(SINGLE_W1.key([w1]));
            sink.cell(SINGLE_C2_C1_C0_T1.key([end2, end1, c0]), from.tag);
        }
    }

    #[inline(always)]
    fn complete_tag(&self, at: usize, from: &Hypothesis, sink: &mut impl Sink<u64>) {
        let c0 = self.char_at(at);
        let t1 = from.tag.0.into();
        let end1 = self.char_before(at);
        sink.row(T1_T0.key([t1]));
        sink.row(C0_C1_T1_T0.key([c0, end1, t1]));
        // These would fit `complete_word`, but a long word has so many that their sum could overflow a lane there.
        for after in usize::from(from.start) + 1..at {
            let c = self.char_before(after);
            sink.cell(C_T1_END1.key([c, end1]), from.tag);
            sink.cell(C_T1_CAT_END1.key([c, self.category(end1)]), from.tag);
        }
    }

    #[inline(always)]
    fn separate(&self, at: usize, from: &Hypothesis, history: &[Hypothesis], sink: &mut impl Sink<u64>) {
        let before = &history[from.back as usize];
        let w1 = from.word;
        let w2 = before.word;
        let t1 = from.tag.0.into();
        let t2 = from.previous_tag.0.into();
        let len1 = length(from, at);
        let len2 = length(before, from.start.into());
        sink.single(W1_W2.key([w1, w2]));
        sink.single(W2_LEN1.key([w2, len1]));
        sink.single(LEN2_W1.key([len2, w1]));
        sink.row(T2_T1_T0.key([t2, t1]));
        sink.cell(T2_W1.key([w1]), from.previous_tag);
    }

    /// One for each atom, and one more that completes the last word.
    #[inline(always)]
    fn steps(&self) -> usize {
        self.atoms.len() + 1
    }

    #[inline(always)]
    fn first_atom(&self, at: usize) -> usize {
        at
    }

    #[inline(always)]
    fn given(&self, at: usize) -> Given {
        let Some(&Atom { gap, hint, .. }) = self.atoms.get(at) else {
            let choice = TagChoice { freedom: Freedom::Only, tag: self.boundary };
            return Given { gap: Gap::Cut, choice, evidence: Score::ZERO };
        };
        let evidence = Score(i32::from(hint.cut) * i32::from(self.scale));
        Given { gap, choice: hint.tag().into(), evidence }
    }

    #[inline(always)]
    fn word(&self, at: usize, rest: Option<&Hypothesis>) -> u32 {
        let Some(atom) = self.atoms.get(at) else { return UNSEEN };
        let rest = rest.map_or(NO_WORD, |rest| rest.word);
        self.vocabulary.get(vocabulary_key(rest, atom.symbol)).max(UNSEEN)
    }

    #[inline(always)]
    fn local_set_fires(&self, _set: usize, first: usize) -> u64 {
        let steps = (self.steps() - first).min(BLOCK);
        u64::MAX >> (BLOCK - steps)
    }

    #[inline(always)]
    fn fires(&self, _set: usize, _at: usize) -> bool {
        true
    }
}

#[cfg(feature = "cli")]
#[test]
fn every_template_has_a_number_of_its_own() {
    let numbers = std::collections::BTreeSet::from_iter(DESCRIPTIONS.iter().map(|template| template.number));
    assert_eq!(numbers.len(), DESCRIPTIONS.len());
}

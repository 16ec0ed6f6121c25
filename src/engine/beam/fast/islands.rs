//! What is left for the search: *islands* of words whose cuts or tags are still toss-ups, each with a settled word on
//! either side. They are strung together as the steps of one search.

use bytemuck::Zeroable;

use super::cuts::Cuts;
use super::lattice::{Array, Lattice};
use super::unit::{AllTraits, NO_TAG, Unit};
use super::words::{FIRST, Words};
use crate::engine::Word;
use crate::engine::beam::features::{Choice, Freedom};
use crate::engine::beam::pruning::Pruning;
use crate::model::TagId;
use crate::simd::members;
use crate::text::{Atom, PIECE_CHARS, TagHint};

/// The score of a cut that is not searched. Those that are lie nearer to zero.
pub const SURE_GAP: i16 = 40;

/// The groups of features: for every step that is not settled; for a word that is no unit by itself; for a stretch
/// with a gap in doubt.
pub const OPEN: u8 = 1;
pub const RARE: u8 = 2;
pub const DOUBTFUL: u8 = 4;

/// How close a call must be to be searched: a gap's score, and a tag's margin.
#[derive(Clone, Copy)]
pub struct Reach {
    pub gap: i16,
    tag: u8,
}

impl Reach {
    /// What the search is trained on.
    pub const WIDEST: Self = Self { gap: SURE_GAP, tag: 20 };

    /// A wider beam has room for more doubts. A beam of one is greedy, and takes every call as it is.
    pub fn of(beam: usize) -> Self {
        let sixteenths = if beam == 1 { 0 } else { beam.min(16) };
        Self {
            gap: Self::WIDEST.gap * sixteenths as i16 / 16,
            tag: (usize::from(Self::WIDEST.tag) * sixteenths / 16) as u8,
        }
    }
}

/// The atoms from one gap that may be a cut to the next. It is one step of the search.
#[derive(Clone, Copy, Zeroable)]
pub struct Stretch {
    /// Its first site, and the word that it lies in.
    pub site: u16,
    word: u16,
    /// Of the gap before it.
    pub score: i16,
    pub unit: Unit,
    /// Where the choice is free, its tag is that of the likely word.
    pub choice: Choice,
    /// The rest of the word that it lies in, and the step after that.
    pub likely: Unit,
    pub likely_end: u16,
    /// The shorter or longer word that could start here instead, with its usual tag.
    pub rival: Unit,
    pub rival_tag: u8,
    pub runner_up: u8,
    pub margin: u8,
}

impl Stretch {
    #[inline(always)]
    pub fn is_cut(&self) -> bool {
        self.score >= SURE_GAP
    }
}

/// A bit for each word, after an empty block and before another.
#[derive(Clone, Copy, Zeroable)]
struct Bits([u64; PIECE_CHARS / 64 + 3]);

impl Bits {
    #[inline(always)]
    fn set(&mut self, word: u16) {
        self.0[usize::from(word) / 64 + 1] |= 1 << (word % 64);
    }

    /// The words of a block that have a neighbour in the set.
    #[inline(always)]
    fn beside(&self, block: usize) -> u64 {
        self.0[block] << 1 | self.0[block - 1] >> 63 | self.0[block] >> 1 | self.0[block + 1] << 63
    }
}

#[derive(Zeroable)]
pub struct Islands {
    pub stretches: Array<Stretch>,
    /// For each stretch, the groups of features that fire.
    pub groups: Array<u8>,
    pub steps: u16,
    chosen: Array<u16>,
}

/// What the earlier stages made of a piece, for a model with `tags` tags.
#[derive(Clone, Copy)]
pub struct Draft<'a> {
    pub atoms: &'a [Atom],
    pub lattice: &'a Lattice,
    pub cuts: &'a Cuts,
    pub words: &'a Words,
    pub traits: &'a AllTraits,
    pub tags: u8,
}

impl Islands {
    /// Finds the islands. A word with a tag that `pruning` forbids is searched too.
    #[inline(always)]
    pub fn find(&mut self, draft: Draft, reach: Reach, pruning: Option<Pruning>) {
        let Draft { cuts, words, .. } = draft;
        let (mut unsure, mut close) = (Bits::zeroed(), Bits::zeroed());
        for &site in self.choose(cuts.doubts.all().iter().copied(), |at| cuts.scores[at].abs() < reach.gap) {
            unsure.set(words.at(site));
            unsure.set(words.at(site - 1));
        }
        if let Some(rules) = pruning {
            for word in FIRST..words.end {
                let (start, end) = words.sites(word);
                let ending = rules.ending(&draft.atoms[usize::from(start) - 1..usize::from(end) - 1]);
                if !rules.may_end(TagId(words.entries[word].tag), ending) {
                    unsure.set(word);
                }
            }
        }
        for &word in self.choose(words.close.all().iter().copied(), |word| words.entries[word].margin < reach.tag) {
            close.set(word);
        }
        // A tag between two settled ones has nothing to gain from a search.
        let (blocks, by_gaps) = (1..usize::from(words.end) / 64 + 2, unsure);
        for block in blocks.clone() {
            unsure.0[block] |= close.0[block] & (close.beside(block) | by_gaps.beside(block));
        }
        self.steps = 0;
        for block in blocks {
            for word in members(unsure.0[block] | unsure.beside(block), (block - 1) * 64) {
                if unsure.0[block] >> (word % 64) & 1 == 0 {
                    self.add_shore(draft, word as u16)
                } else {
                    self.add_word(draft, reach, word as u16)
                }
            }
        }
    }

    /// The `items` that are `wanted`, found without a branch.
    #[inline(always)]
    fn choose(&mut self, items: impl Iterator<Item = u16>, wanted: impl Fn(u16) -> bool) -> &[u16] {
        let mut count = 0_u16;
        for item in items {
            self.chosen[count] = item;
            count = count.wrapping_add(wanted(item).into());
        }
        &self.chosen.0[..count.into()]
    }

    #[inline(always)]
    fn add_shore(&mut self, Draft { words, tags, .. }: Draft, word: u16) {
        let (site, entry) = (words.starts[word], words.entries[word]);
        let (unit, choice) = (entry.unit, Choice::settled(TagId(entry.tag.min(tags))));
        self.push(Stretch { site, word, score: SURE_GAP, unit, choice, likely: unit, ..Stretch::zeroed() }, 0);
    }

    #[inline(always)]
    fn add_word(&mut self, Draft { atoms, lattice, cuts, words, traits, tags }: Draft, reach: Reach, word: u16) {
        let ((start, end), first_step) = (words.sites(word), self.steps);
        let in_doubt = |site: u16| cuts.scores[site].abs() < reach.gap;
        let mut site = start;
        while site < end {
            let next = (site + 1..end).find(|&site| in_doubt(site)).unwrap_or(end);
            let (unit, likely) = (lattice.unit(site, next), lattice.unit(site, end));
            let rival = match next < end {
                true => unit,
                false if in_doubt(end) => lattice.unit(site, words.starts[word + 2]),
                false => Unit::NONE,
            };
            let entry = words.entries[word];
            let (tag, runner_up) =
                if site == start { (entry.tag, entry.runner_up) } else { (traits[likely.index()].tag, NO_TAG) };
            let choice = match atoms[usize::from(site) - 1].hint.tag {
                TagHint::Any => Choice { freedom: Freedom::Any, tag: TagId(tag.min(tags)) },
                hint => hint.into(),
            };
            let score = if in_doubt(site) { cuts.scores[site] } else { SURE_GAP };
            let (rival_tag, margin) = (traits[rival.index()].tag, entry.margin);
            let doubtful = u8::from(in_doubt(site) || rival != Unit::NONE);
            self.push(
                Stretch { site, word, score, unit, choice, likely, likely_end: 0, rival, rival_tag, runner_up, margin },
                OPEN | (RARE * traits[likely.index()].rare) | (DOUBTFUL * doubtful),
            );
            site = next;
        }
        for step in first_step..self.steps {
            self.stretches[step].likely_end = self.steps;
        }
    }

    #[inline(always)]
    fn push(&mut self, stretch: Stretch, groups: u8) {
        (self.stretches[self.steps], self.groups[self.steps]) = (stretch, groups);
        self.steps += 1;
    }

    /// Replaces `out` with the draft's words, and in the islands those `searched`, whose ends count steps.
    pub fn splice(&self, Draft { words, tags, .. }: Draft, searched: &[Word], out: &mut Vec<Word>) {
        // An edge between lines has no tag, and neither need a word of a crafted model.
        let copy = |from: u16, to: u16, out: &mut Vec<Word>| {
            let (ends, entries) = (&words.starts.0[usize::from(from) + 1..], &words.entries.0[from.into()..to.into()]);
            let both = entries.iter().zip(ends);
            out.extend(both.map(|(entry, end)| Word { end: end.wrapping_sub(1), tag: TagId(entry.tag.min(tags - 1)) }));
        };
        out.clear();
        let (mut done, mut first) = (FIRST, &self.stretches[0]);
        for word in searched {
            let next = &self.stretches[word.end];
            if !first.choice.is_settled() {
                copy(done, first.word.max(done), out);
                out.push(Word { end: next.site - 1, tag: word.tag });
                done = next.word;
            }
            first = next;
        }
        copy(done, words.end, out);
    }
}

//! The fourth stage: a duel between the two likeliest tags of each word whose guess was close, in the light of the
//! guesses around it.

use std::hint::select_unpredictable as select;

use fearless_simd::Simd;

use super::duel::{self, Case, Table, case};
use super::guess::CLOSE;
use super::lattice::Lattice;
use super::unit::AllTraits;
use super::words::{self, Entry, UNRIVALLED, Words};

/// How many of a duel's units make one of a margin.
const TO_DUEL: i32 = duel::SCALE / words::SCALE;

case! {
    /// Above zero, the first of the pair wins. That is the tag with the lower index, whichever was guessed.
    TagCase, "tag" {
        pair: TwoTags,
        level: Number,
        /// Words and guesses, by their distance from this one; `_` is a minus sign.
        w_2: Unit,
        w_1: Unit,
        w0: Unit,
        w2: Unit,
        t_2: Tag,
        t_1: Tag,
        t1: Tag,
        t2: Tag,
        /// The kinds of this word and both its neighbours.
        kinds: Number,
        /// The atoms on both sides of both its ends, and the next word's last.
        before: Symbol,
        first: Symbol,
        last: Symbol,
        after: Symbol,
        next_last: Symbol,
    }
    [pair level]
    [pair t_1 t1]
    [pair t_2 t_1]
    [pair t1 t2]
    [pair w0 t1]
    [pair w0 t_1]
    [pair w_2]
    [pair w2]
    [pair last after]
    [pair before first]
    [pair w0 next_last]
    [pair t_1 t1 kinds]
    [pair w0 t1 t2]
    [pair w0 w_1]
    [pair first last]
    [pair t_2 t_1 t1]
}

/// The clues of the duel of `word`, and the score that it starts from.
#[inline(always)]
pub fn case(lattice: &Lattice, words: &Words, traits: &AllTraits, word: u16) -> (TagCase, i32) {
    let Entry { unit, guess, runner_up, margin, .. } = words.entries[word];
    let lead = select(guess < runner_up, i32::from(margin), -i32::from(margin));
    let ((start, end), next_end) = (words.sites(word), words.starts[word.wrapping_add(2)]);
    let (unit_at, guess_at) = (|by| u32::from(words.near(word, by).unit.0), |by| words.near(word, by).guess.into());
    let kind = |by| u32::from(traits[words.near(word, by).unit.index()].kind);
    let case = TagCase {
        pair: u32::from(guess.min(runner_up)) << 8 | u32::from(guess.max(runner_up)),
        level: (lead + i32::from(CLOSE)) as u32 >> 3,
        w_2: unit_at(-2),
        w_1: unit_at(-1),
        w0: unit.0.into(),
        w2: unit_at(2),
        t_2: guess_at(-2),
        t_1: guess_at(-1),
        t1: guess_at(1),
        t2: guess_at(2),
        kinds: (kind(-1) * 8 + kind(0)) * 8 + kind(1),
        before: lattice.symbol(start, -1).into(),
        first: lattice.symbol(start, 0).into(),
        last: lattice.symbol(end, -1).into(),
        after: lattice.symbol(end, 0).into(),
        next_last: lattice.symbol(next_end, -1).into(),
    };
    // Three quarters of the margin: the duel sees much of the same evidence again.
    (case, lead * (TO_DUEL * 3 / 4))
}

/// Gives each word whose guess was close the winner of its duel.
#[inline(always)]
pub fn settle(simd: impl Simd, lattice: &Lattice, words: &mut Words, traits: &AllTraits, table: &Table) {
    for index in 0..words.close.len {
        let word = words.close.items[index];
        let (case, start) = case(lattice, words, traits, word);
        let (lead, entry) = (start + case.score(simd, table), &mut words.entries[word]);
        let (first, second) = ((case.pair >> 8) as u8, case.pair as u8);
        (entry.tag, entry.runner_up) = (select(lead >= 0, first, second), select(lead >= 0, second, first));
        entry.margin = (lead.abs() / TO_DUEL).min(i32::from(UNRIVALLED) - 1) as u8;
    }
}

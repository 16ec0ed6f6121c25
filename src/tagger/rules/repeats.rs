//! Keeps a run of one Han character, such as 哈哈哈哈, apart from the words around it. Corpora have few such runs, so a
//! model takes one for the start of a long unknown word.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::{Spellings, cut_before};
use crate::model::KnownWords;
use crate::simd::{BATCH, field, load_pairs, vectorized};
use crate::text::{Atom, Class, Gap};

/// Two in a row are often part of a word, as in 高高兴兴.
const SHORTEST_RUN: usize = 3;
/// The most characters, on each side of a run's edge, of a known word that lies across it.
const REACH: usize = 3;

pub fn constrain(known: &KnownWords, atoms: &mut [Atom], spellings: Spellings) {
    let mut from = 0;
    while let Some(at) = vectorized!(spellings.alphabet.vectors, simd => next_three_alike(simd, atoms, from)) {
        let run = run_around(atoms, at, spellings);
        if run.len() >= SHORTEST_RUN {
            separate(known, atoms, run.clone(), spellings);
        }
        from = run.end;
    }
}

/// The first of three atoms in a row with the same symbol, `from` that index on.
#[inline(always)]
fn next_three_alike(simd: impl Simd, atoms: &[Atom], mut from: usize) -> Option<usize> {
    const STRIDE: usize = BATCH + 1 - SHORTEST_RUN;
    while from + BATCH <= atoms.len() {
        let symbols = field!(Atom.symbol).of(&load_pairs(simd, &atoms[from..]));
        let pairs = symbols.simd_eq(symbols.rotate_elements_left::<1>()).to_bitmask();
        let threes = (pairs & pairs >> 1) % (1 << STRIDE);
        if threes != 0 {
            return Some(from + threes.trailing_zeros() as usize);
        }
        from += STRIDE;
    }
    let is_alike = |three: &[Atom]| three[0].symbol == three[1].symbol && three[1].symbol == three[2].symbol;
    Some(from + atoms[from..].windows(SHORTEST_RUN).position(is_alike)?)
}

fn run_around(atoms: &[Atom], at: usize, spellings: Spellings) -> Range<usize> {
    let mut run = at..at + 1;
    // Numerals repeat within a word, as in 一九九九年.
    if !matches!(atoms[at].class, Class::HAN | Class::DATE_UNIT) {
        return run;
    }
    // Characters that the corpus lacks share one symbol.
    let is_shared = atoms[at].symbol == atoms[at].class.symbol();
    let is_same = |other: usize| {
        atoms[other].symbol == atoms[at].symbol && (!is_shared || spellings.of(other) == spellings.of(at))
    };
    while run.start > 0 && atoms[run.start].gap != Gap::Cut && is_same(run.start - 1) {
        run.start -= 1;
    }
    while atoms.get(run.end).is_some_and(|next| next.gap != Gap::Cut) && is_same(run.end) {
        run.end += 1;
    }
    run
}

/// Cuts at both ends of `run`. Where a known word lies across an end, as 天气 does in 天天天气, the cut moves inside.
#[cold]
fn separate(known: &KnownWords, atoms: &mut [Atom], run: Range<usize>, spellings: Spellings) {
    let is_known = |word: Range<usize>| known.get(&String::from_iter(word.map(|at| spellings.of(at)))).is_some();
    let starts_word = |&start: &usize| (1..=REACH).any(|beyond| is_known(start..run.end + beyond));
    let ends_word = |&end: &usize| (1..=REACH.min(run.start)).any(|before| is_known(run.start - before..end));
    let last_cut = (run.end - REACH..run.end).find(starts_word).unwrap_or(run.end);
    let first_cut = (run.start + 1..=run.start + REACH).rev().find(ends_word).unwrap_or(run.start);
    cut_before(atoms, last_cut);
    if first_cut <= last_cut {
        cut_before(atoms, first_cut);
    }
}

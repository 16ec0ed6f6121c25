//! A small table of the characters that are always an atom by themselves. Nearly all of Chinese text is read with it
//! alone. It is derived from a model's alphabet when the model is opened.

use std::hint::black_box;

use bytemuck::Zeroable;
use fearless_simd::prelude::*;
use fearless_simd::{u8x16, u8x64};

use super::alphabet::{Alphabet, Block, CharInfo, Class, PAGE_BITS, role};
use super::atom::PREFIXES;
use super::invisible::INVISIBLE;
use crate::simd::{BATCH, Ints, gather};

/// The length in UTF-8 of a character from U+0800 to U+FFFF, where Han characters and their punctuation lie.
pub const HAN_BYTES: usize = 3;
/// How many bytes are read for a batch of those.
pub const READ_BYTES: usize = HAN_BYTES * BATCH + 4;
/// The code points of the Basic Multilingual Plane, which holds every character of that length.
const CODE_POINTS: usize = 1 << u16::BITS;
/// An entry has the class above a symbol of so many bits. Symbols go by frequency, so any that needs more is rare.
const SYMBOL_BITS: u32 = 13;
/// The entry of a character that must be read the slow way.
const NOT_PLAIN: u16 = 0;
const RUN_BITS: u32 = 14;
const SEVERAL_RUNS: u16 = u16::MAX;
/// The alphabet takes it for a zero, as in 二○○八, but it is also a mark.
pub const CIRCLE: char = '○';

#[derive(Debug, Zeroable)]
pub struct PlainTable {
    /// With one more, since a look-up reads that far.
    entries: [u16; CODE_POINTS + 1],
    /// By a hash of its key, the index of each of the alphabet's runs, unless several share the place.
    runs: [u16; 1 << RUN_BITS],
    /// A bit for each code point that folds to another.
    folded: [u8; CODE_POINTS / 8],
}

impl PlainTable {
    pub fn of(alphabet: &Alphabet) -> Box<Self> {
        let mut table: Box<Self> = bytemuck::zeroed_box();
        for (entries, &index) in table.entries.chunks_exact_mut(1 << PAGE_BITS).zip(alphabet.pages) {
            let block: Option<&Block> = alphabet.blocks.get(usize::from(index));
            for (entry, &info) in entries.iter_mut().zip(block.map_or(&[][..], |block| block)) {
                *entry = Self::entry(info);
            }
        }
        for c in INVISIBLE.into_iter().flatten().chain(PREFIXES).chain([CIRCLE]) {
            if let Some(entry) = table.entries.get_mut(c as usize) {
                *entry = NOT_PLAIN;
            }
        }
        // A free place stands for the first run too.
        for (index, run) in alphabet.runs.iter().enumerate().skip(1) {
            let place = &mut table.runs[run_place(run.key)];
            let is_shared = *place != 0 || run_place(alphabet.runs[0].key) == run_place(run.key);
            *place = if is_shared { SEVERAL_RUNS } else { index.try_into().unwrap_or(SEVERAL_RUNS) };
        }
        for &[from, _] in alphabet.folds {
            if let Some(bits) = table.folded.get_mut(from as usize / 8) {
                *bits |= 1 << (from % 8);
            }
        }
        table
    }

    /// False for most characters, which spares a search of the alphabet's folds.
    #[inline(always)]
    pub fn may_fold(&self, c: char) -> bool {
        self.folded.get(c as usize / 8).is_none_or(|bits| bits >> (c as u32 % 8) & 1 != 0)
    }

    /// The index of the only run that can have this key, unless there are several.
    #[inline(always)]
    pub fn only_run_for(&self, key: u64) -> Option<usize> {
        let index = self.runs[run_place(key)];
        (index != SEVERAL_RUNS).then_some(index.into())
    }

    #[inline(always)]
    fn entry(info: CharInfo) -> u16 {
        let fits = (info.symbol.0 >> SYMBOL_BITS == 0) & (usize::from(info.class) < Class::COUNT);
        if fits & (info.role == role::NONE) { u16::from(info.class) << SYMBOL_BITS | info.symbol.0 } else { NOT_PLAIN }
    }

    /// Reads a batch of characters from the start of `bytes`, as if each took three.
    #[inline(always)]
    pub fn read<S: Simd>(&self, simd: S, bytes: &[u8; READ_BYTES]) -> PlainBatch<S> {
        // Four characters to each part of the vector, and then each to a lane, with its first byte highest.
        const SPREAD: [u8; 16] = [2, 1, 0, 0, 5, 4, 3, 3, 8, 7, 6, 6, 11, 10, 9, 9];
        let first_half = u8x16::from_slice(simd, &bytes[..16]).combine(u8x16::from_slice(simd, &bytes[12..28]));
        let second_half = u8x16::from_slice(simd, &bytes[24..40]).combine(u8x16::from_slice(simd, &bytes[36..]));
        let spread = u8x64::block_splat(SPREAD.simd_into(simd));
        let chars = Ints::from_bytes(first_half.combine(second_half).swizzle_dyn_within_blocks(spread));
        // The bytes are 1110xxxx 10xxxxxx 10xxxxxx.
        let codes = (chars >> 4) & 0xf000 | (chars >> 2) & 0x0fc0 | chars & 0x003f;
        let has_three_bytes = (chars & 0xf0_0000).simd_eq(0xe0_0000);
        // Other bytes would spell codes all over the table, and each would miss the cache.
        let entries = gather(&self.entries, has_three_bytes.select(codes, Ints::splat(simd, 0)));
        let mut len = has_three_bytes.to_bitmask().trailing_ones();
        // A branch that is seldom taken, so that the next batch need not wait for this one's entries.
        let others = entries.simd_eq(u32::from(NOT_PLAIN)).to_bitmask();
        if others.trailing_zeros() < len {
            len = black_box(others).trailing_zeros();
        }
        PlainBatch { symbols: entries & ((1 << SYMBOL_BITS) - 1), classes: entries >> SYMBOL_BITS, len: len as usize }
    }
}

/// Only the first `len` lanes count: the next character is not plain.
pub struct PlainBatch<S: Simd> {
    pub symbols: Ints<S>,
    pub classes: Ints<S>,
    pub len: usize,
}

#[inline(always)]
fn run_place(key: u64) -> usize {
    (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - RUN_BITS)) as usize
}

#[inline(always)]
pub fn leads_three_bytes(byte: u8) -> bool {
    byte >> 4 == 0b1110
}

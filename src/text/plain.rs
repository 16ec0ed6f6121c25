//! A small table of the characters that are always an atom by themselves. Nearly all of Chinese text is read with it
//! alone. It is derived from a model's alphabet when the model is opened.

use bytemuck::Zeroable;

use super::alphabet::{Alphabet, Block, CharInfo, Class, PAGE_BITS, Symbol, role};
use super::atom::PREFIXES;
use super::invisible::INVISIBLE;

/// The length in UTF-8 of a character from U+0800 to U+FFFF, where Han characters and their punctuation lie.
pub const HAN_BYTES: usize = 3;
/// The code points of the Basic Multilingual Plane, which holds every character of that length.
const CODE_POINTS: usize = 1 << u16::BITS;
/// An entry has the class above a symbol of so many bits. Symbols go by frequency, so any that needs more is rare.
const SYMBOL_BITS: u32 = 13;
/// The entry of a character that must be read the slow way.
const NOT_PLAIN: u16 = 0;
const DIGIT_RUNS: usize = 8;
/// The alphabet takes it for a zero, as in 二○○八, but it is also a mark.
pub const CIRCLE: char = '○';

#[derive(Debug, Zeroable)]
pub struct PlainTable {
    entries: [u16; CODE_POINTS],
    /// The symbol of a run of so many digits. All digits fold alike.
    digit_runs: [Symbol; DIGIT_RUNS],
}

impl PlainTable {
    pub fn of(alphabet: &Alphabet) -> Box<Self> {
        let mut table: Box<Self> = bytemuck::zeroed_box();
        for (entries, &index) in table.entries.chunks_mut(1 << PAGE_BITS).zip(alphabet.pages) {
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
        for (digits, symbol) in table.digit_runs.iter_mut().enumerate() {
            *symbol = match digits {
                1 => alphabet.info('0').symbol,
                _ => alphabet.run_symbol(&"0".repeat(digits), Class::NUMBER),
            };
        }
        table
    }

    #[inline(always)]
    pub fn digit_run(&self, digits: usize) -> Option<Symbol> {
        self.digit_runs.get(digits).copied()
    }

    #[inline(always)]
    fn entry(info: CharInfo) -> u16 {
        let fits = (info.symbol.0 >> SYMBOL_BITS == 0) & (usize::from(info.class) < Class::COUNT);
        if fits & (info.role == role::NONE) { u16::from(info.class) << SYMBOL_BITS | info.symbol.0 } else { NOT_PLAIN }
    }

    /// The symbol and the class of the character that starts with these bytes of UTF-8, if it is a plain one.
    #[inline(always)]
    pub fn get(&self, [lead, middle, last]: [u8; HAN_BYTES]) -> Option<(Symbol, Class)> {
        // The bytes are 1110xxxx 10xxxxxx 10xxxxxx. The shift drops the lead's fixed bits, and this the others'.
        const FIXED_BITS: u16 = 0x80 << 6 | 0x80;
        let code = u16::from(lead) << 12 ^ u16::from(middle) << 6 ^ u16::from(last) ^ FIXED_BITS;
        let entry = self.entries[usize::from(code)];
        if !leads_three_bytes(lead) || entry == NOT_PLAIN {
            return None;
        }
        Some((Symbol(entry % (1 << SYMBOL_BITS)), Class((entry >> SYMBOL_BITS) as u8)))
    }
}

#[inline(always)]
pub fn leads_three_bytes(byte: u8) -> bool {
    byte >> 4 == 0b1110
}

//! The third stage: a multinomial logistic regression finds the two likeliest tags of each word that has several.

use fearless_simd::Simd;

use super::lattice::Lattice;
use super::unit::AllTraits;
use super::words::{self, Entry, UNRIVALLED, Words};
use crate::engine::beam::lanes::{Kernel, Lanes};
use crate::learn::Chunk;
use crate::model::TagId;
use crate::simd::prefetch;
use crate::text::{Atom, TagHint};

/// A word whose runner-up is less far behind gets a duel.
pub const CLOSE: u8 = 28;
const BATCH: u16 = 32;
/// What a likely tag gains.
const FAVOUR: i16 = 3 * words::SCALE as i16;

/// The tables that give each feature's row, and how many places each of their keys has.
pub const UNITS: usize = 0;
pub const SYMBOLS: usize = 1;
pub const CLASSES: usize = 2;
pub const WIDTHS: [usize; 3] = [4, 16, 1];
pub const CLASS_KEYS: usize = 1 << 14;
const ALL: usize = 1 << 16;

/// A table, and a place in it.
pub type Feature = (usize, usize);

#[inline(always)]
pub fn feature(table: usize, key: u16, slot: u8) -> Feature {
    (table, usize::from(key) * WIDTHS[table] + usize::from(slot) % WIDTHS[table])
}

/// The slot of the row of a unit as the word itself. Those as the next word and as the one before follow it.
pub const ITSELF: u8 = 0;

/// Lists the features of `word`. Only a `rare` one is also known by its atoms.
#[inline(always)]
pub fn each_feature(
    (lattice, words, traits): (&Lattice, &Words, &AllTraits),
    word: u16,
    rare: bool,
    mut visit: impl FnMut(Feature),
) {
    let unit = words.entries[word].unit;
    visit(feature(UNITS, unit.0, ITSELF));
    visit(feature(UNITS, words.near(word, 1).unit.0, 1));
    visit(feature(UNITS, words.near(word, -1).unit.0, 2));
    if rare {
        let ((start, end), kind) = (words.sites(word), traits[unit.index()].kind);
        visit(feature(SYMBOLS, lattice.symbol(start, 0), kind));
        visit(feature(SYMBOLS, lattice.symbol(end, -1), kind | 8));
        visit(feature(CLASSES, lattice.classes(start, end), 0));
    }
}

/// The weights. Each table is as long as a 16-bit key reaches, and so are the rows.
#[derive(Clone, Copy)]
pub struct Rows<'a> {
    pub tables: [&'a [u16]; 3],
    pub rows: &'a [Chunk],
}

impl<'a> Rows<'a> {
    pub fn row(self, (table, place): Feature, chunks: usize) -> &'a [i8] {
        self.rows[usize::from(self.tables[table][place]) * chunks..][..chunks].as_flattened()
    }
}

/// The guesses for one piece, waiting for a vector width.
pub struct Guess<'a> {
    pub rows: Rows<'a>,
    pub tags: usize,
    pub traits: &'a AllTraits,
    pub lattice: &'a Lattice,
    pub atoms: &'a [Atom],
    pub words: &'a mut Words,
}

impl Kernel for Guess<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd, const N: usize>(self, simd: S) {
        let Self { rows: Rows { tables, rows }, tags, traits, lattice, atoms, words } = self;
        let tables = [&tables[0][..ALL * WIDTHS[0]], &tables[1][..ALL * WIDTHS[1]], &tables[2][..ALL * WIDTHS[2]]];
        let (rows, every_tag) = (&rows.as_chunks::<N>().0[..ALL], Lanes::<S, N>::first(simd, tags));
        let mut close = 0_u16;
        macro_rules! find {
            ($word:expr, $rare:expr, $found:expr) => {
                let mut count = 0;
                each_feature(
                    (lattice, words, traits),
                    $word,
                    $rare,
                    #[inline(always)]
                    |(table, place)| {
                        let row = &rows[usize::from(tables[table][place])];
                        prefetch(&row[0]);
                        prefetch(&row[N - 1]);
                        ($found[count], count) = (row, count + 1);
                    },
                );
            };
        }
        macro_rules! guess {
            ($word:expr, $found:expr, $lanes:expr) => {
                let (word, mut lanes) = ($word, $lanes);
                for row in &$found {
                    lanes.add_row(row);
                }
                let (TagId(tag), TagId(runner_up), margin) = lanes.best_two();
                let margin = margin.min(i32::from(UNRIVALLED) - 1) as u8;
                words.entries[word] = Entry { guess: tag, tag, runner_up, margin, ..words.entries[word] };
                words.close.items[close] = word;
                close = close.wrapping_add((margin < CLOSE).into());
            };
        }
        // One loop finds a batch's rows and starts loading them, so that the next need not wait for each in turn.
        macro_rules! guess_all {
            ($list:ident, $rare:literal) => {
                for first in (0..words.$list.len).step_by(BATCH.into()) {
                    let (batch, mut found) =
                        (first..words.$list.len.min(first + BATCH), [[&rows[0]; 6]; BATCH as usize]);
                    for (index, found) in batch.clone().zip(&mut found) {
                        find!(words.$list.items[index], $rare, found);
                    }
                    for (index, found) in batch.zip(&found) {
                        guess!(words.$list.items[index], found[..if $rare { 6 } else { 3 }], every_tag);
                    }
                }
            };
        }
        guess_all!(common, false);
        guess_all!(rare, true);
        for index in 0..words.hinted.len {
            let (word, mut lanes) = (words.hinted.items[index], every_tag);
            if let TagHint::Likely(tag) = atoms[usize::from(words.starts[word]) - 1].hint.tag {
                lanes.add(TagId(tag), FAVOUR);
            }
            let mut found = [&rows[0]; 6];
            find!(word, traits[words.entries[word].unit.index()].rare != 0, found);
            guess!(word, found, lanes);
        }
        words.close.len = close;
    }
}

//! All that is known of a piece, and the first stage, which finds the lexicon's words at every atom and scores every
//! gap.
//!
//! Places are *sites*: site 0 is the edge before the piece, the atoms follow, and then two more edges. No stage branches
//! on the text where that can be avoided, so the processor overlaps the cache misses. The arrays are as long as a 16-bit
//! index reaches, which spares checking it; only the part in use is ever paged in.

use std::hint::select_unpredictable as select;
use std::ops::{Index, IndexMut};

use bytemuck::Zeroable;

use super::gaps::{Nearby, Shapes, forces_cut, mark, shape_key};
use super::trie::{Node, Trie};
use super::unit::{MAX_WORD, Unit};
use crate::simd::prefetch;
use crate::text::{Atom, PIECE_CHARS, Symbol, TagHint};

/// The excess keeps the parts in use from all falling into the same sets of the cache.
const REACH: usize = (1 << 16) + 736;
/// The loops that the compiler vectorises take whole blocks of this many sites, and so need no tail.
pub const BLOCK: usize = 64;
/// How many sites ahead their nodes are prefetched.
const AHEAD: usize = 32;
/// Spoils the label of a bigram that has a cut inside it. No bigram's node has this bit.
const BARRED: u16 = 1 << 15;

#[derive(Zeroable)]
pub struct Array<T>(pub [T; REACH]);

impl<T> Index<u16> for Array<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, index: u16) -> &T {
        &self.0[usize::from(index)]
    }
}

impl<T> IndexMut<u16> for Array<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u16) -> &mut T {
        &mut self.0[usize::from(index)]
    }
}

/// Sites, or indices of words.
#[derive(Zeroable)]
pub struct List {
    pub items: Array<u16>,
    pub len: u16,
}

impl List {
    #[inline(always)]
    pub fn all(&self) -> &[u16] {
        &self.items.0[..self.len.into()]
    }
}

/// A walk down the trie from a site, with the base of the node that it has reached.
#[derive(Clone, Copy, Zeroable)]
struct Walk {
    site: u16,
    base: u32,
}

#[derive(Zeroable)]
pub struct Lattice {
    symbols: Array<u16>,
    classes: Array<u8>,
    /// What the atom's marks add to the score of the gap before it.
    pub marks: Array<i16>,
    /// The class in three bits, and above them whether the atom repeats the one before.
    shapes: Array<u8>,
    /// For the gap before the previous site.
    shape_keys: Array<u16>,
    /// Of the bigram that starts here: the only node that can be its own, and the label that it then has.
    places: Array<u32>,
    labels: Array<u16>,
    /// By length, the units of the atoms from each site on. The last stands for any greater length.
    units: [Array<u16>; MAX_WORD + 2],
    /// The score of the gap before a site is one place further on.
    scores: Array<i16>,
    walks: Array<Walk>,
    /// Whether any atom has a hint about its tag.
    pub has_hints: bool,
}

impl Lattice {
    /// The symbol `offset` sites after `site`, which is -1 at least.
    #[inline(always)]
    pub fn symbol(&self, site: u16, offset: isize) -> u16 {
        self.symbols.0[Self::near(site, offset)]
    }

    #[inline(always)]
    pub fn class(&self, site: u16, offset: isize) -> u8 {
        self.classes.0[Self::near(site, offset)]
    }

    #[inline(always)]
    fn near(site: u16, offset: isize) -> usize {
        if offset < 0 { site.wrapping_sub(1).into() } else { usize::from(site) + offset as usize }
    }

    /// The key of the classes around the gap before `site`.
    pub fn shape_key(&self, site: u16) -> usize {
        self.shape_keys[site + 1].into()
    }

    /// By site, the score of the gap before it.
    #[inline(always)]
    pub fn scores(&self) -> &[i16] {
        &self.scores.0[1..]
    }

    /// The unit of the sites `start..end`, which are at least one.
    #[inline(always)]
    pub fn unit(&self, start: u16, end: u16) -> Unit {
        Unit(self.units[usize::from(end.wrapping_sub(start)).min(MAX_WORD + 1)][start])
    }

    /// In 14 bits: the classes before, at both ends of and after the sites `start..end`, whether those are several, and
    /// whether the second repeats the first.
    #[inline(always)]
    pub fn classes(&self, start: u16, end: u16) -> u16 {
        let class = |site, offset| u16::from(self.class(site, offset));
        let around = class(start, -1) << 9 | class(start, 0) << 6 | class(end, -1) << 3 | class(end, 0);
        let repeats = u16::from(self.shapes.0[usize::from(start) + 1] & 8);
        u16::from(end.wrapping_sub(start) > 1) << 13 | repeats << 9 | around
    }

    /// Finds the units of `atoms`, and scores their gaps.
    #[inline(always)]
    pub fn fill(&mut self, atoms: &[Atom], trie: Trie, shapes: &Shapes) {
        assert!(atoms.len() <= PIECE_CHARS);
        let (sites, len) = (atoms.len() + 2, (atoms.len() + 3).next_multiple_of(BLOCK));
        self.copy(atoms, len);
        for site in 0..sites {
            self.places.0[site] = trie.place(Symbol(self.symbols.0[site]), Symbol(self.symbols.0[site + 1])) as u32;
        }
        let foresee = |place: usize| prefetch(trie.nodes.as_ptr().wrapping_add(place));
        self.places.0[..AHEAD].iter().for_each(|&place| foresee(place as usize));
        self.derive(len);

        let (mut active, mut sum) = (0_u16, 0_u64);
        for site in 0..sites {
            foresee(self.places.0[site + AHEAD] as usize);
            foresee(self.symbols.0[site + AHEAD].into());
            let (own, pair) = (trie.at(self.symbols.0[site].into()), trie.at(self.places.0[site] as usize));
            let pair = select(pair.label == self.labels.0[site], pair, &Node::VACANT);
            (self.units[1].0[site], self.units[2].0[site]) = (own.unit.0, pair.unit.0);
            self.walks[active] = Walk { site: site as u16, base: pair.base };
            active = active.wrapping_add((pair.base != 0).into());
            // The lanes are the gaps before the previous atom, this one, the next, and the one after that.
            sum = (sum >> 16).wrapping_add(own.weights.0).wrapping_add(pair.weights.0);
            let by_classes = shapes[usize::from(self.shape_keys.0[site]) % size_of::<Shapes>()];
            self.scores.0[site] = Nearby::total(sum).wrapping_add(by_classes.into());
        }
        for (atoms, units) in (0..).zip(&mut self.units).skip(1) {
            let kept = if atoms <= 2 { u16::MAX } else { 0 };
            units.0[..len].iter_mut().for_each(|unit| *unit = (*unit & kept).max(Unit::unknown(atoms).0));
        }
        for len in 3..MAX_WORD + 1 {
            if active == 0 {
                break;
            }
            active = self.deepen(trie, active, len);
        }
    }

    /// Spreads `atoms` over the sites, with edges after them up to `len`.
    #[inline(always)]
    fn copy(&mut self, atoms: &[Atom], len: usize) {
        let (count, mut has_hints) = (atoms.len(), false);
        let sites = self.symbols.0[1..=count].iter_mut().zip(&mut self.classes.0[1..=count]);
        for ((symbol, class), (marks, atom)) in sites.zip(self.marks.0[1..=count].iter_mut().zip(atoms)) {
            (*symbol, *class, *marks) = (atom.symbol.0, atom.class.0 & 7, mark(atom));
            has_hints |= atom.hint.tag != TagHint::Any;
        }
        let edge = Atom::default();
        self.symbols.0[count + 1..][..3].fill(edge.symbol.0);
        self.classes.0[count + 1..][..3].fill(edge.class.0);
        self.marks.0[count + 1..len + 1].fill(mark(&edge));
        (self.marks.0[0], self.has_hints) = (mark(&edge), has_hints);
    }

    /// Works out what follows from the symbols, classes and marks of `len` sites.
    #[inline(always)]
    fn derive(&mut self, len: usize) {
        assert!(len <= 2 * PIECE_CHARS);
        for site in 0..len {
            let (symbol, next) = (self.symbols.0[site], self.symbols.0[site + 1]);
            self.shapes.0[site + 1] = self.classes.0[site + 1] | u8::from(symbol == next) << 3;
            self.labels.0[site] =
                Trie::label(Symbol(next)) | if forces_cut(self.marks.0[site + 1]) { BARRED } else { 0 };
        }
        for site in 0..len {
            let shapes = &self.shapes.0;
            self.shape_keys.0[site + 3] =
                shape_key([shapes[site], shapes[site + 1], shapes[site + 2], shapes[site + 3]]);
        }
    }

    /// Takes each walk to its atom number `len`. Moves those that can go on to the front, and returns how many they are.
    #[inline(always)]
    fn deepen(&mut self, trie: Trie, walks: u16, len: usize) -> u16 {
        for walk in &self.walks.0[..walks.into()] {
            let symbol = self.symbols.0[usize::from(walk.site) + len - 1];
            prefetch(trie.nodes.as_ptr().wrapping_add(walk.base as usize + usize::from(symbol)));
        }
        let mut active = 0_u16;
        for index in 0..walks {
            let Walk { site, base } = self.walks[index];
            let (symbol, barrier) =
                (self.symbols.0[usize::from(site) + len - 1], self.labels.0[usize::from(site) + len - 2]);
            let node = trie.at(base as usize + usize::from(symbol));
            let node = select((node.label == symbol) & (barrier < BARRED), node, &Node::DEAD_END);
            self.units[len][site] = node.unit.max(Unit::unknown(len)).0;
            let weights: &[i8; 8] = bytemuck::cast_ref(&node.weights);
            let scores = self.scores.0[usize::from(site) + 1..].first_chunk_mut::<8>().expect("the array has room");
            for gap in 0..8 {
                scores[gap] = scores[gap].wrapping_add(weights[gap].into());
            }
            self.walks[active] = Walk { site, base: node.base };
            active = active.wrapping_add((node.base != 0).into());
        }
        active
    }
}

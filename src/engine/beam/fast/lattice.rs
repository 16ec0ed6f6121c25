//! What is known of a piece before the search starts: the lexicon's words at every atom, the score of every gap, and
//! the search's steps.
//!
//! Nothing here branches on the text where that can be avoided, so the processor overlaps the cache misses. The arrays
//! are as long as a 16-bit index reaches, which spares checking it; only the part in use is ever paged in.

use std::hint::select_unpredictable as select;

use bytemuck::Zeroable;

use super::gaps::{Nearby, SURE_GAP, Shapes, marked, next_shapes};
use super::trie::{Node, Trie};
use super::unit::{MAX_WORD, Profile, Unit};
use crate::engine::beam::features::{Choice, Freedom};
use crate::memory::prefetch;
use crate::model::TagId;
use crate::text::{Atom, Gap, PIECE_CHARS, Symbol, TagHint};

const REACH: usize = (1 << 16) + 64;

/// The groups of features: for every step that is not settled; for a word that is no unit by itself; for a stretch
/// with a gap in doubt.
pub const OPEN: u8 = 1;
pub const RARE: u8 = 2;
const DOUBTFUL: u8 = 4;

/// An atom's symbol, and then the units of the 1, 2, … atoms from it that are a word or the start of one.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(16))]
pub struct Site([u16; MAX_WORD + 1]);

impl Site {
    #[inline(always)]
    pub fn symbol(&self) -> u16 {
        self.0[0]
    }

    /// The unit of the `len` atoms from here, which are at least one.
    #[inline(always)]
    pub fn unit(&self, len: usize) -> Unit {
        let known = self.0[len % (MAX_WORD + 1)].max(len as u16);
        Unit(select(len <= MAX_WORD, known, Unit::unknown(MAX_WORD + 1).0))
    }

    #[inline(always)]
    pub fn longest(&self) -> Unit {
        let [_, a, b, c, d, e, f, g] = self.0;
        Unit(a.max(b).max(c.max(d)).max(e.max(f).max(g)))
    }
}

/// The atoms from one gap that may be a cut to the next. It is one step of the search.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(16))]
pub struct Stretch {
    /// Its first atom.
    pub at: u16,
    /// Of the gap before it, with its marks.
    pub score: i16,
    pub unit: Unit,
    /// Where the choice is free, its tag is the usual one of the likely word.
    pub choice: Choice,
    /// The word that the gap classifier would start here, and the step after that.
    pub likely: Unit,
    pub likely_end: u16,
}

impl Stretch {
    #[inline(always)]
    pub fn is_cut(&self) -> bool {
        self.score >= SURE_GAP
    }
}

/// What a unit brings to a stretch.
#[derive(Clone, Copy, Zeroable)]
#[repr(C, align(4))]
pub struct Outlook {
    /// Between two cuts.
    choice: Choice,
    /// [`RARE`] or nothing.
    groups: u8,
}

/// By unit.
pub type Outlooks = [Outlook; 1 << 16];

/// The model has `tags` tags.
pub fn outlooks(profiles: &[Profile], tags: usize) -> Box<Outlooks> {
    let mut outlooks: Box<Outlooks> = bytemuck::zeroed_box();
    for (outlook, profile) in outlooks.iter_mut().zip(profiles) {
        // What is no word has the boundary as its usual tag.
        let tag = TagId(profile.usual.min(tags as u8));
        let freedom = if profile.is_sure() && tag.index() < tags { Freedom::Settled } else { Freedom::Any };
        *outlook = Outlook { choice: Choice { freedom, tag }, groups: if profile.is_own() { 0 } else { RARE } };
    }
    outlooks
}

/// A walk down the trie from a site, with the base of the node that it has reached.
#[derive(Clone, Copy, Zeroable)]
struct Walk {
    site: u16,
    base: u32,
}

#[derive(Zeroable)]
pub struct Lattice {
    /// The site of the atom `at` is at `at + 1`. Two more follow the last.
    pub sites: [Site; REACH],
    /// For each site, the class in three bits, and above them whether the atom repeats the one before.
    pub shapes: [u8; REACH],
    /// The score of the gap before the atom `at` is at `at + 2`.
    pub scores: [i16; REACH],
    /// Two empty ones follow the last: the final action's, and one that features look ahead to.
    pub stretches: [Stretch; REACH],
    /// For each stretch, the groups of features that fire.
    pub groups: [u8; REACH],
    /// Without those two.
    pub steps: usize,
    walks: [Walk; REACH],
}

impl Lattice {
    pub fn new() -> Box<Self> {
        bytemuck::zeroed_box()
    }

    /// Finds the sites of `atoms`, and scores their gaps.
    pub fn fill(&mut self, atoms: &[Atom], trie: Trie, shapes: &Shapes) {
        assert!(atoms.len() <= PIECE_CHARS);
        let (mut active, mut symbol, mut sum, mut key) = (0_u16, Symbol::EDGE, 0_u64, 0);
        self.shapes[0] = 0;
        for pair in atoms.windows(2) {
            prefetch(trie.nodes.as_ptr().wrapping_add(trie.place(pair[0].symbol, pair[1].symbol)));
        }
        // Takes the site `index`, whose symbol is known, together with the atom after it.
        macro_rules! advance {
            ($index:expr, $next:expr) => {
                let (index, next): (usize, &Atom) = ($index, $next);
                let (own, (pair, label)) = (trie.child(0, symbol.0), trie.bigram(symbol, next.symbol));
                let joined = (pair.label == label) & (next.gap != Gap::Cut);
                let pair = select(joined, pair, &Node::VACANT);
                self.sites[index] = Site([symbol.0, own.unit.0, pair.unit.0, 0, 0, 0, 0, 0]);
                self.walks[usize::from(active)] = Walk { site: index as u16, base: pair.base };
                active = active.wrapping_add((pair.base != 0).into());

                // The lanes are the gaps before the previous atom, this one, the next, and the one after that.
                sum = (sum >> 16).wrapping_add(own.weights.0).wrapping_add(pair.weights.0);
                self.scores[index] = Nearby::total(sum).wrapping_add(shapes[key].into());

                let shape = next.class.0 | u8::from(next.symbol == symbol) << 3;
                (self.shapes[index + 1], key, symbol) = (shape, next_shapes(key, shape), next.symbol);
            };
        }
        for (index, next) in atoms.iter().enumerate() {
            advance!(index, next);
        }
        for index in atoms.len()..atoms.len() + 2 {
            advance!(index, &Atom::default());
        }
        self.sites[atoms.len() + 2] = Site::zeroed();
        for len in 3..MAX_WORD + 1 {
            if active == 0 {
                break;
            }
            active = self.deepen(trie, atoms, active, len);
        }
    }

    /// Takes each walk to its atom number `len`. Moves those that can go on to the front, and returns how many they are.
    #[inline(always)]
    fn deepen(&mut self, trie: Trie, atoms: &[Atom], walks: u16, len: usize) -> u16 {
        for walk in &self.walks[..walks.into()] {
            let symbol = self.sites[usize::from(walk.site) + len - 1].symbol();
            prefetch(trie.nodes.as_ptr().wrapping_add(walk.base as usize + usize::from(symbol)));
        }
        let mut active = 0_u16;
        for index in 0..usize::from(walks) {
            let Walk { site, base } = self.walks[index];
            let Some(last) = atoms.get(usize::from(site) + len - 2) else { continue };
            let node = trie.child(base, last.symbol.0);
            let joined = (node.label == last.symbol.0) & (last.gap != Gap::Cut);
            self.sites[usize::from(site)].0[len] = select(joined, node.unit.0, 0);
            let weights: &[i8; 8] = bytemuck::cast_ref(select(joined, &node.weights, &Nearby::LONG_ZERO));
            let scores = self.scores[usize::from(site) + 1..].first_chunk_mut::<8>().expect("the array has room");
            *scores = std::array::from_fn(|gap| scores[gap].wrapping_add(weights[gap].into()));
            self.walks[usize::from(active)] = Walk { site, base: node.base };
            active = active.wrapping_add((joined & (node.base != 0)).into());
        }
        active
    }

    /// Finds the stretches of `atoms`, whose gaps are scored and whose first is after a cut. The model has `tags` tags.
    pub fn divide(&mut self, atoms: &[Atom], outlooks: &Outlooks, tags: u8) {
        assert!(atoms.len() <= PIECE_CHARS);
        let mut steps = 0_u16;
        for (at, atom) in atoms.iter().enumerate() {
            let (stretch, score) = (&mut self.stretches[usize::from(steps)], marked(self.scores[at + 2], atom));
            (stretch.at, stretch.score) = (at as u16, score);
            steps = steps.wrapping_add((score > -SURE_GAP).into());
        }
        self.steps = steps.into();
        let (at, choice) = (atoms.len() as u16, Choice::settled(TagId(tags)));
        let mut next = Stretch { at, score: SURE_GAP, unit: Unit::NONE, choice, likely: Unit::NONE, likely_end: steps };
        self.stretches[self.steps..][..2].fill(next);
        self.groups[self.steps] = 0;

        for step in (0..steps).rev() {
            let Stretch { at, score, .. } = self.stretches[usize::from(step)];
            let site = &self.sites[usize::from(at) + 1];
            let unit = site.unit(next.at.wrapping_sub(at).into());
            let Outlook { choice, mut groups } = outlooks[unit.index()];
            let certain = score + next.score == 2 * SURE_GAP;
            let choice = Choice { freedom: select(certain, choice.freedom, Freedom::Any), ..choice };
            let mut stretch = Stretch { at, score, unit, choice, likely: unit, likely_end: step + 1 };
            if next.score <= 0 {
                stretch.likely_end = next.likely_end;
                stretch.likely = site.unit((self.stretches[usize::from(next.likely_end)].at - at).into());
                let likely = outlooks[stretch.likely.index()];
                (stretch.choice.tag, groups) = (likely.choice.tag, likely.groups);
            }
            match atoms[usize::from(at)].hint.tag {
                TagHint::Any => {}
                TagHint::Fixed(tag) if stretch.is_cut() => stretch.choice = Choice::settled(TagId(tag)),
                hint => stretch.choice = hint.into(),
            }
            groups |= select(certain, OPEN, OPEN | DOUBTFUL);
            self.groups[usize::from(step)] = select(stretch.choice.is_settled(), 0, groups);
            (self.stretches[usize::from(step)], next) = (stretch, stretch);
        }
    }
}

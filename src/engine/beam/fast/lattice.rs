//! Finds every lexicon word and bigram in a piece, before the search starts.
//!
//! The trie is walked one depth at a time for all atoms together. The look-ups of one pass are independent and free
//! of branches, so the processor overlaps their cache misses.

use std::hint::select_unpredictable;

use super::trie::{Bigram, Path, Trie};
use super::unit::{MAX_WORD, Unit};
use crate::memory::prefetch;
use crate::text::{Atom, Class, Gap, Symbol};

/// How many sites lie before the first atom and after the final action.
pub const PADDING: usize = 2;

/// What is known at one atom, whatever the hypothesis.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// For the 1, 2, … atoms from here.
    pub units: [Unit; MAX_WORD + 1],
    /// For this atom and the next.
    pub bigram: Bigram,
    /// The longest word that starts here.
    pub starts: Unit,
    /// The longest word that holds this atom and the one before.
    pub spans: Unit,
    pub symbol: Symbol,
    pub class: Class,
    pub gap: Gap,
}

impl Site {
    #[inline(always)]
    fn new(Atom { symbol, class, gap, .. }: Atom) -> Self {
        let units = std::array::from_fn(|depth| Unit::unknown(depth + 1));
        Self { units, bigram: Bigram::default(), starts: Unit::default(), spans: Unit::default(), symbol, class, gap }
    }
}

#[derive(Clone, Copy, Default)]
struct Walk {
    site: u32,
    node: u32,
    /// The path to the child by the next atom, and where that child would be.
    path: Path,
    child: usize,
}

impl Walk {
    #[inline(always)]
    fn new(trie: Trie, site: usize, node: usize, path: Path) -> Self {
        let child = trie.place(path);
        prefetch(trie.nodes.as_ptr().wrapping_add(child));
        Self { site: site as u32, node: node as u32, path, child }
    }
}

#[derive(Default)]
pub struct Lattice {
    sites: Vec<Site>,
    walks: Vec<Walk>,
}

impl Lattice {
    /// The site of the atom `at` is at `at + PADDING`.
    pub fn sites(&self) -> &[Site] {
        &self.sites
    }

    /// `touch` sees each site as soon as its symbol and bigram are known.
    #[inline(always)]
    pub fn fill(&mut self, atoms: &[Atom], trie: Trie, touch: impl Fn(&Site)) {
        let edge = Site::new(Atom::default());
        self.sites.clear();
        self.sites.resize(PADDING, edge);
        self.sites.extend(atoms.iter().map(|&atom| Site::new(atom)));
        self.sites.resize(atoms.len() + 2 * PADDING + 1, edge);
        if self.walks.len() < self.sites.len() {
            self.walks.resize(self.sites.len(), Walk::default());
        }
        let (sites, walks) = (&mut self.sites[..], &mut self.walks[..]);

        let starts = sites.len() - 1;
        for at in 0..starts {
            let index = usize::from(sites[at].symbol.0).min(trie.nodes.len() - 1);
            sites[at].starts = trie.nodes[index].unit;
            sites[at].units[0] = sites[at].starts.max(Unit::unknown(1));
            walks[at] = Walk::new(trie, at, index, Path::EMPTY.then(sites[at].symbol).then(sites[at + 1].symbol));
        }
        let mut active = deepen(trie, sites, &mut walks[..starts], 2, touch);
        for len in 3..MAX_WORD + 1 {
            active = deepen(trie, sites, &mut walks[..active], len, |_| ());
        }
    }
}

/// Takes each walk to its atom number `len`. Moves those that can go on to the front, and returns how many they are.
#[inline(always)]
fn deepen(trie: Trie, sites: &mut [Site], walks: &mut [Walk], len: usize, touch: impl Fn(&Site)) -> usize {
    let mut active = 0;
    for index in 0..walks.len() {
        let walk = walks[index];
        let (word, node) = (&mut sites[walk.site as usize..][..len], &trie.nodes[walk.child]);
        let found = (node.parent == walk.node) & (node.symbol == word[len - 1].symbol);
        if len == 2 {
            word[0].bigram = *select_unpredictable(found, &node.bigram, &Bigram::default());
            touch(&word[0]);
        }
        let joined = found & (word[len - 1].gap != Gap::Cut);
        let unit = select_unpredictable(joined, node.unit, Unit::default());
        word[0].units[len - 1] = unit.max(Unit::unknown(len));
        word[0].starts = word[0].starts.max(unit);
        word[1..].iter_mut().for_each(|inner| inner.spans = inner.spans.max(unit));
        walks[active] = walk;
        active += usize::from(joined & (node.extends != 0));
    }
    for walk in &mut walks[..active] {
        let site = walk.site as usize;
        *walk = Walk::new(trie, site, walk.child, walk.path.then(sites[site + len].symbol));
    }
    active
}

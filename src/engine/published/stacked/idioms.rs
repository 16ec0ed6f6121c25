//! Finds idioms, each of which the two segmenters take as a word (section 3.2 of the paper).
//!
//! The idioms are a trie, in which the edge symbol ends each.

use crate::engine::published::vocabulary::{Vocabulary, WordId};
use crate::text::{Atom, Gap, Symbol};

/// In atoms. It keeps matching linear in the text.
pub const LONGEST_IDIOM: usize = 32;

/// Makes a word of the longest idiom at each place, from the left, where the marks allow one.
pub fn mark(idioms: Vocabulary, atoms: &mut [Atom]) {
    let mut start = 0;
    while start < atoms.len() {
        let Some(len) = longest_idiom(idioms, &atoms[start..]) else {
            start += 1;
            continue;
        };
        let end = start + len;
        atoms[start].gap = Gap::Cut;
        for atom in &mut atoms[start + 1..end] {
            atom.gap = Gap::Join;
        }
        if let Some(next) = atoms.get_mut(end) {
            next.gap = Gap::Cut;
        }
        start = end;
    }
}

/// The length of the longest idiom that starts `atoms` and may be a word.
fn longest_idiom(idioms: Vocabulary, atoms: &[Atom]) -> Option<usize> {
    if atoms[0].gap == Gap::Join {
        return None;
    }
    let mut node = WordId::ROOT;
    let mut longest = None;
    for len in 1..=atoms.len().min(LONGEST_IDIOM) {
        node = idioms.step(node, atoms[len - 1].symbol);
        let next = atoms.get(len).map_or(Gap::Cut, |atom| atom.gap);
        if next != Gap::Join && idioms.step(node, Symbol::EDGE).is_known() {
            longest = Some(len);
        }
        if !node.is_known() || next == Gap::Cut {
            break;
        }
    }
    longest
}

//! The idiom list. The two segmenters take each idiom as a word (section 3.2 of the paper).

use crate::engine::published::parts::vocabulary::{ROOT, UNKNOWN, Vocabulary, admit, symbols};
use crate::learn::TableBuilder;
use crate::text::{Atom, Gap, Symbol};

/// In atoms. It keeps matching linear in the text.
pub const LONGEST_IDIOM: usize = 32;

/// A trie in which the edge symbol ends an idiom.
pub fn compile(idioms: &[Vec<Atom>]) -> TableBuilder {
    let mut trie = TableBuilder::default();
    idioms.iter().for_each(|idiom| _ = admit(&mut trie, symbols(idiom).chain([Symbol::EDGE])));
    trie
}

/// Makes a word of the longest idiom at each place, from the left, where the marks allow one.
pub fn mark(idioms: Vocabulary, atoms: &mut [Atom]) {
    let mut start = 0;
    while start < atoms.len() {
        let (mut node, mut longest) = (if atoms[start].gap == Gap::Join { UNKNOWN } else { ROOT }, None);
        for end in (start + 1..=atoms.len()).take(LONGEST_IDIOM) {
            node = idioms.step(node, atoms[end - 1].symbol);
            let next = atoms.get(end).map_or(Gap::Cut, |atom| atom.gap);
            if next != Gap::Join && idioms.step(node, Symbol::EDGE) != UNKNOWN {
                longest = Some(end);
            }
            if node == UNKNOWN || next == Gap::Cut {
                break;
            }
        }
        if let Some(end) = longest {
            for (at, atom) in atoms.iter_mut().enumerate().take(end + 1).skip(start) {
                atom.gap = if at == start || at == end { Gap::Cut } else { Gap::Join };
            }
        }
        start = longest.unwrap_or(start + 1);
    }
}

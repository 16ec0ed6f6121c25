//! Reads a piece of text into atoms, marks the cuts that are given, and finds its dictionary entries.

use super::buffers::Buffers;
use super::entries::lies_inside;
use super::shared::Tagger;
use crate::dict::{Match, Matches};
use crate::text::{Atom, Gap, Piece};

impl Tagger {
    /// Reads the first piece of `text` and its dictionary entries, and returns its length.
    pub(super) fn read(&self, text: &str, piece: &mut Piece, matches: &mut Matches) -> usize {
        let overrun = self.has_constraints();
        let window = piece.scan_ahead(&self.model().alphabet.view(), text, overrun);
        self.mark(text, piece, matches);
        if self.shared.dictionary.is_none() {
            return piece.cut(text, window, |_| false);
        }
        let len = piece.cut(text, window, |at| lies_inside(&matches.words, at));
        matches.truncate(piece.atoms().len());
        len
    }

    /// Reads all of `lines` as one piece.
    pub(super) fn read_lines(&self, lines: &str, piece: &mut Piece, matches: &mut Matches) {
        piece.read_lines(&self.model().alphabet.view(), lines);
        self.mark(lines, piece, matches);
    }

    /// The length of the first piece of `text` and its atoms, with no search. Those inside an entry are marked `Join`.
    pub(super) fn read_piece<'b>(&self, text: &str, buffers: &'b mut Buffers) -> (usize, &'b Piece) {
        let len = self.read(text, &mut buffers.piece, &mut buffers.matches);
        if self.shared.dictionary.is_some() {
            let atoms = buffers.piece.atoms_mut();
            let mut joined_until = 0;
            for found in &buffers.matches.words {
                let entry = found.range();
                let first_unmarked = joined_until.max(entry.start + 1);
                for atom in atoms[..entry.end].iter_mut().skip(first_unmarked) {
                    atom.gap = Gap::Join;
                }
                joined_until = joined_until.max(entry.end);
            }
        }
        (len, &buffers.piece)
    }

    /// The length of the first piece of `text`, and whether it has any words.
    #[cfg(feature = "cli")]
    pub(crate) fn measure_piece(&self, text: &str, buffers: &mut Buffers) -> (usize, bool) {
        let Buffers { piece, matches, .. } = buffers;
        let skimmed = if self.has_constraints() { None } else { piece.skim(&self.model().alphabet.view(), text) };
        let len = match skimmed {
            Some(len) => len,
            None => self.read(text, piece, matches),
        };
        (len, !piece.atoms().is_empty())
    }

    /// Whether entries or given cuts have a say in where a piece ends.
    fn has_constraints(&self) -> bool {
        self.shared.dictionary.is_some() || self.shared.options.segmented
    }

    /// Marks the given cuts of a piece that was just scanned, and finds its entries.
    fn mark(&self, text: &str, piece: &mut Piece, matches: &mut Matches) {
        let is_segmented = self.shared.options.segmented;
        if is_segmented {
            piece.join_unless_spaced();
        }
        let Some(dictionary) = &self.shared.dictionary else { return };
        dictionary.find(&self.model().alphabet.view(), text, piece, matches);
        if is_segmented {
            // The cuts are settled, so an entry can only tag a word.
            matches.words.retain(|&found| is_given_word(piece.atoms(), found) && !dictionary.is_phrase(found));
            matches.splits.clear();
        }
    }
}

/// Whether there are cuts at both ends of `found`, and none inside it.
fn is_given_word(atoms: &[Atom], found: Match) -> bool {
    let is_cut = |at: usize| atoms.get(at).is_none_or(|atom| atom.gap == Gap::Cut);
    let word = found.range();
    is_cut(word.start) && is_cut(word.end) && !(word.start + 1..word.end).any(is_cut)
}

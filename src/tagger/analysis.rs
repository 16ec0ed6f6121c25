//! Analyses one piece: whitespace, atoms, dictionaries and given cuts become marks, and the engine does the rest.

use std::ops::Range;

use super::Tagger;
use super::entries::{self, Entries};
use crate::dict::{DictMode, Dictionary, Label, Matches};
use crate::engine::{Scratch, Word};
use crate::text::{Class, Gap, Hint, Piece};

/// A word of the result. Its ends are in bytes from the start of its piece.
#[derive(Clone, Copy, Debug)]
pub struct Found {
    pub start: u16,
    pub end: u16,
    pub label: Label,
}

impl Found {
    #[inline(always)]
    pub fn range(self) -> Range<usize> {
        self.start.into()..self.end.into()
    }
}

/// All that tagging writes to. It fits any model.
#[derive(Default)]
pub struct Buffers {
    piece: Piece,
    matches: Matches,
    scratch: Scratch,
    words: Vec<Word>,
    entries: entries::Buffers,
    pub(super) found: Vec<Found>,
}

impl Tagger {
    /// Reads the first piece of `text` and its dictionary entries, and returns its length.
    fn read(&self, text: &str, piece: &mut Piece, matches: &mut Matches) -> usize {
        let alphabet = self.model.alphabet.view();
        let window = piece.scan_ahead(&alphabet, text, self.dictionary.is_some() || self.options.segmented);
        if self.options.segmented {
            piece.join_unless_spaced();
        }
        let Some(dictionary) = &self.dictionary else { return piece.cut(text, window, |_| false) };
        dictionary.find(&alphabet, text, piece, matches);
        if self.options.segmented {
            let atoms = piece.atoms();
            let is_cut = |at: usize| atoms.get(at).is_none_or(|atom| atom.gap == Gap::Cut);
            matches.words.retain(|found| found.range().all(|at| is_cut(at) == (at == found.range().start)));
            matches.words.retain(|&found| is_cut(found.end.into()) && !dictionary.is_phrase(found));
            matches.splits.clear();
        }
        let len = piece.cut(text, window, |at| entries::lies_inside(&matches.words, at));
        matches.truncate(piece.atoms().len());
        len
    }

    /// The length of the first piece of `text` and its atoms, with no search. Those inside an entry are marked `Join`.
    pub(crate) fn read_piece<'b>(&self, text: &str, buffers: &'b mut Buffers) -> (usize, &'b Piece) {
        let len = self.read(text, &mut buffers.piece, &mut buffers.matches);
        if self.dictionary.is_some() {
            let (atoms, mut joined) = (buffers.piece.atoms_mut(), 0);
            for found in &buffers.matches.words {
                let Range { start, end } = found.range();
                (joined.max(start + 1)..end).for_each(|at| atoms[at].gap = Gap::Join);
                joined = joined.max(end);
            }
        }
        (len, &buffers.piece)
    }

    /// Leaves the words of the first piece of `text` in the buffers, and returns its length.
    pub(super) fn analyse(&self, text: &str, buffers: &mut Buffers) -> usize {
        let Buffers { piece, matches, scratch, words, entries, found } = buffers;
        let len = self.read(text, piece, matches);
        found.clear();
        if piece.atoms().is_empty() {
            return len;
        }
        self.pin_solitary_atoms(piece);
        let in_play = |dictionary: &&Dictionary| {
            !matches.words.is_empty() || !matches.splits.is_empty() || dictionary.tags_characters()
        };
        if let Some(dictionary) = self.dictionary.as_ref().filter(in_play) {
            let (engine, tags, atoms) = (&*self.engine, self.model.metadata.tags.len(), piece.atoms_mut());
            let mut analysis = Entries { engine, dictionary, matches, tags, atoms, scratch, words, buffers: entries };
            match self.options.dict_mode {
                DictMode::Force => analysis.force(),
                DictMode::Prefer => analysis.prefer(),
            }
            collect(piece, entries.words(), found);
        } else {
            self.engine.decode(piece.atoms(), scratch, words);
            collect(piece, words.iter().map(|word| (word.end.into(), word.tag.0.into())), found);
        }
        if let Some(names) = &self.names {
            let (splits, spans) = (if self.dictionary.is_some() { &matches.splits[..] } else { &[] }, piece.spans());
            let must_split = |start: u16, end: u16| {
                let here = &splits[splits.partition_point(|split| spans[split.range().start].start < start)..];
                let mut here = here.iter().take_while(|split| spans[split.range().start].start == start);
                here.any(|split| spans[split.range().end - 1].end == end)
            };
            names.join(&self.model.alphabet.view(), text, found, must_split);
        }
        len
    }

    /// The model never saw a link or an emoji, so their context would only mislead it.
    fn pin_solitary_atoms(&self, piece: &mut Piece) {
        let usual = self.model.metadata.usual_tags;
        piece.for_each_solitary(|atom| {
            let tag = if atom.class == Class::LETTERS { usual.letters } else { usual.punctuation };
            atom.hint = tag.map_or(atom.hint, Hint::must_be);
        });
    }
}

/// `words` gives each word's end, in atoms, and its label.
#[inline(always)]
fn collect(piece: &Piece, words: impl Iterator<Item = (usize, Label)>, found: &mut Vec<Found>) {
    let (spans, mut next) = (piece.spans(), 0);
    found.extend(words.map(|(end, label)| {
        let first = std::mem::replace(&mut next, end);
        Found { start: spans[first].start, end: spans[end - 1].end, label }
    }));
}

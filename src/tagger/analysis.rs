//! Analyses one piece: whitespace, atoms, dictionaries and given cuts become marks, and the engine does the rest.

use std::ops::Range;

use super::entries::{self, Entries};
use super::shared::Tagger;
use super::token::Found;
use crate::dict::{DictMode, Dictionary, Label, Matches};
use crate::engine::{Doubt, Reading, Scratch, Word};
use crate::text::{Class, Gap, Hint, Piece};

/// All that tagging writes to. It fits any model.
#[derive(Default)]
pub struct Buffers {
    pub(super) piece: Piece,
    pub(super) matches: Matches,
    pub(super) scratch: Scratch,
    pub(super) words: Vec<Word>,
    entries: entries::Buffers,
    pub(super) found: Vec<Found>,
    pub(super) confidence: Vec<f32>,
}

impl Tagger {
    /// Reads the first piece of `text` and its dictionary entries, and returns its length.
    fn read(&self, text: &str, piece: &mut Piece, matches: &mut Matches) -> usize {
        let overrun = self.shared.dictionary.is_some() || self.shared.options.segmented;
        let window = piece.scan_ahead(&self.model().alphabet.view(), text, overrun);
        self.mark(text, piece, matches);
        if self.shared.dictionary.is_none() {
            return piece.cut(text, window, |_| false);
        }
        let len = piece.cut(text, window, |at| entries::lies_inside(&matches.words, at));
        matches.truncate(piece.atoms().len());
        len
    }

    /// Marks the given cuts of a piece that was just scanned, and finds its entries.
    fn mark(&self, text: &str, piece: &mut Piece, matches: &mut Matches) {
        if self.shared.options.segmented {
            piece.join_unless_spaced();
        }
        let Some(dictionary) = &self.shared.dictionary else { return };
        dictionary.find(&self.model().alphabet.view(), text, piece, matches);
        if self.shared.options.segmented {
            let atoms = piece.atoms();
            let is_cut = |at: usize| atoms.get(at).is_none_or(|atom| atom.gap == Gap::Cut);
            matches.words.retain(|found| found.range().all(|at| is_cut(at) == (at == found.range().start)));
            matches.words.retain(|&found| is_cut(found.end.into()) && !dictionary.is_phrase(found));
            matches.splits.clear();
        }
    }

    /// The length of the first piece of `text` and its atoms, with no search. Those inside an entry are marked `Join`.
    pub(crate) fn read_piece<'b>(&self, text: &str, buffers: &'b mut Buffers) -> (usize, &'b Piece) {
        let len = self.read(text, &mut buffers.piece, &mut buffers.matches);
        if self.shared.dictionary.is_some() {
            let (atoms, mut joined) = (buffers.piece.atoms_mut(), 0);
            for found in &buffers.matches.words {
                let Range { start, end } = found.range();
                (joined.max(start + 1)..end).for_each(|at| atoms[at].gap = Gap::Join);
                joined = joined.max(end);
            }
        }
        (len, &buffers.piece)
    }

    /// The length of the first piece of `text`, and whether it has any words.
    pub(crate) fn measure_piece(&self, text: &str, buffers: &mut Buffers) -> (usize, bool) {
        let is_plain = self.shared.dictionary.is_none() && !self.shared.options.segmented;
        let skimmed = is_plain.then(|| buffers.piece.skim(&self.model().alphabet.view(), text)).flatten();
        let len = skimmed.unwrap_or_else(|| self.read(text, &mut buffers.piece, &mut buffers.matches));
        (len, !buffers.piece.atoms().is_empty())
    }

    /// Leaves the words of the first piece of `text` in the buffers, and returns its length.
    pub(super) fn analyse(&self, text: &str, buffers: &mut Buffers) -> usize {
        let len = self.search(text, None, buffers);
        self.join_names(text, buffers);
        len
    }

    /// The same for all of `lines`. Each line end makes two words with no text.
    pub(super) fn analyse_lines(&self, lines: &str, buffers: &mut Buffers) {
        buffers.piece.read_lines(&self.model().alphabet.view(), lines);
        self.mark(lines, &mut buffers.piece, &mut buffers.matches);
        self.decode(buffers);
    }

    /// [`Self::analyse`] with the reading of `doubt` forced, and with no names joined.
    pub(super) fn search(&self, text: &str, doubt: Option<Doubt>, buffers: &mut Buffers) -> usize {
        let len = self.read(text, &mut buffers.piece, &mut buffers.matches);
        if let Some(Doubt { atom, reading, .. }) = doubt {
            let atom = &mut buffers.piece.atoms_mut()[usize::from(atom)];
            match reading {
                Reading::Cut => atom.gap = Gap::Cut,
                Reading::Join => atom.gap = Gap::Join,
                Reading::Tag(tag) => atom.hint = Hint::must_be(tag.0),
            }
        }
        self.decode(buffers);
        len
    }

    /// Finds the words of the piece that was read.
    fn decode(&self, Buffers { piece, matches, scratch, words, entries, found, .. }: &mut Buffers) {
        found.clear();
        if piece.atoms().is_empty() {
            return;
        }
        self.pin_solitary_atoms(piece);
        let in_play = |dictionary: &&Dictionary| {
            !matches.words.is_empty() || !matches.splits.is_empty() || dictionary.tags_characters()
        };
        if let Some(dictionary) = self.shared.dictionary.as_ref().filter(in_play) {
            let (engine, tags, atoms) = (self.engine(), self.model().metadata.tags.len(), piece.atoms_mut());
            let mut analysis = Entries { engine, dictionary, matches, tags, atoms, scratch, words, buffers: entries };
            match self.shared.options.dict_mode {
                DictMode::Force => analysis.force(),
                DictMode::Prefer => analysis.prefer(),
            }
            collect(piece, entries.words(), found);
        } else {
            self.engine().decode(piece.atoms(), scratch, words);
            collect(piece, words.iter().map(|word| (word.end.into(), word.tag.0.into())), found);
        }
    }

    /// Returns whether names are joined at all.
    pub(super) fn join_names(&self, text: &str, Buffers { piece, matches, found, .. }: &mut Buffers) -> bool {
        let Some(names) = &self.shared.names else { return false };
        names
            .join(&self.model().alphabet.view(), text, found, |start, end| self.must_split(piece, matches, start, end));
        true
    }

    /// Whether a dictionary forbids the word between two bytes of `piece`.
    pub(super) fn must_split(&self, piece: &Piece, matches: &Matches, start: u16, end: u16) -> bool {
        let (splits, spans) = (if self.shared.dictionary.is_some() { &matches.splits[..] } else { &[] }, piece.spans());
        let here = &splits[splits.partition_point(|split| spans[split.range().start].start < start)..];
        let mut here = here.iter().take_while(|split| spans[split.range().start].start == start);
        here.any(|split| spans[split.range().end - 1].end == end)
    }

    /// The model never saw a link or an emoji, so their context would only mislead it.
    fn pin_solitary_atoms(&self, piece: &mut Piece) {
        let usual = self.model().metadata.usual_tags;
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

//! Finds the words of one piece: the engine decodes its atoms under the dictionaries' constraints, and then names are
//! joined.

use super::buffers::Buffers;
use super::entries::Entries;
use super::shared::Tagger;
use super::token::Found;
use crate::dict::{DictMode, Label, Matches};
use crate::engine::{OtherReading, Reading};
use crate::text::{Class, Gap, Hint, Piece};

impl Tagger {
    /// Leaves the words of the first piece of `text` in the buffers, and returns its length.
    pub(super) fn analyse(&self, text: &str, buffers: &mut Buffers) -> usize {
        let len = self.search(text, None, buffers);
        self.join_names(text, buffers);
        len
    }

    /// The same for all of `lines`. Each line end makes two words with no text.
    pub(super) fn analyse_lines(&self, lines: &str, buffers: &mut Buffers) {
        self.read_lines(lines, &mut buffers.piece, &mut buffers.matches);
        self.decode(buffers);
    }

    /// [`Self::analyse`] with the `other` reading forced, and with no names joined.
    pub(super) fn search(&self, text: &str, other: Option<OtherReading>, buffers: &mut Buffers) -> usize {
        let len = self.read(text, &mut buffers.piece, &mut buffers.matches);
        if let Some(OtherReading { atom, reading, .. }) = other {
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
    fn decode(&self, buffers: &mut Buffers) {
        let Buffers { piece, matches, scratch, words, entries, found, .. } = buffers;
        found.clear();
        if piece.atoms().is_empty() {
            return;
        }
        self.fix_tags_of_solitary_atoms(piece);
        if let Some(dictionary) = &self.shared.dictionary
            && (!matches.words.is_empty() || !matches.splits.is_empty() || dictionary.tags_characters())
        {
            let mut analysis = Entries {
                engine: self.engine(),
                dictionary,
                matches,
                model_tags: self.model().metadata.tags.len(),
                atoms: piece.atoms_mut(),
                scratch,
                words,
                buffers: entries,
            };
            match self.shared.options.dict_mode {
                DictMode::Force => analysis.force(),
                DictMode::Prefer => analysis.prefer(),
            }
            place_words(piece, entries.words(), found);
        } else {
            self.engine().decode(piece.atoms(), scratch, words);
            place_words(piece, words.iter().map(|word| (word.end.into(), word.tag.0.into())), found);
        }
    }

    /// Does nothing unless names are to be joined.
    pub(super) fn join_names(&self, text: &str, buffers: &mut Buffers) {
        let Some(names) = &self.shared.names else { return };
        let Buffers { piece, matches, found, .. } = buffers;
        names.join(&self.model().alphabet.view(), text, found, |word| self.must_split(piece, matches, word));
    }

    /// Whether a dictionary forbids this word of `piece`.
    pub(super) fn must_split(&self, piece: &Piece, matches: &Matches, word: Found) -> bool {
        // The matches may be those of another tagger that used the buffers.
        if self.shared.dictionary.is_none() {
            return false;
        }
        let spans = piece.spans();
        let first = matches.splits.partition_point(|split| spans[split.range().start].start < word.start);
        matches.splits[first..]
            .iter()
            .take_while(|split| spans[split.range().start].start == word.start)
            .any(|split| spans[split.range().end - 1].end == word.end)
    }

    /// The model never saw a link or an emoji, so their context would only mislead it.
    fn fix_tags_of_solitary_atoms(&self, piece: &mut Piece) {
        let usual = self.model().metadata.usual_tags;
        piece.for_each_solitary(|atom| {
            let tag = if atom.class == Class::LETTERS { usual.letters } else { usual.punctuation };
            if let Some(tag) = tag {
                atom.hint = Hint::must_be(tag);
            }
        });
    }
}

/// Appends `words` to `found` with their ends in bytes. Each comes as its end, in atoms, and its label.
#[inline(always)]
fn place_words(piece: &Piece, words: impl Iterator<Item = (usize, Label)>, found: &mut Vec<Found>) {
    let spans = piece.spans();
    let mut start = 0;
    // `extend` checks the capacity once, where `push` would for every word.
    found.extend(words.map(|(end, label)| {
        let word = Found { start: spans[start].start, end: spans[end - 1].end, label };
        start = end;
        word
    }));
}

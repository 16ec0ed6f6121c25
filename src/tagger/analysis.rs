//! Finds the words of one piece: the engine decodes its atoms under the constraints of the rules and the dictionaries,
//! and then names are joined.

use super::buffers::{Buffers, Source};
use super::entries::{Entries, lies_inside};
use super::placing::{place_starts, place_words};
use super::rules::free_tag_of_longer;
use super::shared::Tagger;
use super::token::Found;
use crate::dict::{DictMode, Matches};
use crate::engine::beam::Action;
use crate::engine::{OtherReading, Word};
use crate::simd::Vectors;
use crate::text::{Gap, Hint, Piece};

impl Tagger {
    /// Leaves the words of the first piece of `text` in the buffers, and returns its length.
    pub(super) fn analyse(&self, text: &str, buffers: &mut Buffers) -> usize {
        let len = self.search(text, buffers);
        self.join_names(text, buffers);
        len
    }

    /// The same for all of `lines`. Each line end makes two words with no text.
    pub(super) fn analyse_lines(&self, lines: &str, buffers: &mut Buffers) {
        self.read_lines(lines, &mut buffers.piece, &mut buffers.matches);
        self.apply_rules(lines, buffers);
        self.decode(buffers);
    }

    /// [`Self::analyse`] with no names joined.
    pub(super) fn search(&self, text: &str, buffers: &mut Buffers) -> usize {
        let len = self.read(text, &mut buffers.piece, &mut buffers.matches);
        self.apply_rules(text, buffers);
        self.decode(buffers);
        len
    }

    /// The same with the `other` reading of the engine's `words`. Unless it comes with its detour, it is forced.
    pub(super) fn search_otherwise(&self, text: &str, words: &[Word], other: &OtherReading, buffers: &mut Buffers) {
        self.read(text, &mut buffers.piece, &mut buffers.matches);
        self.apply_rules(text, buffers);
        if let Some(detour) = &other.detour {
            detour.apply(words, &mut buffers.words);
            place_words(self.vectors(), buffers.piece.spans(), &buffers.words, &mut buffers.found);
            return self.settle_exceptions(buffers);
        }
        let atom = &mut buffers.piece.atoms_mut()[usize::from(other.atom)];
        match other.action {
            Action::Append => atom.gap = Gap::Join,
            Action::Separate(tag) => {
                atom.gap = Gap::Cut;
                atom.hint = Hint::must_be(tag.0);
            }
        }
        self.decode(buffers);
    }

    fn vectors(&self) -> Vectors {
        self.model().alphabet.view().vectors
    }

    /// Finds the words of the piece that was read.
    fn decode(&self, buffers: &mut Buffers) {
        let Buffers { piece, matches, scratch, words, source, entries, found, .. } = buffers;
        found.clear();
        if piece.atoms().is_empty() {
            return;
        }
        if let Some(dictionary) = &self.shared.dictionary
            && (!matches.words.is_empty() || !matches.splits.is_empty() || dictionary.tags_characters)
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
            *source = Source::Entries;
            match self.shared.options.dict_mode {
                DictMode::Force | DictMode::Yield => {
                    if analysis.force() {
                        *source = Source::SeveralSearches;
                    }
                }
                DictMode::Prefer => analysis.prefer(),
            }
            place_starts(self.vectors(), piece.spans(), &entries.starts, found);
        } else {
            *source = Source::Engine;
            self.engine().decode(piece.atoms(), scratch, words);
            place_words(self.vectors(), piece.spans(), words, found);
        }
        self.settle_exceptions(buffers);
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

    /// Constrains the piece that was just read from `text`. What the user has said comes before the rules.
    fn apply_rules(&self, text: &str, buffers: &mut Buffers) {
        let Buffers { piece, matches, exceptions, .. } = buffers;
        self.shared.rules.constrain(&self.model().alphabet.view(), text, piece, exceptions);
        if self.shared.options.segmented {
            exceptions.clear();
            piece.join_unless_spaced();
            piece.atoms_mut().chunk_by_mut(|_, next| next.gap == Gap::Join).for_each(free_tag_of_longer);
        } else if self.shared.dictionary.is_some() {
            for split in &matches.splits {
                let inside = piece.atoms_mut()[split.range()][1..].iter_mut();
                inside.filter(|atom| atom.gap == Gap::Join).for_each(|atom| atom.gap = Gap::Cut);
            }
            if self.shared.options.dict_mode == DictMode::Yield {
                self.let_entries_yield(text, buffers);
            }
        }
    }

    /// Cuts out each mark that was allowed into a word, if the model made no such word and no entry holds the mark.
    fn settle_exceptions(&self, buffers: &mut Buffers) {
        let Buffers { piece, matches, exceptions, found, .. } = buffers;
        for exception in exceptions {
            let mark = exception.mark;
            let mut label = None;
            if let Some(dictionary) = &self.shared.dictionary {
                let is_in_entry = lies_inside(&matches.words, mark) || lies_inside(&matches.words, mark + 1);
                if is_in_entry {
                    continue;
                }
                label = dictionary.character_label(matches, mark);
            }
            exception.settle(piece.spans(), label, found);
        }
    }
}

//! Asks whether a tagger already has a word.

#[cfg(feature = "cli")]
use super::buffers::Buffers;
use super::shared::Tagger;
use crate::model::KnownWords;

impl Tagger {
    /// Whether the model or a dictionary has `word`.
    #[cfg(feature = "cli")]
    pub(crate) fn knows(&self, word: &str, buffers: &mut Buffers) -> bool {
        let Buffers { piece, matches, scratch, words, .. } = buffers;
        self.read(word, piece, matches);
        let all = 0..piece.atoms().len();
        let is_entry = self.shared.dictionary.is_some() && matches.words.iter().any(|entry| entry.range() == all);
        if all.is_empty() || is_entry {
            return is_entry;
        }
        self.engine().decode(piece.atoms(), scratch, words);
        self.engine().cut_evidence(scratch).is_some_and(|evidence| evidence.is_word(all)) || self.has_in_corpus(word)
    }

    /// Whether the model's gold corpus has it.
    pub(crate) fn has_in_corpus(&self, word: &str) -> bool {
        KnownWords::of(self.model()).get(&self.model().alphabet.view().fold(word)).is_some()
    }
}

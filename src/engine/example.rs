//! An annotated piece, which every engine learns from.

use super::Word;
use crate::model::TagId;
use crate::text::Atom;

#[derive(Clone, Debug, Default)]
pub struct Example {
    pub atoms: Vec<Atom>,
    pub words: Vec<Word>,
    /// In a paragraph, the end of each sentence.
    pub sentences: Vec<u16>,
}

impl Example {
    /// For each atom, the tag of the word that starts there.
    pub fn tags_by_atom(&self) -> Vec<Option<TagId>> {
        let mut tags = Vec::with_capacity(self.atoms.len() + 1);
        for word in &self.words {
            tags.push(Some(word.tag));
            tags.resize(word.end.into(), None);
        }
        tags
    }

    /// Each word's atoms, with its tag.
    pub fn tokens(&self) -> impl Iterator<Item = (&[Atom], TagId)> {
        let starts = [0].into_iter().chain(self.words.iter().map(|word| word.end));
        starts.zip(&self.words).map(|(start, word)| (&self.atoms[start.into()..word.end.into()], word.tag))
    }

    /// The first atom from `atom` on that starts a later sentence.
    pub fn next_sentence(&self, atom: usize) -> Option<usize> {
        self.sentences.iter().map(|&end| end.into()).find(|end| (atom..self.atoms.len()).contains(end))
    }
}

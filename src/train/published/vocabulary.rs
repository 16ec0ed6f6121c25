//! Builds the trie that gives words their ids.

use crate::engine::published::vocabulary::{Vocabulary, WordId, branch};
use crate::learn::TableBuilder;
use crate::model::Writer;
use crate::text::{Atom, Symbol};

#[derive(Default)]
pub struct VocabularyBuilder(TableBuilder);

impl VocabularyBuilder {
    pub fn view(&self) -> Vocabulary<'_> {
        Vocabulary(self.0.view())
    }

    /// The id of `word`, which gets one unless the ids have run out.
    pub fn add(&mut self, word: &[Atom]) -> WordId {
        let mut id = WordId::ROOT;
        for atom in word {
            id = self.add_branch(id, atom.symbol);
        }
        id
    }

    /// The same for `word` with one more symbol.
    pub fn add_branch(&mut self, word: WordId, symbol: Symbol) -> WordId {
        let found = self.view().step(word, symbol);
        let new = WordId(WordId::UNKNOWN.0 + 1 + self.0.len() as u32);
        if found.is_known() || !word.is_known() || new > WordId::LAST {
            return found;
        }
        self.0.insert(branch(word, symbol), new.0);
        new
    }

    pub fn write(&self, section: &str, writer: &mut Writer) {
        writer.required(section, self.0.view().0);
    }
}

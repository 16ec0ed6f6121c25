//! Tells the words that a model was trained on from the rest.

use crate::error::Result;
use crate::model::{Lexicon, Model};

pub struct Vocabulary<'a> {
    model: &'a Model,
    lexicon: Lexicon,
}

impl<'a> Vocabulary<'a> {
    pub fn of(model: &'a Model) -> Result<Self> {
        Ok(Self { model, lexicon: model.lexicon()? })
    }

    pub(super) fn knows(&self, word: &str) -> bool {
        self.lexicon.contains(&self.model.alphabet.view().fold(word))
    }
}

//! Gives each word of a piece the probability that it is right.

use super::buffers::{Buffers, Source};
use super::shared::Tagger;
use crate::engine::{Uncertainty, Word};
use crate::error::{Error, Result};
use crate::model::TagId;

/// Stands for a dictionary's tag whose label does not fit a [`TagId`]. No model has it.
const FOREIGN_TAG: TagId = TagId(u8::MAX);

impl Tagger {
    /// Whether the engine can give confidence and alternatives.
    pub(crate) fn has_confidence(&self) -> bool {
        self.engine().uncertainty().is_some()
    }

    /// Refuses a model that gives no confidence and no alternatives.
    pub(crate) fn require_confidence(&self) -> Result<()> {
        if self.has_confidence() {
            return Ok(());
        }
        let name = &self.model().name;
        Err(Error::Invalid(format!("{name} has no nbest and no confidence; they need the beam engine's fast features")))
    }

    /// The same as `analyse`, and leaves each word's confidence in the buffers.
    pub(super) fn analyse_with_confidence(
        &self,
        uncertainty: &dyn Uncertainty,
        text: &str,
        buffers: &mut Buffers,
    ) -> usize {
        let len = self.search(text, buffers);
        buffers.confidence.clear();
        if !buffers.found.is_empty() {
            if buffers.source == Source::SeveralSearches {
                self.engine().decode(buffers.piece.atoms(), &mut buffers.scratch, &mut buffers.words);
            }
            buffers.copy_found_to_words();
            uncertainty.confidence(
                buffers.piece.atoms(),
                &buffers.words,
                &mut buffers.scratch,
                &mut buffers.confidence,
            );
        }
        if self.shared.names.is_some() {
            self.join_names(text, buffers);
            buffers.join_confidence_of_names();
        }
        len
    }
}

impl Buffers {
    /// Makes the engine's words say what was found, which a dictionary may have changed.
    pub(super) fn copy_found_to_words(&mut self) {
        let spans = self.piece.spans();
        let mut end = 0;
        self.words.clear();
        for found in &self.found {
            end += spans[end..].iter().take_while(|span| span.end <= found.end).count();
            let tag = found.label.try_into().map_or(FOREIGN_TAG, TagId);
            self.words.push(Word::new(end as u16, tag));
        }
    }

    /// A name is only as sure as the least sure of its parts, which the engine's words still hold apart.
    fn join_confidence_of_names(&mut self) {
        let spans = self.piece.spans();
        let mut part = 0;
        for (index, joined) in self.found.iter().enumerate() {
            let mut least: f32 = 1.0;
            while let Some(word) = self.words.get(part)
                && spans[usize::from(word.end) - 1].end <= joined.end
            {
                least = least.min(self.confidence[part]);
                part += 1;
            }
            self.confidence[index] = least;
        }
        self.confidence.truncate(self.found.len());
    }
}

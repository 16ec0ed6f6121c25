//! Gives each word of a piece the probability that it is right.

use super::analysis::Buffers;
use super::shared::Tagger;
use crate::engine::{Judge, Word};
use crate::error::{Error, Result};
use crate::model::TagId;

impl Tagger {
    /// Whether the engine can give confidence and alternatives.
    pub(crate) fn can_judge(&self) -> bool {
        self.engine().judge().is_some()
    }

    /// Refuses a model that gives no confidence and no alternatives.
    pub(crate) fn require_confidence(&self) -> Result<()> {
        if self.can_judge() {
            return Ok(());
        }
        let name = &self.model().name;
        Err(Error::Invalid(format!("{name} has no nbest and no confidence; they need the beam engine's fast features")))
    }

    /// The same as `analyse`, and leaves each word's confidence in the buffers.
    pub(super) fn analyse_with_confidence(&self, judge: &dyn Judge, text: &str, buffers: &mut Buffers) -> usize {
        let len = self.search(text, None, buffers);
        buffers.confidence.clear();
        if !buffers.found.is_empty() {
            buffers.restate();
            judge.confidence(buffers.piece.atoms(), &buffers.words, &mut buffers.scratch, &mut buffers.confidence);
        }
        if self.join_names(text, buffers) {
            // A name is only as sure as the least sure of its parts.
            let Buffers { piece, words, found, confidence, .. } = buffers;
            let mut parts = words.iter().map(|word| piece.spans()[usize::from(word.end) - 1].end).zip(0..).peekable();
            for (index, name) in found.iter().enumerate() {
                let own = std::iter::from_fn(|| parts.next_if(|&(end, _)| end <= name.end));
                confidence[index] = own.map(|(_, part)| confidence[part]).fold(1.0, f32::min);
            }
            confidence.truncate(found.len());
        }
        len
    }
}

impl Buffers {
    /// Makes the engine's words say what was found, which a dictionary may have changed.
    pub(super) fn restate(&mut self) {
        let (spans, mut end) = (self.piece.spans(), 0);
        self.words.clear();
        self.words.extend(self.found.iter().map(|found| {
            end += spans[end..].iter().take_while(|span| span.end <= found.end).count();
            Word { end: end as u16, tag: TagId(found.label.try_into().unwrap_or(u8::MAX)) }
        }));
    }
}

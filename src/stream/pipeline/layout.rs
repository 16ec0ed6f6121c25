//! The options that shape the output.

use crate::error::Result;
use crate::format::{Format, Offsets};
use crate::tagger::Tagger;

/// All that the output depends on, beside the tagger and the text.
#[derive(Clone, Copy)]
pub struct Layout {
    pub format: Format,
    pub offsets: Offsets,
    /// Whether there is a result for each sentence instead of each line.
    pub sentences: bool,
    /// Only for a JSON format.
    pub extras: Extras,
}

impl Layout {
    /// A result for each line, with no extras.
    pub fn new(format: Format, offsets: Offsets) -> Self {
        Self { format, offsets, sentences: false, extras: Extras::default() }
    }

    /// Roughly how many bytes of output a byte of Chinese text gives.
    pub fn expansion(&self) -> usize {
        self.format.expansion() * (1 + self.extras.nbest)
    }
}

/// What a JSON result holds beside its tokens.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extras {
    /// How many analyses, if any.
    pub nbest: usize,
    pub confidence: bool,
}

impl Extras {
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    /// Refuses them if the model cannot give them.
    pub fn check(self, tagger: &Tagger) -> Result<()> {
        if self.is_empty() { Ok(()) } else { tagger.require_confidence() }
    }
}

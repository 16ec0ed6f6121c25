//! The options that shape the output.

use crate::analysis::KeywordOptions;
use crate::error::Result;
use crate::format::{Format, List, Offsets};
use crate::tagger::Tagger;

/// All that the output depends on, beside the tagger and the text.
#[derive(Clone, Copy)]
pub struct Layout {
    pub format: Format,
    pub offsets: Offsets,
    /// Whether there is a result for each sentence instead of each line.
    pub sentences: bool,
    pub extras: Extras,
}

impl Layout {
    /// A result for each line, with no extras.
    pub fn new(format: Format, offsets: Offsets) -> Self {
        Self { format, offsets, sentences: false, extras: Extras::default() }
    }

    /// Roughly how many bytes of output a byte of Chinese text gives.
    pub fn expansion(&self) -> usize {
        self.format.expansion() * (self.extras.lists().count() + self.extras.nbest)
    }
}

/// What a result holds beside its tokens, or in their place. Only JSON has room for more than one thing.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Extras {
    /// How many analyses, if any.
    pub nbest: usize,
    pub confidence: bool,
    pub terms: bool,
    pub keywords: Option<KeywordOptions>,
    /// Only with terms or keywords.
    pub omits_tokens: bool,
}

impl Extras {
    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    pub fn needs_confidence(self) -> bool {
        self.nbest > 0 || self.confidence
    }

    /// Refuses them if the model cannot give them.
    pub fn check(self, tagger: &Tagger) -> Result<()> {
        if self.needs_confidence() { tagger.require_confidence() } else { Ok(()) }
    }

    pub(super) fn lists(self) -> impl Iterator<Item = List> {
        let wanted = [!self.omits_tokens, self.terms, self.keywords.is_some()];
        [List::Tokens, List::Terms, List::Keywords].into_iter().filter(move |&list| wanted[list as usize])
    }

    pub(super) fn first_list(self) -> List {
        self.lists().next().unwrap_or(List::Tokens)
    }

    /// One of the lists, and no analyses.
    pub(super) fn only(self, list: List) -> Self {
        Self {
            nbest: 0,
            confidence: self.confidence,
            terms: list == List::Terms,
            keywords: self.keywords.filter(|_| list == List::Keywords),
            omits_tokens: list != List::Tokens,
        }
    }
}

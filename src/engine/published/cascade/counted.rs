//! The sub-models that are estimated by counting: the word and tag language models (section 4.1 of the paper) and the
//! word-tag co-occurrence model (section 4.2).

use crate::engine::published::vocabulary::{Vocabulary, WordId};
use crate::learn::ngram::{Ngrams, UNSEEN};
use crate::learn::{Cost, Slot, Table};
use crate::model::{Container, Section, TagId};

pub const VOCABULARY: &str = "cascade.vocabulary";
pub const WORD_LM: &str = "cascade.word-lm";
pub const TAG_LM: &str = "cascade.tag-lm";
pub const CO_OCCURRENCE: &str = "cascade.pairs";
pub const SECTIONS: [&str; 4] = [VOCABULARY, WORD_LM, TAG_LM, CO_OCCURRENCE];

pub type WordLm<'a> = Ngrams<'a, 3>;
pub type TagLm<'a> = Ngrams<'a, 4>;

/// A tag as the tag language model knows it.
#[inline]
pub fn tag_token(tag: TagId) -> u32 {
    UNSEEN + 1 + u32::from(tag.0)
}

/// What the co-occurrence model holds for a word and a tag that training saw together.
#[derive(Clone, Copy, Debug)]
pub struct CoOccurrence {
    /// Of P(tag | word).
    pub labelling: Cost,
    /// Of P(word | tag).
    pub generating: Cost,
}

pub struct StoredCountedModels {
    vocabulary: Section<Slot>,
    word_lm: Section<Slot>,
    tag_lm: Section<Slot>,
    co_occurrence: Section<Slot>,
}

impl StoredCountedModels {
    pub fn read(container: &Container) -> Result<Self, String> {
        Ok(Self {
            vocabulary: container.section(VOCABULARY)?,
            word_lm: container.section(WORD_LM)?,
            tag_lm: container.section(TAG_LM)?,
            co_occurrence: container.section(CO_OCCURRENCE)?,
        })
    }

    /// For many look-ups.
    pub fn view(&self) -> CountedModels<'_> {
        CountedModels {
            vocabulary: Vocabulary(Table(&self.vocabulary)),
            word_lm: Ngrams(Table(&self.word_lm)),
            tag_lm: Ngrams(Table(&self.tag_lm)),
            co_occurrence: Table(&self.co_occurrence),
        }
    }
}

#[derive(Clone, Copy)]
pub struct CountedModels<'a> {
    pub vocabulary: Vocabulary<'a>,
    pub word_lm: WordLm<'a>,
    pub tag_lm: TagLm<'a>,
    /// Keyed by [`WordId::with_tag`].
    pub co_occurrence: Table<'a>,
}

impl CountedModels<'_> {
    #[inline]
    pub fn co_occurrence(&self, word: WordId, tag: TagId) -> Option<CoOccurrence> {
        if !word.is_known() {
            return None;
        }
        let costs = self.co_occurrence.get(word.with_tag(tag));
        let [labelling, generating] = Cost::unpack(costs);
        (costs != 0).then_some(CoOccurrence { labelling, generating })
    }
}

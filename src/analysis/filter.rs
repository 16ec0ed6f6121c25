//! Says which words to leave out, by their tags and by a list of stop words.

use std::ops::Range;
use std::sync::Arc;

use super::folding::{Folded, fold_word};
use super::word_map::{Spelling, WordMap};
use crate::error::{Error, Result};
use crate::model::TagInfo;
use crate::text::Alphabet;

pub const UNIVERSAL_TAGS: [&str; 17] = [
    "ADJ", "ADP", "ADV", "AUX", "CCONJ", "DET", "INTJ", "NOUN", "NUM", "PART", "PRON", "PROPN", "PUNCT", "SCONJ",
    "SYM", "VERB", "X",
];

/// It names its tags, so that it fits any model.
#[derive(Clone, Default)]
pub struct Filter {
    /// If there are none, every tag is kept.
    pub(super) kept: Vec<String>,
    pub(super) dropped: Vec<String>,
    /// Folded.
    stopwords: Arc<WordMap<()>>,
    /// Tells one list of stop words from another, whatever their order.
    stopwords_sum: u32,
}

impl Filter {
    pub fn names_tags(&self) -> bool {
        !self.kept.is_empty() || !self.dropped.is_empty()
    }

    #[inline]
    pub fn has_stopwords(&self) -> bool {
        self.stopwords.len() > 0
    }

    #[cfg(feature = "cli")]
    pub fn is_empty(&self) -> bool {
        !self.names_tags() && !self.has_stopwords()
    }

    pub(super) fn allows_tag(&self, tag: &TagInfo) -> bool {
        let is_among = |names: &[String]| names.iter().any(|name| is_called(tag, name));
        (self.kept.is_empty() || is_among(&self.kept)) && !is_among(&self.dropped)
    }

    pub(super) fn add_stopwords(&mut self, alphabet: &Alphabet, words: impl IntoIterator<Item = impl AsRef<str>>) {
        let stopwords = Arc::make_mut(&mut self.stopwords);
        let mut folded = String::new();
        for word in words {
            folded.clear();
            fold_word(alphabet, word.as_ref(), &mut folded);
            stopwords.get_or_insert_with(Spelling::new(folded.as_bytes()), || {
                self.stopwords_sum = self.stopwords_sum.wrapping_add(crc32fast::hash(folded.as_bytes()));
            });
        }
    }

    #[inline(always)]
    pub(super) fn is_stopword(&self, folded: Spelling) -> bool {
        self.has_stopwords() && self.stopwords.get(folded).is_some()
    }

    #[inline(always)]
    pub(super) fn has_stopword_at(&self, text: &mut Folded, range: Range<usize>) -> bool {
        self.has_stopwords() && self.is_stopword(text.word(range))
    }

    /// Equal for two filters only if they leave out the same. Checkpoints hold a hash of it.
    #[cfg(feature = "cli")]
    pub fn identity(&self) -> String {
        format!("keep {:?}, drop {:?}, stop words {:08x}", self.kept, self.dropped, self.stopwords_sum)
    }
}

fn is_called(tag: &TagInfo, name: &str) -> bool {
    tag.name.eq_ignore_ascii_case(name) || tag.upos_or_other().eq_ignore_ascii_case(name)
}

/// The names in `lists`, each of which may hold several with commas between. They must be among `tags`, or universal.
pub fn tag_names(lists: impl IntoIterator<Item = impl AsRef<str>>, tags: &[TagInfo]) -> Result<Vec<String>> {
    let is_tag = |name: &str| tags.iter().any(|tag| tag.name.eq_ignore_ascii_case(name));
    let is_universal = |name: &str| UNIVERSAL_TAGS.iter().any(|tag| tag.eq_ignore_ascii_case(name));
    let has_universal_tags = tags.iter().any(|tag| tag.upos.is_some());
    let mut names = Vec::new();
    for list in lists {
        let list = list.as_ref();
        // In some corpora a comma is a tag.
        let parts = if is_tag(list) { vec![list] } else { list.split([',', '，', '、', ' ']).collect() };
        for name in parts.into_iter().filter(|name| !name.is_empty()) {
            let is_known = is_tag(name) || (has_universal_tags && is_universal(name));
            if !is_known {
                let known = Vec::from_iter(tags.iter().map(|tag| &*tag.name)).join(" ");
                let others = if has_universal_tags { ", and the universal ones, such as NOUN" } else { "" };
                let name = crate::text::excerpt(name);
                return Err(Error::Invalid(format!("there is no tag {name}; the tags are {known}{others}")));
            }
            names.push(name.to_ascii_lowercase());
        }
    }
    names.sort_unstable();
    names.dedup();
    Ok(names)
}

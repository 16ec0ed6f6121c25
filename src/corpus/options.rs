//! The choices in how a corpus is read.

use super::data::UNTAGGED;
use super::tags::{is_upos, modern_upos};
use crate::io::Encoding;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum CorpusFormat {
    /// word/TAG, a sentence a line
    Slash,
    /// word_TAG, a sentence a line
    Underscore,
    /// Words with no tags, a sentence a line
    Words,
    /// CoNLL-U
    Conllu,
    /// Bracketed trees, as in the Penn Chinese Treebank
    Trees,
    /// word#TAG, a sentence a line
    Hash,
    /// A word and its tag on each line, or a character and its place in a word
    Columns,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum TagColumn {
    /// The universal tags
    #[default]
    Upos,
    /// The treebank's own tags
    Xpos,
}

impl TagColumn {
    /// The column of CoNLL-U that can be compared with this tag set. A stray tag does not change it.
    pub fn like<'a>(tags: impl Iterator<Item = &'a str>) -> Self {
        let tags = Vec::from_iter(tags.filter(|&tag| tag != UNTAGGED));
        let universal = tags.iter().filter(|tag| is_upos(modern_upos(tag))).count();
        if 2 * universal >= tags.len() { Self::Upos } else { Self::Xpos }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ReadOptions {
    /// Detected if not given.
    pub format: Option<CorpusFormat>,
    /// Detected if not given.
    pub encoding: Option<Encoding>,
    pub column: TagColumn,
    /// Skip a tag that has no word, which is how some taggers print a space.
    pub skip_empty_words: bool,
}

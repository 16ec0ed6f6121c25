//! The choices that a user has about dictionaries. A variant's doc comment is also its help on the command line.

/// The layout of a user dictionary's lines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum DictFormat {
    /// A word, then optionally a frequency, then optionally a tag
    Jieba,
    /// A word, then optionally a tab and a tag
    Pkuseg,
    /// A word alone
    Thulac,
    /// A word, then pairs of a tag and its frequency
    Hanlp,
    /// The words of a phrase, each as word/TAG
    Lac,
}

/// How much a user dictionary's entries count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum DictMode {
    /// Entries are always words
    #[default]
    Force,
    /// Entries are evidence that the model can overrule; for big general word lists
    Prefer,
    /// Entries are words, except where they would break a longer word that the model knows
    Yield,
}

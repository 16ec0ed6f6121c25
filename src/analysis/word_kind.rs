//! The coarse part of speech of each tag, which is all that keywords and new words need.

use crate::model::TagInfo;

/// In both scripts. It is tagged as the other suffixes are, but it is grammar and no part of a term.
pub const PLURAL_SUFFIX: [&str; 2] = ["们", "們"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordKind {
    Noun,
    /// A person's name, or one part of it.
    Name,
    /// A foreign word, or a string of letters.
    Letters,
    /// A suffix, or a noun that seldom stands alone.
    Morpheme,
    Verb,
    /// An adjective, or a prefix.
    Modifier,
    /// Any other word of an open class.
    OtherContent,
    /// A word of a closed class, a number, a time or a mark.
    Function,
}

impl WordKind {
    /// By the name of a tag of the People's Daily or the Chinese Treebank, or else by its universal tag. Any other tag
    /// is most likely a dictionary's name for a kind of thing.
    pub fn of(tag: &TagInfo) -> Self {
        let by_universal = || Self::named(tag.upos.as_deref()?);
        Self::named(&tag.name).or_else(by_universal).unwrap_or(Self::Noun)
    }

    fn named(name: &str) -> Option<Self> {
        Some(match &*name.to_ascii_lowercase() {
            "n" | "ns" | "nt" | "nz" | "vn" | "an" | "j" | "l" | "nn" | "noun" | "propn" => Self::Noun,
            "nr" => Self::Name,
            "nx" | "eng" | "fw" | "x" => Self::Letters,
            "ng" | "k" => Self::Morpheme,
            "v" | "vv" | "verb" => Self::Verb,
            "a" | "b" | "h" | "ag" | "bg" | "vg" | "jj" | "va" | "adj" => Self::Modifier,
            "s" | "z" | "i" | "vd" | "ad" | "tg" => Self::OtherContent,
            "c" | "d" | "e" | "f" | "m" | "o" | "p" | "q" | "r" | "t" | "u" | "w" | "y" | "dg" | "mg" | "rg" | "yg" => {
                Self::Function
            }
            "as" | "ba" | "cc" | "cd" | "cs" | "dec" | "deg" | "der" | "dev" | "dt" | "etc" | "ij" | "lb" | "lc"
            | "msp" | "od" | "on" | "pn" | "pu" | "sb" | "sp" | "vc" | "ve" => Self::Function,
            "adp" | "adv" | "aux" | "cconj" | "det" | "intj" | "num" | "part" | "pron" | "punct" | "sconj" | "sym" => {
                Self::Function
            }
            _ => return None,
        })
    }
}

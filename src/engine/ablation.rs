//! The parts of an engine that training can leave out, to measure what each is worth.

use super::beam;
use super::published::{cascade, crf_svm, stacked};

macro_rules! ablations {
    ($($engine:ident { $($(#[$help:meta])* $part:ident = $name:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[derive(strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
        pub enum Ablation {
            $($($(#[$help])* #[strum(to_string = $name)] $part,)*)*
        }

        impl Ablation {
            /// As the command line and a model's metadata spell it.
            pub fn name(self) -> &'static str {
                match self { $($(Self::$part => $name,)*)* }
            }

            /// The inverse of [`Self::names`].
            pub fn named(names: &[String]) -> Vec<Self> {
                let all = [$($(Self::$part,)*)*].into_iter();
                all.filter(|part| names.iter().any(|name| name == part.name())).collect()
            }

            /// The engine that has this part.
            pub fn engine(self) -> &'static str {
                match self { $($(Self::$part => $engine::NAME,)*)* }
            }
        }
    };
}

ablations! {
    beam {
        /// paper: update once, on the whole example
        EarlyUpdate = "early-update",
        /// paper: the limit on the length of each tag's words
        LongestWord = "longest-word",
        /// paper: the tags of frequent words, and the words of closed tags
        TagDictionary = "tag-dictionary",
        /// paper: the first characters of closed tags
        FirstCharacters = "first-characters",
        /// paper: keeping one separate action for each t0, t-1 and w-1
        Signature = "signature",
    }
    cascade {
        /// cascade: the templates that add the current character
        LexicalTarget = "lexical-target",
        /// cascade: the perceptron
        Perceptron = "perceptron",
        /// cascade: the word trigram model
        WordLm = "word-lm",
        /// cascade: the tag 4-gram model
        TagLm = "tag-lm",
        /// cascade: P(tag | word)
        Labelling = "labelling",
        /// cascade: P(word | tag)
        Generating = "generating",
        /// cascade: the number of words
        WordCount = "word-count",
    }
    stacked {
        /// stacked: the folds, so that the tagger learns from solvers that saw its text
        Stacking = "stacking",
    }
    crf_svm {
        /// crf-svm: the date, digit, letter and punctuation flags
        Flags = "flags",
    }
}

impl Ablation {
    /// In one order and once each, so that how they were given does not change a model's bytes.
    pub fn names(parts: &[Self]) -> Vec<String> {
        std::collections::BTreeSet::from_iter(parts.iter().map(|part| part.name().to_owned())).into_iter().collect()
    }
}

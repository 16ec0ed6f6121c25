//! The parts of an engine that training can leave out, to measure what each is worth.

use std::collections::BTreeSet;

use strum::VariantArray;

use super::beam;
use super::published::{cascade, crf_svm, stacked};

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Ablation {
    /// paper: update once, on the whole example
    EarlyUpdate,
    /// paper: the limit on the length of each tag's words
    LongestWord,
    /// paper: the tags of frequent words, and the words of closed tags
    TagDictionary,
    /// paper: the first characters of closed tags
    FirstCharacters,
    /// paper: keeping one separate action for each t0, t-1 and w-1
    Signature,
    /// cascade: the templates that add the current character
    LexicalTarget,
    /// cascade: the perceptron
    Perceptron,
    /// cascade: the word trigram model
    WordLm,
    /// cascade: the tag 4-gram model
    TagLm,
    /// cascade: P(tag | word)
    Labelling,
    /// cascade: P(word | tag)
    Generating,
    /// cascade: the number of words
    WordCount,
    /// stacked: the folds, so that the tagger learns from solvers that saw its text
    Stacking,
    /// crf-svm: the date, digit, letter and punctuation flags
    Flags,
}

impl Ablation {
    /// As the command line and a model's metadata spell it.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The engine that has this part.
    pub fn engine(self) -> &'static str {
        use Ablation::*;
        match self {
            EarlyUpdate | LongestWord | TagDictionary | FirstCharacters | Signature => beam::NAME,
            LexicalTarget | Perceptron | WordLm | TagLm | Labelling | Generating | WordCount => cascade::NAME,
            Stacking => stacked::NAME,
            Flags => crf_svm::NAME,
        }
    }

    /// In one order and once each, so that how they were given does not change a model's bytes.
    pub fn names(parts: &[Self]) -> Vec<String> {
        BTreeSet::from_iter(parts.iter().map(|part| part.name().to_owned())).into_iter().collect()
    }

    /// The inverse of [`Self::names`].
    pub fn named(names: &[String]) -> Vec<Self> {
        Self::VARIANTS.iter().copied().filter(|part| names.iter().any(|name| name == part.name())).collect()
    }
}

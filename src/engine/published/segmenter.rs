//! A segmenter that labels each character with its position in a word.

use super::classifier::{Buffers, Classifier};
use super::marks::obey_gap;
use super::templates::Templates;
use super::weights::WeightSections;
use crate::engine::Word;
use crate::learn::{Chain, Label};
use crate::model::{Container, TagId};
use crate::text::Atom;

pub const BEGIN: usize = 0;
pub const SINGLE: usize = 1;
pub const MIDDLE: usize = 2;
pub const END: usize = 3;
const AFTER_BEGIN: usize = 4;
const BEFORE_END: usize = 5;

/// The first so many labels start a word.
const STARTS: usize = 2;
/// Longer words have no pair of neighbouring labels that shorter ones lack.
const LONGEST_DISTINCT: usize = 6;

/// A set of position labels.
#[derive(Clone, Copy, Debug)]
pub enum Scheme {
    Bmes,
    /// Wu's E-BIES, which also marks the character after the beginning and the one before the end.
    Extended,
}

impl Scheme {
    /// By label.
    pub const fn names(self) -> &'static [&'static str] {
        match self {
            Self::Bmes => &["B", "S", "M", "E"],
            Self::Extended => &["B", "S", "I", "E", "BI", "IE"],
        }
    }

    /// The label of the atom `at` in a word of `len` atoms.
    fn label(self, at: usize, len: usize) -> usize {
        match self {
            _ if len == 1 => SINGLE,
            _ if at == 0 => BEGIN,
            _ if at == len - 1 => END,
            Self::Extended if at == 1 => AFTER_BEGIN,
            Self::Extended if at == len - 2 => BEFORE_END,
            _ => MIDDLE,
        }
    }

    /// The labels of a word of `len` atoms.
    pub fn labels(self, len: usize) -> impl Iterator<Item = Label> {
        (0..len).map(move |at| self.label(at, len) as Label)
    }

    /// Allows just the sequences that some words would give.
    pub fn chain(self) -> Chain {
        let mut inside_words = Vec::new();
        for len in 2..=LONGEST_DISTINCT {
            let labels = Vec::from_iter(self.labels(len).map(|label| Some(usize::from(label))));
            inside_words.extend(labels.windows(2).map(|pair| [pair[0], pair[1]]));
        }
        Chain::new(self.names().len(), &|previous, next| {
            let ends_word = previous.is_none_or(|label| label == SINGLE || label == END);
            let starts_word = next.is_none_or(|label| label < STARTS);
            (ends_word && starts_word) || inside_words.contains(&[previous, next])
        })
    }
}

pub struct Segmenter {
    pub classifier: Classifier,
    chain: Chain,
}

impl Segmenter {
    pub fn read(
        sections: WeightSections,
        container: &Container,
        templates: Templates,
        scheme: Scheme,
    ) -> Result<Self, String> {
        let classifier = Classifier::read(sections, container, templates, scheme.names().len())?;
        Ok(Self { chain: classifier.weighted(scheme.chain()), classifier })
    }

    /// Replaces `words` with the best cuts, all with the first tag, and returns their score.
    pub fn cut(&self, atoms: &[Atom], buffers: &mut Buffers, words: &mut Vec<Word>) -> f32 {
        self.classifier.score(atoms, buffers);
        for (atom, row) in atoms.iter().zip(buffers.scores.chunks_exact_mut(self.chain.labels())) {
            obey_gap(atom, row, STARTS);
        }
        let score = self.chain.decode(&mut buffers.scores, &mut buffers.path);
        words.clear();
        for end in 1..=atoms.len() {
            if buffers.path.get(end).is_none_or(|&next| usize::from(next) < STARTS) {
                words.push(Word::new(end as u16, TagId(0)));
            }
        }
        score
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::engine::published::spans::{every_analysis, spans};

    #[test]
    fn the_extended_labels_are_those_of_table_2() {
        let name = |label| Scheme::Extended.names()[usize::from(label)];
        let spell = |len| Vec::from_iter(Scheme::Extended.labels(len).map(name)).join(",");
        assert_eq!([1, 2, 3, 4, 5].map(spell), ["S", "B,E", "B,BI,E", "B,BI,IE,E", "B,BI,I,IE,E"]);
    }

    #[test]
    fn a_chain_has_one_path_for_each_way_to_cut() {
        for scheme in [Scheme::Bmes, Scheme::Extended] {
            for len in 1..=7 {
                let paths = scheme.chain().every_path(len, &[0.0; 42]);
                let allowed = paths.into_iter().filter(|(_, score)| *score == 0.0).map(|(path, _)| path);
                let labels =
                    |words: Vec<Word>| Vec::from_iter(spans(&words).flat_map(|word| scheme.labels(word.len())));
                assert_eq!(BTreeSet::from_iter(allowed), every_analysis(len, 1).into_iter().map(labels).collect());
            }
        }
    }
}

//! A segmenter that labels each character with its position in a word.

use super::classifier::{Buffers, Classifier};
use super::marks::obey_gap;
use super::spans;
use super::templates::Templates;
use super::vocabulary::Speller;
use super::weights::Sections;
use crate::engine::{Example, ListedWeight, Word};
use crate::learn::{Chain, Label, Ragged, Samples};
use crate::model::{Container, TagId};
use crate::text::Atom;

/// The first two labels of every scheme, B and S, start a word.
const STARTS: usize = 2;

/// A set of position labels.
#[derive(Clone, Copy, Debug)]
pub enum Scheme {
    Bmes,
    /// Wu's, which also marks the character after the beginning and the one before the end.
    Extended,
}

impl Scheme {
    pub const fn names(self) -> &'static [&'static str] {
        match self {
            Self::Bmes => &["B", "S", "M", "E"],
            Self::Extended => &["B", "S", "I", "E", "BI", "IE"],
        }
    }

    /// The labels of a word of `len` atoms.
    pub fn labels(self, len: usize) -> impl Iterator<Item = Label> {
        (0..len).map(move |at| match (at, len - 1 - at, self) {
            (0, 0, _) => 1,
            (0, ..) => 0,
            (_, 0, _) => 3,
            (1, _, Self::Extended) => 4,
            (_, 1, Self::Extended) => 5,
            _ => 2,
        })
    }

    /// Allows just the sequences that some words would give.
    pub fn chain(self) -> Chain {
        let words = Vec::from_iter((1..=6).map(|len| Vec::from_iter(self.labels(len).map(usize::from))));
        Chain::new(self.names().len(), |previous, next| {
            let cuts = previous.is_none_or(|label| label == 1 || label == 3) && next.is_none_or(|label| label < STARTS);
            cuts || words
                .iter()
                .flat_map(|word| word.windows(2))
                .any(|pair| [previous, next] == [pair[0], pair[1]].map(Some))
        })
    }

    pub fn samples<'a>(self, templates: &Templates, examples: impl Iterator<Item = &'a Example>) -> Samples {
        let (mut samples, mut keys) = (Samples::new(self.names().len()), Ragged::default());
        for example in examples {
            templates.extract(&example.atoms, &mut keys);
            let gold = spans(&example.words).flat_map(|word| self.labels(word.len()));
            samples.add(&keys, gold, example.sentences.iter().map(|&end| end.into()));
        }
        samples
    }
}

pub struct Segmenter {
    scheme: Scheme,
    classifier: Classifier,
    chain: Chain,
}

impl Segmenter {
    pub fn read(
        sections: Sections,
        container: &Container,
        templates: Templates,
        scheme: Scheme,
    ) -> Result<Self, String> {
        let classifier = Classifier::read(sections, container, templates, scheme.names().len())?;
        Ok(Self { scheme, chain: classifier.weighed(scheme.chain()), classifier })
    }

    /// Replaces `words` with the best cuts, all with the first tag, and returns their score.
    pub fn cut(&self, atoms: &[Atom], buffers: &mut Buffers, words: &mut Vec<Word>) -> f32 {
        self.classifier.score(atoms, buffers);
        for (atom, row) in atoms.iter().zip(buffers.scores.chunks_exact_mut(self.chain.labels())) {
            obey_gap(atom, row, STARTS);
        }
        let score = self.chain.decode(&mut buffers.scores, &mut buffers.path);
        let ends =
            (1..=atoms.len()).filter(|&end| buffers.path.get(end).is_none_or(|&next| usize::from(next) < STARTS));
        words.clear();
        words.extend(ends.map(|end| Word { end: end as u16, tag: TagId(0) }));
        score
    }

    pub fn list(&self, speller: &Speller, listed: &mut Vec<ListedWeight>) {
        self.classifier.list(speller, |label| self.scheme.names()[label].into(), listed);
    }
}

#[test]
fn the_extended_labels_are_those_of_table_2() {
    let spell =
        |len| Vec::from_iter(Scheme::Extended.labels(len).map(|label| Scheme::Extended.names()[usize::from(label)]));
    assert_eq!([1, 2, 3, 4, 5].map(|len| spell(len).join(",")), ["S", "B,E", "B,BI,E", "B,BI,IE,E", "B,BI,I,IE,E"]);
}

#[test]
fn a_chain_has_one_path_for_each_way_to_cut() {
    for (scheme, len) in
        [Scheme::Bmes, Scheme::Extended].into_iter().flat_map(|scheme| (1..=7).map(move |len| (scheme, len)))
    {
        let paths = scheme.chain().every_path(len, &[0.0; 42]).into_iter().filter(|(_, score)| *score == 0.0);
        let cuts = super::testing::every_analysis(len, 1).into_iter();
        let expected = cuts.map(|words| Vec::from_iter(spans(&words).flat_map(|word| scheme.labels(word.len()))));
        assert_eq!(std::collections::BTreeSet::from_iter(paths.map(|(path, _)| path)), expected.collect());
    }
}

//! The fine-grained sub-word tagger: a first-order max-margin Markov model (section 3.4 of the paper).

use std::ops::Range;

use super::labels::IobLabels;
use super::solvers::SubWord;
use crate::engine::Word;
use crate::engine::published::classifier::{Buffers, Classifier};
use crate::engine::published::fields::Token;
use crate::engine::published::marks::obey;
use crate::engine::published::spans::spans_ending_at;
use crate::engine::published::templates::Templates;
use crate::engine::published::vocabulary::{Vocabulary, WordId};
use crate::engine::published::weights::WeightSections;
use crate::learn::{Chain, Slot, Table};
use crate::model::{Container, Section};
use crate::text::Atom;

pub const WEIGHTS: WeightSections = WeightSections { features: "sub-word.features", cells: "sub-word.cells" };
pub const VOCABULARY: &str = "sub-word.vocabulary";
pub const SECTIONS: [&str; 3] = [WEIGHTS.features, WEIGHTS.cells, VOCABULARY];

/// Those of the widest window. A narrower one only leaves some of them with no weights.
pub fn templates() -> Templates {
    Templates::new(&[
        &["w-3", "w-2", "w-1", "w0", "w1", "w2", "w3"],
        &["w-3 w-2", "w-2 w-1", "w-1 w0", "w0 w1", "w1 w2", "w2 w3", "w-1 w1"],
        &["t-2", "t-1", "t0", "t1", "t2", "t-2 t-1", "t-1 t0", "t0 t1", "t1 t2", "t-1 t1", "t-2 t1"],
        &["prefix1(w0)", "prefix2(w0)", "prefix3(w0)", "suffix1(w0)", "suffix2(w0)", "suffix3(w0)"],
    ])
}

/// The atoms of each of `sub_words`.
pub fn spans(sub_words: &[SubWord]) -> impl Iterator<Item = Range<usize>> {
    spans_ending_at(sub_words.iter().map(|sub_word| sub_word.end))
}

/// Replaces `tokens` with those of `sub_words`.
pub fn read_tokens(
    atoms: &[Atom],
    sub_words: &[SubWord],
    mut id_of: impl FnMut(&[Atom]) -> WordId,
    tokens: &mut Vec<Token>,
) {
    tokens.clear();
    for (span, sub_word) in spans(sub_words).zip(sub_words) {
        let atoms = &atoms[span];
        tokens.push(Token { coarse_tag: sub_word.coarse_tag, ..Token::new(id_of(atoms), atoms) });
    }
}

pub struct SubWordTagger {
    pub classifier: Classifier,
    pub labels: IobLabels,
    chain: Chain,
    vocabulary: Section<Slot>,
}

impl SubWordTagger {
    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        let labels = IobLabels { tags };
        let classifier = Classifier::read(WEIGHTS, container, templates(), labels.count())?;
        let chain = classifier.weighted(labels.chain());
        Ok(Self { classifier, labels, chain, vocabulary: container.section(VOCABULARY)? })
    }

    pub fn vocabulary(&self) -> Vocabulary<'_> {
        Vocabulary(Table(&self.vocabulary))
    }

    /// Replaces `words` with the best bracketing and tagging of `sub_words`.
    pub fn tag(
        &self,
        atoms: &[Atom],
        sub_words: &[SubWord],
        tokens: &mut Vec<Token>,
        buffers: &mut Buffers,
        words: &mut Vec<Word>,
    ) {
        let vocabulary = self.vocabulary();
        read_tokens(atoms, sub_words, |word| vocabulary.find(word), tokens);
        self.classifier.score(tokens, buffers);
        let first_atoms = spans(sub_words).map(|span| atoms[span.start]);
        obey(first_atoms, &mut buffers.scores, self.labels.count(), self.labels.tags);
        self.chain.decode(&mut buffers.scores, &mut buffers.path);
        self.labels.bracket(&buffers.path, sub_words.iter().map(|sub_word| sub_word.end), words);
    }
}

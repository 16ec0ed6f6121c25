//! The sub-word tagger: a first-order max-margin Markov model (section 3.4 of the paper).

use std::ops::Range;

use super::solvers::SubWord;
use super::{bracket, label_name};
use crate::engine::names::Names;
use crate::engine::published::parts::classifier::{Buffers, Classifier};
use crate::engine::published::parts::marks::obey;
use crate::engine::published::parts::templates::{Field, Templates, Token};
use crate::engine::published::parts::vocabulary::{Speller, Vocabulary, admit, symbols};
use crate::engine::published::parts::weights::{Sections, Weights};
use crate::engine::published::parts::{Course, MARGIN_WORTH};
use crate::engine::{Example, ListedWeight, Word};
use crate::learn::{Chain, Label, Ragged, Samples, Slot, Table, TableBuilder, svm};
use crate::model::{Container, Section, Writer};
use crate::text::Atom;

const WEIGHTS: Sections = ["sub-word.features", "sub-word.cells"];
const VOCABULARY: &str = "sub-word.vocabulary";
pub const SECTIONS: [&str; 3] = [WEIGHTS[0], WEIGHTS[1], VOCABULARY];

const C: f32 = 0.5;

/// How many sub-words the features see on each side, and of how many they see the coarse tag.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub words: usize,
    pub tags: usize,
}

impl Window {
    /// The paper's choice.
    pub const BEST: Self = Self { words: 3, tags: 1 };
    pub const WIDEST: Self = Self { words: 3, tags: 2 };
}

/// Those of the widest window. A narrower one only leaves some of them with no weights.
fn templates() -> Templates {
    Templates::new(&[
        &["w-3", "w-2", "w-1", "w0", "w1", "w2", "w3"],
        &["w-3 w-2", "w-2 w-1", "w-1 w0", "w0 w1", "w1 w2", "w2 w3", "w-1 w1"],
        &["t-2", "t-1", "t0", "t1", "t2", "t-2 t-1", "t-1 t0", "t0 t1", "t1 t2", "t-1 t1", "t-2 t1"],
        &["prefix1(w0)", "prefix2(w0)", "prefix3(w0)", "suffix1(w0)", "suffix2(w0)", "suffix3(w0)"],
    ])
}

/// An I goes on with the tag before it.
fn chain(tags: usize) -> Chain {
    Chain::new(2 * tags, |previous, next| {
        next.is_none_or(|next| next < tags || previous.is_some_and(|previous| previous % tags == next - tags))
    })
}

fn spans(sub_words: &[SubWord]) -> impl Iterator<Item = Range<usize>> {
    sub_words.iter().scan(0, |start, one| Some(std::mem::replace(start, one.end.into())..one.end.into()))
}

fn read_tokens(atoms: &[Atom], sub_words: &[SubWord], mut id: impl FnMut(&[Atom]) -> u32, tokens: &mut Vec<Token>) {
    tokens.clear();
    tokens.extend(spans(sub_words).zip(sub_words).map(|(span, sub_word)| {
        let mut token = Token::new(id(&atoms[span.clone()]), &atoms[span]);
        token.coarse = sub_word.coarse;
        token
    }));
}

/// Where every solver missed a gold cut, a sub-word goes with the word that holds its first atom.
fn gold_labels(example: &Example, sub_words: &[SubWord], tags: usize) -> impl Iterator<Item = Label> {
    spans(sub_words).scan(None, move |previous, span| {
        let word = example.words.partition_point(|word| usize::from(word.end) <= span.start);
        let goes_on = previous.replace(word) == Some(word);
        Some((usize::from(goes_on) * tags + example.words[word].tag.index()) as Label)
    })
}

/// `sub_words` has those of each of the course's examples. Returns the number of weights.
pub fn train(course: &Course, sub_words: &[Vec<SubWord>], window: Window, writer: &mut Writer) -> usize {
    let reach = |field| if field == Field::Coarse { window.tags } else { window.words };
    let templates = templates().only(|part| part.offset.unsigned_abs() <= reach(part.field));
    let (mut samples, mut vocabulary) = (Samples::new(2 * course.tags), TableBuilder::default());
    let (mut tokens, mut keys) = (Vec::new(), Ragged::default());
    for (example, sub_words) in course.examples.iter().zip(sub_words) {
        read_tokens(&example.atoms, sub_words, |word| admit(&mut vocabulary, symbols(word)), &mut tokens);
        templates.extract(&tokens, &mut keys);
        let breaks = example.sentences.iter().map(|&end| sub_words.partition_point(|sub_word| sub_word.end <= end));
        samples.add(&keys, gold_labels(example, sub_words, course.tags), breaks);
    }
    writer.required(VOCABULARY, vocabulary.view().0);
    Weights::write(WEIGHTS, &svm::structured(&samples, &chain(course.tags), C, course.schedule), MARGIN_WORTH, writer)
}

pub struct SubWordTagger {
    classifier: Classifier,
    chain: Chain,
    vocabulary: Section<Slot>,
    tags: usize,
}

impl SubWordTagger {
    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        let classifier = Classifier::read(WEIGHTS, container, templates(), 2 * tags)?;
        Ok(Self {
            chain: classifier.weighed(chain(tags)),
            classifier,
            vocabulary: container.section(VOCABULARY)?,
            tags,
        })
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
        let vocabulary = Vocabulary(Table(&self.vocabulary));
        read_tokens(atoms, sub_words, |word| vocabulary.find(word), tokens);
        self.classifier.score(tokens, buffers);
        obey(spans(sub_words).map(|span| atoms[span.start]), &mut buffers.scores, 2 * self.tags, self.tags);
        self.chain.decode(&mut buffers.scores, &mut buffers.path);
        bracket(buffers.path.iter().copied().zip(sub_words.iter().map(|sub_word| sub_word.end)), self.tags, words);
    }

    pub fn list(&self, names: &Names, listed: &mut Vec<ListedWeight>) {
        let speller = Speller::new(names, Table(&self.vocabulary));
        self.classifier.list(&speller, |label| label_name(names, self.tags, label), listed);
    }
}

#[test]
fn the_chain_has_one_path_for_each_bracketing_and_tagging() {
    let paths = chain(3).every_path(4, &[0.0; 24]).into_iter().filter(|(_, score)| *score == 0.0);
    let (mut expected, mut words) = (crate::engine::published::parts::testing::every_analysis(4, 3), Vec::new());
    for (path, _) in paths {
        bracket(path.into_iter().zip(1..), 3, &mut words);
        expected.remove(expected.iter().position(|other| *other == words).unwrap());
    }
    assert!(expected.is_empty());
}

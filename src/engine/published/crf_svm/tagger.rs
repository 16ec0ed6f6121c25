//! The word tagger: one linear SVM for known and unknown words alike (section 3.2 of the paper).

use std::cmp::Reverse;

use crate::engine::names::Names;
use crate::engine::published::parts::classifier::{Buffers, Classifier};
use crate::engine::published::parts::marks::obey_tag;
use crate::engine::published::parts::templates::{BIAS, MOST_TAGS, Templates, Token};
use crate::engine::published::parts::vocabulary::{Speller, UNKNOWN, Vocabulary, admit, symbols};
use crate::engine::published::parts::weights::{Sections, Weights};
use crate::engine::published::parts::{Course, MARGIN_WORTH, spans};
use crate::engine::{Example, ListedWeight, Word};
use crate::learn::{Ragged, Samples, Slot, Table, TableBuilder, best_of, ngram, svm};
use crate::model::{Container, Section, TagId, Writer};
use crate::text::Atom;

const SVM: Sections = ["svm.features", "svm.cells"];
const VOCABULARY: &str = "svm.vocabulary";
const TAGS: &str = "svm.tags";
pub const SECTIONS: [&str; 4] = [SVM[0], SVM[1], VOCABULARY, TAGS];

/// Rarer words count as unknown, which is how the tagger learns what to do with those.
const LEAST_COUNT: u64 = 3;
const C: f32 = 0.15;

/// Table 4 of the paper.
fn templates() -> Templates {
    Templates::new(&[
        &[BIAS, "w-2", "w-1", "w0", "w1", "w2", "w-2 w-1", "w-1 w0", "w0 w1", "w1 w2"],
        &["w-2 w0", "w-1 w1", "w0 w2", "w1 w3", "tags(w0)", "tag(w0)"],
        &["prefix1(w-1)", "prefix2(w-1)", "prefix3(w-1)", "suffix1(w-1)", "suffix2(w-1)", "suffix3(w-1)"],
        &["prefix1(w0)", "prefix2(w0)", "prefix3(w0)", "suffix1(w0)", "suffix2(w0)", "suffix3(w0)"],
        &["prefix1(w1)", "prefix2(w1)", "prefix3(w1)", "suffix1(w1)", "suffix2(w1)", "suffix3(w1)"],
    ])
}

/// Replaces `tokens` with those of `words`. `tags` holds each known word's, by its id.
fn read_tokens(vocabulary: Vocabulary, tags: &[u64], atoms: &[Atom], words: &[Word], tokens: &mut Vec<Token>) {
    tokens.clear();
    tokens.extend(spans(words).map(|span| {
        let word = vocabulary.find(&atoms[span.clone()]);
        let tags = tags.get(word as usize).copied().unwrap_or_default();
        let mut token = Token::new(if tags == 0 { UNKNOWN } else { word }, &atoms[span]);
        token.tags = tags;
        token
    }));
}

/// The words that are not rare, and the commonest tags of each.
fn lexicon(examples: &[Example]) -> (TableBuilder, Vec<u64>) {
    let (mut vocabulary, tokens) = (TableBuilder::default(), examples.iter().flat_map(Example::tokens));
    let pairs = tokens.map(|(word, tag)| (u64::from(admit(&mut vocabulary, symbols(word))) << 8 | u64::from(tag.0), 1));
    let (mut counts, mut tags) = (ngram::added_up(pairs.collect()), Vec::new());
    for word in counts.chunk_by_mut(|a, b| a.0 >> 8 == b.0 >> 8) {
        let id = (word[0].0 >> 8) as usize;
        if id != UNKNOWN as usize && word.iter().map(|&(_, count)| count).sum::<u64>() >= LEAST_COUNT {
            word.sort_by_key(|&(_, count)| Reverse(count));
            let kept = word.len().min(MOST_TAGS);
            word[..kept].sort_unstable();
            tags.resize(id, 0);
            tags.push(word[..kept].iter().fold(0, |tags, &(pair, _)| tags << 8 | ((pair & 255) + 1)));
        }
    }
    (vocabulary, tags)
}

pub fn train(course: &Course, writer: &mut Writer) -> usize {
    let ((vocabulary, tags), templates) = (lexicon(course.examples), templates());
    let (mut samples, mut tokens, mut keys) = (Samples::new(course.tags), Vec::new(), Ragged::default());
    for Example { atoms, words, .. } in course.examples {
        read_tokens(Vocabulary(vocabulary.view()), &tags, atoms, words, &mut tokens);
        templates.extract(&tokens, &mut keys);
        samples.add(&keys, words.iter().map(|word| word.tag.0.into()), [].into_iter());
    }
    writer.required(VOCABULARY, vocabulary.view().0);
    writer.required(TAGS, &tags);
    Weights::write(SVM, &svm::multiclass(&samples, C, course.schedule), MARGIN_WORTH, writer)
}

pub struct WordTagger {
    classifier: Classifier,
    vocabulary: Section<Slot>,
    word_tags: Section<u64>,
    tags: usize,
}

impl WordTagger {
    pub fn read(container: &Container, tags: usize) -> Result<Self, String> {
        let classifier = Classifier::read(SVM, container, templates(), tags)?;
        Ok(Self { classifier, vocabulary: container.section(VOCABULARY)?, word_tags: container.section(TAGS)?, tags })
    }

    /// Sets the tag of each of `words`.
    pub fn tag(&self, atoms: &[Atom], tokens: &mut Vec<Token>, buffers: &mut Buffers, words: &mut [Word]) {
        read_tokens(Vocabulary(Table(&self.vocabulary)), &self.word_tags, atoms, words, tokens);
        self.classifier.score(tokens, buffers);
        let mut start = 0;
        for (word, row) in words.iter_mut().zip(buffers.scores.chunks_exact_mut(self.tags)) {
            obey_tag(&atoms[start], row, self.tags);
            (word.tag, start) = (TagId(best_of(row.iter().copied()).0 as u8), word.end.into());
        }
    }

    pub fn list(&self, names: &Names, listed: &mut Vec<ListedWeight>) {
        self.classifier.list(&Speller::new(names, Table(&self.vocabulary)), |tag| names.tag(tag).into(), listed);
    }
}

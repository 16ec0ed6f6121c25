//! The features of the outer model (section 4 of the paper), and the counted models behind them.

use super::lattice::Edge;
use crate::engine::names::Names;
use crate::engine::published::parts::SCALE;
use crate::engine::published::parts::vocabulary::{Speller, UNKNOWN, Vocabulary, admit, symbols};
use crate::engine::{Ablation, Example, ListedWeight};
use crate::learn::ngram::{EDGE, Ngrams, PER_NAT, Smoothing, UNSEEN, added_up, cost, pack, unpack};
use crate::learn::{Slot, Table, TableBuilder};
use crate::model::{Container, Section, TagId, Writer};

pub const SECTIONS: [&str; 4] = ["cascade.vocabulary", "cascade.word-lm", "cascade.tag-lm", "cascade.pairs"];

/// The perceptron's score is in updates, and the probabilities are in nats.
pub const FEATURES: [Ablation; 6] = [
    Ablation::Perceptron,
    Ablation::WordLm,
    Ablation::TagLm,
    Ablation::Labelling,
    Ablation::Generating,
    Ablation::WordCount,
];
pub type Features = [f32; FEATURES.len()];

/// ln P(tag | word) and ln P(word | tag) for a pair that training never saw.
const FLOORS: [f32; 2] = [-6.0, -12.0];

type WordModel<'a> = Ngrams<'a, 3>;
type TagModel<'a> = Ngrams<'a, 4>;

fn tag_token(tag: TagId) -> u32 {
    UNSEEN + 1 + u32::from(tag.0)
}

fn pair_key(word: u32, tag: TagId) -> u64 {
    u64::from(word) << 8 | u64::from(tag.0)
}

/// All that later features can see of an analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct History {
    words: u64,
    tags: u64,
}

impl History {
    pub fn start() -> Self {
        Self { words: WordModel::start(), tags: TagModel::start() }
    }
}

pub struct Knowledge([Section<Slot>; 4]);

impl Knowledge {
    pub fn write(examples: &[Example], tags: usize, writer: &mut Writer) {
        let mut vocabulary = TableBuilder::default();
        let mut ids = |example: &Example| {
            Vec::from_iter(example.tokens().map(|(word, tag)| (admit(&mut vocabulary, symbols(word)), tag)))
        };
        let texts = Vec::from_iter(examples.iter().map(&mut ids));
        let words = texts.iter().map(|text| text.iter().map(|&(word, _)| word));
        let tag_tokens = texts.iter().map(|text| text.iter().map(|&(_, tag)| tag_token(tag)));

        let counts = added_up(texts.iter().flatten().map(|&(word, tag)| (pair_key(word, tag), 1)).collect());
        let (mut pairs, mut of_tag) = (TableBuilder::with_capacity(counts.len()), vec![0; tags]);
        counts.iter().for_each(|&(key, count)| of_tag[usize::from(key as u8)] += count);
        for word in counts.chunk_by(|a, b| a.0 >> 8 == b.0 >> 8) {
            let of_word: u64 = word.iter().map(|&(_, count)| count).sum();
            for &(key, count) in word {
                pairs.insert(
                    key,
                    pack([of_word, of_tag[usize::from(key as u8)]].map(|all| cost(count as f64 / all as f64))),
                );
            }
        }
        let models =
            [WordModel::estimate(words, Smoothing::KneserNey), TagModel::estimate(tag_tokens, Smoothing::WittenBell)];
        for (name, table) in SECTIONS.into_iter().zip([&vocabulary, &models[0], &models[1], &pairs]) {
            writer.required(name, table.view().0);
        }
    }

    pub fn read(container: &Container) -> Result<Self, String> {
        let [vocabulary, words, tags, pairs] = SECTIONS.map(|name| container.section(name));
        Ok(Self([vocabulary?, words?, tags?, pairs?]))
    }

    pub fn view(&self) -> Sources<'_> {
        let [vocabulary, words, tags, pairs] = self.0.each_ref().map(|section| Table(section));
        Sources { vocabulary: Vocabulary(vocabulary), words: Ngrams(words), tags: Ngrams(tags), pairs }
    }
}

#[derive(Clone, Copy)]
pub struct Sources<'a> {
    pub vocabulary: Vocabulary<'a>,
    words: WordModel<'a>,
    tags: TagModel<'a>,
    pairs: Table<'a>,
}

impl Sources<'_> {
    #[inline]
    pub fn pair(&self, word: u32, tag: TagId) -> Option<[u16; 2]> {
        (word != UNKNOWN).then(|| self.pairs.get(pair_key(word, tag))).filter(|&costs| costs != 0).map(unpack)
    }

    /// The features of adding `edge` after `history`, and the history then. The `last` edge also ends the text.
    #[inline]
    pub fn step(&self, history: History, edge: &Edge, last: bool) -> (Features, History) {
        let tag = tag_token(edge.tag);
        let next =
            History { words: WordModel::after(history.words, edge.word), tags: TagModel::after(history.tags, tag) };
        let mut words = self.words.log_probability(history.words, edge.word);
        let mut tags = self.tags.log_probability(history.tags, tag);
        if last {
            words += self.words.log_probability(next.words, EDGE);
            tags += self.tags.log_probability(next.tags, EDGE);
        }
        let [labelling, generating] = edge.pair.map_or(FLOORS, |costs| costs.map(|cost| f32::from(cost) / -PER_NAT));
        ([edge.score / f32::from(SCALE), words, tags, labelling, generating, 1.0], next)
    }

    /// Adds every stored logarithm to `listed`.
    pub fn list(&self, names: &Names, listed: &mut Vec<ListedWeight>) {
        let speller = Speller::new(names, self.vocabulary.0);
        let mut add = |templates: [&'static str; 2], values: String, tag: Option<String>, costs| {
            let both = templates.into_iter().zip(unpack(costs)).filter(|&(_, cost)| cost != 0);
            listed.extend(
                both.map(|(template, cost)| ListedWeight::new(template, values.clone(), tag.clone(), -i32::from(cost))),
            );
        };
        for (key, costs) in self.words.0.entries() {
            let words = Vec::from_iter(WordModel::tokens(key).map(|word| speller.word(word.into())));
            add(["word-lm", "word-lm: back-off"], words.join(" "), None, costs);
        }
        for (key, costs) in self.tags.0.entries() {
            let name = |token: u32| match token.checked_sub(tag_token(TagId(0))) {
                Some(tag) => names.tag(tag as usize).into(),
                None => speller.word(token.into()),
            };
            add(["tag-lm", "tag-lm: back-off"], Vec::from_iter(TagModel::tokens(key).map(name)).join(" "), None, costs);
        }
        for (key, costs) in self.pairs.entries() {
            add(
                ["labelling", "generating"],
                speller.word(key >> 8),
                Some(names.tag(usize::from(key as u8)).into()),
                costs,
            );
        }
    }
}

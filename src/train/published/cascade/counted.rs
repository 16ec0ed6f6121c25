//! Estimates the cascade's two language models and its co-occurrence model (sections 4.1 and 4.2 of the paper).

use crate::engine::published::cascade::counted::{
    CO_OCCURRENCE, TAG_LM, TagLm, VOCABULARY, WORD_LM, WordLm, tag_token,
};
use crate::engine::published::vocabulary::WordId;
use crate::learn::smoothing::{Smoothing, estimate};
use crate::learn::{Cost, Count, Ragged, TableBuilder, tally};
use crate::model::Writer;
use crate::train::published::task::Task;
use crate::train::published::vocabulary::VocabularyBuilder;

pub fn train(task: &Task, writer: &mut Writer) {
    let mut vocabulary = VocabularyBuilder::default();
    let mut words = Ragged::default();
    let mut tags = Ragged::default();
    let mut pairs = Vec::new();
    for example in task.examples {
        for (atoms, tag) in example.tokens() {
            let word = vocabulary.add(atoms);
            words.items.push(word.0);
            tags.items.push(tag_token(tag));
            pairs.push(Count::once(word.with_tag(tag)));
        }
        words.close();
        tags.close();
    }
    vocabulary.write(VOCABULARY, writer);
    writer.required(WORD_LM, estimate(WordLm::ORDER, &words, Smoothing::KneserNey).view().0);
    writer.required(TAG_LM, estimate(TagLm::ORDER, &tags, Smoothing::WittenBell).view().0);
    writer.required(CO_OCCURRENCE, co_occurrence(&tally(pairs), task.tags).view().0);
}

/// The relative frequencies of each tag given a word, and of each word given a tag.
fn co_occurrence(pairs: &[Count], tags: usize) -> TableBuilder {
    let word_of = |pair: &Count| WordId::split_tag(pair.key).0;
    let tag_of = |pair: &Count| WordId::split_tag(pair.key).1;
    let mut tag_totals = vec![0; tags];
    for pair in pairs {
        tag_totals[tag_of(pair).index()] += pair.times;
    }
    let mut table = TableBuilder::with_capacity(pairs.len());
    for same_word in pairs.chunk_by(|a, b| word_of(a) == word_of(b)) {
        let word_total = Count::total(same_word);
        for pair in same_word {
            let labelling = Cost::of(pair.times as f64 / word_total as f64);
            let generating = Cost::of(pair.times as f64 / tag_totals[tag_of(pair).index()] as f64);
            table.insert(pair.key, Cost::pack([labelling, generating]));
        }
    }
    table
}

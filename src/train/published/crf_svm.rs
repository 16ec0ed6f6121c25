//! Trains the CRF-SVM pipeline: the CRF that cuts, then the SVM that tags gold words.

use std::cmp::Reverse;

use super::segmenter;
use super::task::Task;
use super::vocabulary::VocabularyBuilder;
use super::weights::{ONE_MARGIN, ONE_NAT, write_weights};
use crate::engine::published::crf_svm::tagger::{self, Lexicon};
use crate::engine::published::crf_svm::{CRF_SCHEME, CRF_WEIGHTS, crf_templates};
use crate::engine::published::fields::{Field, TagSet};
use crate::engine::published::vocabulary::WordId;
use crate::engine::{Ablation, Example};
use crate::learn::{Count, Ragged, Samples, crf, svm, tally};
use crate::model::Writer;

/// Of the SVM.
pub const EPOCHS: usize = 8;

/// Of the CRF's Gaussian prior.
const VARIANCE: f32 = 8.0;
const SVM_C: f32 = 0.15;
/// Rarer words count as unknown, which is how the tagger learns what to do with those.
const MIN_WORD_COUNT: u64 = 3;

/// Writes the engine's sections, and returns how many weights they hold.
pub fn train(task: &Task, writer: &mut Writer) -> usize {
    let crf_weights = train_segmenter(task, writer);
    let svm_weights = train_tagger(task, writer);
    crf_weights + svm_weights
}

fn train_segmenter(task: &Task, writer: &mut Writer) -> usize {
    const LABELS: usize = CRF_SCHEME.names().len();
    let templates = crf_templates().only(&|term| term.field != Field::Flag || task.uses(Ablation::Flags));
    let samples = segmenter::samples(CRF_SCHEME, &templates, &Vec::from_iter(task.examples));
    let learned = crf::train::<LABELS>(&samples, &CRF_SCHEME.chain(), VARIANCE, task.threads);
    write_weights(CRF_WEIGHTS, &learned, ONE_NAT, writer)
}

fn train_tagger(task: &Task, writer: &mut Writer) -> usize {
    let mut vocabulary = VocabularyBuilder::default();
    let tag_sets = tag_sets(task.examples, &mut vocabulary);
    vocabulary.write(tagger::VOCABULARY, writer);
    writer.required(tagger::TAG_SETS, &tag_sets);

    let lexicon = Lexicon { vocabulary: vocabulary.view(), tag_sets: &tag_sets };
    let templates = tagger::templates();
    let mut samples = Samples::new(task.tags);
    let mut tokens = Vec::new();
    let mut keys = Ragged::default();
    for Example { atoms, words, .. } in task.examples {
        lexicon.read_tokens(atoms, words, &mut tokens);
        templates.extract(&tokens, &mut keys);
        samples.add(&keys, words.iter().map(|word| word.tag.0.into()), [].into_iter());
    }
    write_weights(tagger::WEIGHTS, &svm::multiclass(&samples, SVM_C, task.schedule), ONE_MARGIN, writer)
}

/// Adds the words of `examples` to `vocabulary`, and returns by id the commonest tags of each that is not rare.
fn tag_sets(examples: &[Example], vocabulary: &mut VocabularyBuilder) -> Vec<TagSet> {
    let mut pairs = Vec::new();
    for (atoms, tag) in examples.iter().flat_map(Example::tokens) {
        pairs.push(Count::once(vocabulary.add(atoms).with_tag(tag)));
    }
    let word_of = |pair: &Count| WordId::split_tag(pair.key).0;
    let mut tag_sets = Vec::new();
    for same_word in tally(pairs).chunk_by(|a, b| word_of(a) == word_of(b)) {
        let word = word_of(&same_word[0]);
        if word.is_known() && Count::total(same_word) >= MIN_WORD_COUNT {
            tag_sets.resize(word.0 as usize, TagSet::EMPTY);
            tag_sets.push(commonest_tags(same_word));
        }
    }
    tag_sets
}

/// Of one word's `pairs`, which are in the order of their tags. Of equally common tags the first win.
fn commonest_tags(pairs: &[Count]) -> TagSet {
    let rank = |pair: &Count| (Reverse(pair.times), pair.key);
    let mut tags = TagSet::EMPTY;
    for pair in pairs {
        let ahead = pairs.iter().filter(|other| rank(other) < rank(pair)).count();
        if ahead < TagSet::CAPACITY {
            let (_, tag) = WordId::split_tag(pair.key);
            tags = tags.with(tag);
        }
    }
    tags
}

#[test]
fn it_keeps_the_contract_of_an_engine() {
    use super::testing::{check_contract, examples, model, task};
    use crate::engine::published::crf_svm::CrfSvm;

    check_contract(&CrfSvm::open(&model(|writer| train(&task(&examples(300)), writer))).unwrap());
}

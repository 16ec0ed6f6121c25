//! Trains the stacked engine's sub-word tagger, as a structured SVM (section 3.4 of the paper).

use crate::engine::Example;
use crate::engine::published::fields::Field;
use crate::engine::published::stacked::labels::IobLabels;
use crate::engine::published::stacked::solvers::SubWord;
use crate::engine::published::stacked::sub_word_tagger::{VOCABULARY, WEIGHTS, read_tokens, spans, templates};
use crate::engine::published::templates::Term;
use crate::learn::{Label, Ragged, Samples, svm};
use crate::model::Writer;
use crate::train::published::task::Task;
use crate::train::published::vocabulary::VocabularyBuilder;
use crate::train::published::weights::{ONE_MARGIN, write_weights};

const SVM_C: f32 = 0.5;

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

    fn contains(self, term: &Term) -> bool {
        let size = if term.field == Field::CoarseTag { self.tags } else { self.words };
        term.offset.unsigned_abs() <= size
    }
}

/// `sub_words` has those of each of the task's examples. Returns the number of weights.
pub fn train(task: &Task, sub_words: &[Vec<SubWord>], window: Window, writer: &mut Writer) -> usize {
    let labels = IobLabels { tags: task.tags };
    let templates = templates().only(&|term| window.contains(term));
    let mut samples = Samples::new(labels.count());
    let mut vocabulary = VocabularyBuilder::default();
    let mut tokens = Vec::new();
    let mut keys = Ragged::default();
    for (example, sub_words) in task.examples.iter().zip(sub_words) {
        read_tokens(&example.atoms, sub_words, |word| vocabulary.add(word), &mut tokens);
        templates.extract(&tokens, &mut keys);
        let breaks = example.sentences.iter().map(|&end| sub_words.partition_point(|sub_word| sub_word.end <= end));
        samples.add(&keys, gold_labels(example, sub_words, labels), breaks);
    }
    vocabulary.write(VOCABULARY, writer);
    write_weights(WEIGHTS, &svm::structured(&samples, &labels.chain(), SVM_C, task.schedule), ONE_MARGIN, writer)
}

/// Where every solver missed a gold cut, a sub-word goes with the word that holds its first atom.
fn gold_labels(example: &Example, sub_words: &[SubWord], labels: IobLabels) -> impl Iterator<Item = Label> {
    let mut previous_word = None;
    spans(sub_words).map(move |span| {
        let word = example.words.partition_point(|word| usize::from(word.end) <= span.start);
        let begins_word = previous_word != Some(word);
        previous_word = Some(word);
        labels.label(begins_word, example.words[word].tag)
    })
}

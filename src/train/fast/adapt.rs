//! Reads a `fast` model back as the start of more training, and gives it the words of the new examples.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};

use super::boundary_classifier::BoundaryWeights;
use super::counts::{CountedWord, count_words};
use super::cross_validation::InitialModel;
use super::folds::{ByFold, Fold};
use super::hyperparameters::{HANDFUL, Hyperparameters};
use super::lexicon::{Lexicon, MAX_CLASSES, takes_listed};
use super::material::Material;
use super::profile::UNLISTED;
use super::reranker::Reranker;
use super::tag_classifier::{TagRows, head_start};
use crate::engine::fast::boundary_features::{MAX_GAPS, Ngram};
use crate::engine::fast::buffers::INDICES;
use crate::engine::fast::indexed::{Feature, Table};
use crate::engine::fast::tables::Tables;
use crate::engine::fast::tag_classifier::{WORD, WORD_SLOTS};
use crate::engine::fast::word_class::{MAX_WORD, NO_TAG, Profile, WordClass};
use crate::text::Symbol;

/// A word of so many atoms seldom has a second tag.
const UNAMBIGUOUS_LEN: usize = 4;

/// The symbols and tags of `model` are the first of the material's.
pub fn initial_model(
    model: &Tables,
    material: Material,
    hyperparameters: Hyperparameters,
) -> Result<InitialModel, String> {
    let mut adapted =
        AdaptedLexicon::read(model, material.symbols).ok_or("the model file is damaged: its tables do not agree")?;
    // By length, the class for a word that only a list has.
    let listed_class = |len| adapted.most_like(Profile::listed(len, 1)).unwrap_or(WordClass::NONE);
    let listed_classes: [WordClass; MAX_WORD + 1] = std::array::from_fn(listed_class);

    for word in count_words(material) {
        let means_its_tag = material.examples.len() < HANDFUL && word.counts.is_in_gold();
        let may_be_sure = means_its_tag || word.symbols.len() >= UNAMBIGUOUS_LEN;
        adapted.add(word, may_be_sure, hyperparameters);
    }
    for word in material.lists.iter().flatten().filter(|word| takes_listed(word)) {
        adapted.words.entry(word.clone()).or_insert([listed_classes[word.len()]; _]);
    }

    let extras = &model.extras;
    Ok(InitialModel {
        lexicon: Lexicon {
            words: adapted.words.into_iter().collect(),
            profiles: adapted.profiles,
            crowded_out: adapted.crowded_out,
        },
        boundary_classifier: adapted.boundary_weights,
        boundary_reranker: Reranker::from_stored(&model.boundary_reranker, &extras.boundary_keys),
        tag_classifier: adapted.tag_rows,
        tag_reranker: Reranker::from_stored(&model.tag_reranker, &extras.tag_keys),
        confidence: Reranker::from_stored(&model.confidence, &extras.confidence_keys),
        trained_classes: adapted.trained_classes,
    })
}

/// The parts of a model that new words change.
struct AdaptedLexicon {
    words: BTreeMap<Vec<Symbol>, ByFold<WordClass>>,
    profiles: Vec<Profile>,
    boundary_weights: BoundaryWeights,
    tag_rows: TagRows,
    /// How many classes the model had.
    trained_classes: usize,
    crowded_out: usize,
    /// What [`Self::most_like`] has found.
    likest: HashMap<Profile, Option<WordClass>>,
}

impl AdaptedLexicon {
    /// `None` if the model's tables contradict each other.
    fn read(model: &Tables, symbols: usize) -> Option<Self> {
        let profiles = model.extras.profiles.to_vec();
        let classes = model.extras.class_weights.to_vec();
        let is_sound = (WordClass::FIRST_WORD.index()..INDICES).contains(&profiles.len())
            && classes.len() == profiles.len()
            && model.symbols() <= symbols
            && profiles.iter().flat_map(|profile| profile.tags()).all(|tag| tag.index() < model.tags);
        if !is_sound {
            return None;
        }

        let mut words = BTreeMap::new();
        let mut ngrams = BTreeMap::new();
        for (key, node) in model.trie_nodes() {
            if key.iter().any(|symbol| usize::from(symbol.0) >= symbols) {
                return None;
            }
            // A word's node holds its own weights plus those of its class.
            let mut of_class = [0; MAX_GAPS];
            if node.class.is_word() {
                of_class = *classes.get(node.class.index())?;
                words.insert(key.clone(), [node.class; _]);
            }
            let sums = node.weights.unpack(key.len());
            let own: [i16; MAX_GAPS] = std::array::from_fn(|gap| i16::from(sums[gap]) - i16::from(of_class[gap]));
            if let Some(ngram) = Ngram::new(&key).filter(|_| own != [0; MAX_GAPS]) {
                ngrams.insert(ngram, own);
            }
        }
        Some(Self {
            words,
            trained_classes: profiles.len(),
            crowded_out: 0,
            likest: HashMap::new(),
            profiles,
            boundary_weights: BoundaryWeights { ngrams, classes, shapes: Box::new(*model.shape_weights.array()) },
            tag_rows: model.tag_classifier_rows().map(|(feature, row)| (feature, row.to_vec())).collect(),
        })
    }

    /// Takes in a word of the examples. One with a tag that its class would not expect gets a class to itself, so that
    /// what it teaches does not spill over to other words.
    ///
    /// If it is new, has one tag and `may_be_sure`, that tag is taken for granted, whatever its atoms suggest.
    fn add(&mut self, word: CountedWord, may_be_sure: bool, hyperparameters: Hyperparameters) {
        let Some(mut wanted) = Profile::of(word.symbols.len(), UNLISTED, &word.counts, hyperparameters) else { return };
        let old_class = self.words.get(&word.symbols).map_or(WordClass::NONE, |classes| classes[Fold::FINISHED.0]);
        let is_new = self.profiles[old_class.index()].usual == NO_TAG;
        if is_new && may_be_sure && word.counts.tags().all(|tag| tag == wanted.usual) {
            wanted.second = Profile::SURE;
        }
        let Some(mut class) = (if is_new { self.most_like(wanted) } else { Some(old_class) }) else { return };

        let profile = self.profiles[class.index()];
        if word.counts.tags().any(|tag| tag != profile.usual) || (wanted.is_sure() && !profile.is_sure()) {
            if !is_new && profile.is_own() {
                self.profiles[class.index()] = profile.unsure();
            } else if self.profiles.len() >= MAX_CLASSES {
                self.crowded_out += 1;
            } else {
                class = self.copy(class);
                if is_new {
                    self.tag_rows.insert(WORD.feature(class.0), head_start(wanted));
                }
                if wanted.is_sure() {
                    self.profiles[class.index()] = Profile { usual: wanted.usual, second: Profile::SURE, ..profile };
                }
            }
        }
        // A new word stays unknown to the one fold that has it, or training would forget that there are such words.
        // A long one is kept whole as it is, and has nothing to teach but to join.
        let is_long = word.symbols.len() > MAX_WORD;
        let is_known_to = |fold| !is_new || is_long || word.counts.outside(fold).tokens() > 0;
        let classes = Fold::each(|fold| if is_known_to(fold) { class } else { old_class });
        self.words.insert(word.symbols, classes);
    }

    /// The class of the old model that best stands for a word with this profile.
    fn most_like(&mut self, wanted: Profile) -> Option<WordClass> {
        // What matters most comes first.
        let likeness = |&class: &WordClass| {
            let profile = self.profiles[class.index()];
            (
                !profile.is_own(),
                (profile.usual == NO_TAG) == (wanted.usual == NO_TAG),
                Reverse(profile.len.abs_diff(wanted.len)),
                profile.usual == wanted.usual,
                profile.is_sure() == wanted.is_sure(),
                (profile.list ^ wanted.list) & Profile::SILVER == 0,
                Reverse(profile.band.0.abs_diff(wanted.band.0.max(1))),
                Reverse(profile.tags().count()),
                Reverse(class),
            )
        };
        let classes = (WordClass::FIRST_WORD.0..self.trained_classes as u16).map(WordClass);
        *self.likest.entry(wanted).or_insert_with(|| classes.max_by_key(likeness))
    }

    /// A new class with the weights of `like`, whose tag is not taken for granted.
    fn copy(&mut self, like: WordClass) -> WordClass {
        let class = WordClass(self.profiles.len() as u16);
        self.profiles.push(self.profiles[like.index()].unsure());
        self.boundary_weights.classes.push(self.boundary_weights.classes[like.index()]);
        for slot in 0..WORD_SLOTS as u8 {
            let feature = |class: WordClass| Feature { table: Table::Words, key: class.0, slot };
            if let Some(row) = self.tag_rows.get(&feature(like)).cloned() {
                self.tag_rows.insert(feature(class), row);
            }
        }
        class
    }
}

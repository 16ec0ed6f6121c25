//! Holds one training run's state, and compiles its weights into a model's sections.

use super::fast::Thrift;
use super::lanes::chunks_for;
use super::pruning::Dictionaries;
use super::search::Limits;
use super::update::{Costs, Course, Learner, Method};
use super::{fast, paper};
use crate::engine::{Ablation, Example};
use crate::learn::{Average, Perceptron, Rate, Weight};
use crate::model::{SearchDefaults, TagId, Writer};

const LARGE_CORPUS_WORDS: usize = 500_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
pub enum FeatureSet {
    /// Looks ahead and uses a lexicon: more accurate, and far faster
    #[default]
    Fast,
    /// The 31 templates of Zhang and Clark (2010)
    Paper,
}

impl FeatureSet {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "fast",
            Self::Paper => "paper",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::Fast, Self::Paper].into_iter().find(|set| set.name() == name)
    }

    /// The settings that were tuned on the development sets, for a corpus of so many words.
    pub fn recipe(self, words: usize) -> Recipe {
        // A small corpus makes a small model, which is fast as it is and has no accuracy to spare.
        let large = words >= LARGE_CORPUS_WORDS;
        match self {
            Self::Fast => Recipe {
                features: self,
                epochs: if large { 6 } else { 10 },
                rate: Rate { step: 2, limit: fast::WEIGHT_LIMIT, patience: Some(10.0) },
                search: SearchDefaults { beam: 4, margin: Some(if large { 8 } else { 16 }) },
                // Wider, since the costs lift wrong actions in training.
                training_margin: Some(24),
                method: Method {
                    costs: Costs { missed_cut: 30, false_cut: 24, wrong_tag: 16 },
                    dropout: 26,
                    resume: true,
                    search_to_end: false,
                },
                weight_budget: Some(250_000),
                thrift: if large { Thrift::LARGE } else { Thrift::SMALL },
                closed_tags: None,
                without: Vec::new(),
            },
            Self::Paper => Recipe {
                features: self,
                epochs: 15,
                rate: Rate { step: 4, limit: i8::MAX, patience: None },
                search: SearchDefaults { beam: 16, margin: None },
                training_margin: None,
                method: Method::default(),
                weight_budget: None,
                thrift: Thrift::SMALL,
                closed_tags: None,
                without: Vec::new(),
            },
        }
    }
}

#[derive(Clone, Debug)]
pub struct Recipe {
    pub features: FeatureSet,
    pub epochs: usize,
    pub rate: Rate,
    pub search: SearchDefaults,
    pub(super) training_margin: Option<u16>,
    pub(super) method: Method,
    /// Past this many weights the weakest are dropped, and the rest are trained again.
    pub weight_budget: Option<usize>,
    /// For `fast` alone.
    pub(super) thrift: Thrift,
    /// Overrides the closed tags that the counts suggest, and turns the dictionary prunings on for `fast`.
    pub closed_tags: Option<Vec<TagId>>,
    /// For `paper` alone.
    pub without: Vec<Ablation>,
}

enum AnyCourse {
    Fast(fast::FastCourse),
    Paper(paper::PaperCourse),
}

pub struct Trainer<'a> {
    examples: &'a [Example],
    course: AnyCourse,
    dictionaries: Option<Dictionaries>,
    learner: Learner,
}

impl<'a> Trainer<'a> {
    pub fn new(
        examples: &'a [Example],
        symbols: usize,
        tags: usize,
        recipe: &Recipe,
        seed: u64,
        threads: usize,
    ) -> Self {
        let course = match recipe.features {
            FeatureSet::Fast => {
                AnyCourse::Fast(fast::FastCourse::new(examples, symbols, tags, recipe.thrift, seed, threads))
            }
            FeatureSet::Paper => AnyCourse::Paper(paper::PaperCourse::new(examples, symbols, tags)),
        };
        let closed = recipe.closed_tags.as_deref();
        let prunes = recipe.features == FeatureSet::Paper || closed.is_some();
        let dictionaries = prunes.then(|| Dictionaries::count(examples, tags, closed, &recipe.without));
        let (beam, signature) = (recipe.search.beam, !recipe.without.contains(&Ablation::Signature));
        let limits = Limits { tags, beam, margin: recipe.training_margin, scale: recipe.rate.step, signature };
        let method = Method { search_to_end: recipe.without.contains(&Ablation::EarlyUpdate), ..recipe.method };
        let learner = Learner::new(Perceptron::new(chunks_for(tags), recipe.rate), limits, method);
        Self { examples, course, dictionaries, learner }
    }

    /// Learns from one example, and returns the number of updates.
    pub fn learn(&mut self, index: usize, salt: u64) -> usize {
        let (example, pruning) = (&self.examples[index], self.dictionaries.as_ref().map(Dictionaries::view));
        match &mut self.course {
            AnyCourse::Fast(course) => {
                course.open(index, example);
                self.learner.learn(course, pruning, example, salt)
            }
            AnyCourse::Paper(course) => self.learner.learn(course, pruning, example, salt),
        }
    }

    pub fn averages(&self) -> Vec<Average> {
        self.learner.perceptron.averages()
    }

    /// Starts again from `survivors`; no other weight is learned from now on.
    pub fn restrict_to(&mut self, survivors: &[Average]) {
        self.learner.perceptron = self.learner.perceptron.restricted_to(survivors);
    }

    pub fn closed_tags(&self) -> Vec<TagId> {
        self.dictionaries.as_ref().map(Dictionaries::closed_tags).unwrap_or_default()
    }

    /// Writes the engine's sections for these sorted weights.
    pub fn compile(&self, weights: &[Weight], writer: &mut Writer) {
        let chunks = chunks_for(self.learner.limits.tags);
        match &self.course {
            AnyCourse::Fast(course) => course.compile(weights, chunks, writer),
            AnyCourse::Paper(course) => course.compile(weights, chunks, writer),
        }
        if let Some(dictionaries) = &self.dictionaries {
            dictionaries.write(writer);
        }
    }
}

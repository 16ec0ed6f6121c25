//! Holds one training run's state, and compiles its weights into a model's sections.

use super::lanes::chunks_for;
use super::pruning::Dictionaries;
use super::search::Limits;
use super::update::{Costs, Course, Learner, Method};
use super::{fast, paper};
use crate::engine::Example;
use crate::learn::{Average, Perceptron, Weight};
use crate::model::{SearchDefaults, TagId, Writer};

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

    /// The settings that were tuned on the development sets.
    pub fn recipe(self) -> Recipe {
        match self {
            Self::Fast => Recipe {
                features: self,
                epochs: 8,
                scale: 1,
                search: SearchDefaults { beam: 4, margin: Some(10) },
                // A little wider, since the costs lift wrong actions in training.
                training_margin: Some(12),
                method: Method {
                    costs: Costs { missed_cut: 8, false_cut: 6, wrong_tag: 4 },
                    dropout: 26,
                    resume: true,
                },
                limit: fast::WEIGHT_LIMIT,
                weight_budget: Some(250_000),
                closed_tags: None,
            },
            Self::Paper => Recipe {
                features: self,
                epochs: 15,
                scale: 4,
                search: SearchDefaults { beam: 16, margin: None },
                training_margin: None,
                method: Method::default(),
                limit: i8::MAX,
                weight_budget: None,
                closed_tags: None,
            },
        }
    }
}

#[derive(Clone, Debug)]
pub struct Recipe {
    pub features: FeatureSet,
    pub epochs: usize,
    /// How many units of weight make one update.
    pub scale: u8,
    pub search: SearchDefaults,
    pub(super) training_margin: Option<u16>,
    pub(super) method: Method,
    /// The largest weight.
    pub(super) limit: i8,
    /// Past this many weights the weakest are dropped, and the rest are trained again.
    pub weight_budget: Option<usize>,
    /// Overrides the closed tags that the counts suggest, and turns the dictionary prunings on for `fast`.
    pub closed_tags: Option<Vec<TagId>>,
}

pub(super) enum AnyCourse {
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
    pub fn new(examples: &'a [Example], symbols: usize, tags: usize, recipe: &Recipe) -> Self {
        let course = match recipe.features {
            FeatureSet::Fast => AnyCourse::Fast(fast::FastCourse::new(examples, symbols, tags)),
            FeatureSet::Paper => AnyCourse::Paper(paper::PaperCourse::new(examples, symbols)),
        };
        let closed = recipe.closed_tags.as_deref();
        let prunes = recipe.features == FeatureSet::Paper || closed.is_some();
        let dictionaries = prunes.then(|| Dictionaries::count(examples, tags, closed));
        let limits = Limits { tags, beam: recipe.search.beam, margin: recipe.training_margin, scale: recipe.scale };
        let learner =
            Learner::new(Perceptron::new(chunks_for(tags), recipe.scale as i8, recipe.limit), limits, recipe.method);
        Self { examples, course, dictionaries, learner }
    }

    /// Learns from one example, and returns the number of updates.
    pub fn learn(&mut self, index: usize, salt: u64) -> usize {
        let (example, pruning) = (&self.examples[index], self.dictionaries.as_ref().map(Dictionaries::view));
        match &mut self.course {
            AnyCourse::Fast(course) => {
                course.open(index, &example.atoms);
                self.learner.learn(course, pruning, example, salt)
            }
            AnyCourse::Paper(course) => self.learner.learn(course, pruning, example, salt),
        }
    }

    #[cfg(test)]
    pub(super) fn course(&mut self) -> &mut AnyCourse {
        &mut self.course
    }

    pub fn averages(&self) -> Vec<Average> {
        self.learner.perceptron.averages()
    }

    /// Starts again from `survivors`; no other weight is learned from now on.
    pub fn restrict_to(&mut self, survivors: &[Weight]) {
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

//! Holds one training run's state, and compiles its weights into a model's sections.

use super::fast::Material;
use super::lanes::chunks_for;
use super::pruning::Dictionaries;
use super::search::Limits;
use super::update::{Costs, Course, Learner, Method};
use super::{BeamEngine, Compiled, fast, paper};
use crate::engine::{Ablation, Example};
use crate::learn::{Average, Perceptron, Rate, Weight};
use crate::model::{Metadata, SearchDefaults, TagId, Writer};

const LARGE_CORPUS_WORDS: usize = 500_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray)]
#[strum(serialize_all = "kebab-case")]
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
                epochs: if large { 3 } else { 10 },
                rate: Rate { step: 1, limit: fast::WEIGHT_LIMIT, patience: Some(3.0) },
                search: SearchDefaults { beam: if large { 4 } else { 8 }, margin: Some(16) },
                // Wider, since the costs lift wrong actions in training.
                training_margin: Some(32),
                method: Method {
                    costs: Costs { missed_cut: 16, false_cut: 16, wrong_tag: 10 },
                    dropout: 26,
                    resume: true,
                    search_to_end: false,
                },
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
    /// Overrides the closed tags that the counts suggest, and turns the dictionary prunings on for `fast`.
    pub closed_tags: Option<Vec<TagId>>,
    /// For `paper` alone.
    pub without: Vec<Ablation>,
}

impl Recipe {
    /// For adapting a model with this `metadata`, which a [`BeamEngine`] has opened.
    pub fn adapting(metadata: &Metadata) -> Self {
        let fresh = FeatureSet::named(&metadata.features).unwrap_or_default().recipe(0);
        let without = Ablation::named(&metadata.training.without);
        // The search of `fast` only breaks ties, and has little to learn. That of `paper` has all of it to do.
        let patience = if fresh.features == FeatureSet::Fast { 0.05 } else { 0.5 };
        let rate = Rate { step: metadata.scale, patience: Some(patience), ..fresh.rate };
        Self { epochs: 2, rate, search: metadata.search, without, ..fresh }
    }
}

enum AnyCourse {
    Fast(Box<fast::FastCourse>),
    Paper(paper::PaperCourse),
}

pub struct Trainer<'a> {
    examples: &'a [Example],
    course: AnyCourse,
    dictionaries: Option<Dictionaries>,
    learner: Learner,
}

impl<'a> Trainer<'a> {
    pub fn new(material: Material<'a>, recipe: &Recipe) -> Self {
        let Material { examples, symbols, tags, .. } = material;
        let course = match recipe.features {
            FeatureSet::Fast => AnyCourse::Fast(fast::FastCourse::new(material).into()),
            FeatureSet::Paper => AnyCourse::Paper(paper::PaperCourse::new(examples, symbols, tags)),
        };
        let closed = recipe.closed_tags.as_deref();
        let prunes = recipe.features == FeatureSet::Paper || closed.is_some();
        let dictionaries = prunes.then(|| Dictionaries::count(examples, tags, closed, &recipe.without));
        Self::with(material, recipe, course, dictionaries)
    }

    /// Goes on from `parent`, whose symbols and tags are the first of the material's.
    pub fn adapting(parent: &BeamEngine, material: Material<'a>, recipe: &Recipe) -> Result<Self, String> {
        let Material { examples, symbols, tags, .. } = material;
        let (course, retag): (_, fn(u64, u8, u8) -> u64) = match &parent.compiled {
            Compiled::Fast(model) => {
                (AnyCourse::Fast(fast::FastCourse::adapting(model, material)?.into()), fast::retag)
            }
            Compiled::Paper(model) => {
                (AnyCourse::Paper(paper::PaperCourse::adapting(model, symbols, tags)), paper::retag)
            }
        };
        let dictionaries = parent.pruning.as_ref().map(|old| Dictionaries::widened(old.view(), examples, tags));
        let mut trainer = Self::with(material, recipe, course, dictionaries);
        // The boundary comes after the last tag, so new tags move it.
        let (old, new) = (parent.limits.tags as u8, tags as u8);
        let weights = parent.stored_weights().into_iter().map(|Weight { key, lane, value }| Average {
            key: retag(key, old, new),
            lane: if lane == old { new } else { lane },
            value: value.into(),
        });
        trainer.learner.perceptron = trainer.learner.perceptron.starting_from(&Vec::from_iter(weights));
        Ok(trainer)
    }

    fn with(material: Material<'a>, recipe: &Recipe, course: AnyCourse, dictionaries: Option<Dictionaries>) -> Self {
        let Material { examples, tags, .. } = material;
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
                course.open(index, example, pruning);
                self.learner.learn(&mut **course, pruning, example, salt)
            }
            AnyCourse::Paper(course) => self.learner.learn(course, pruning, example, salt),
        }
    }

    pub fn averages(&self) -> Vec<Average> {
        self.learner.perceptron.averages()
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

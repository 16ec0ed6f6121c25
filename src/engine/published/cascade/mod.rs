//! The cascaded linear model of Jiang and others (2008): a character perceptron inside an outer model of words and
//! tags, searched with a stack at each position.

pub mod counted;
pub mod lattice;
#[cfg(feature = "cli")]
mod listing;
pub mod outer;
pub mod perceptron;
pub mod stack;
pub mod sub_models;
pub mod viterbi;

use super::scale::Updates;
#[cfg(feature = "cli")]
use crate::engine::ListedWeight;
use crate::engine::beam::MAX_BEAM;
use crate::engine::{Engine, Word};
use crate::model::Model;
use crate::text::Atom;
use outer::{FeatureVector, StoredWeight};
use stack::{StackDecoder, Stacks};
use sub_models::SubModels;

pub const NAME: &str = "cascade";
pub const VERSION: u32 = 1;

#[derive(Default)]
pub struct Scratch {
    sub_models: sub_models::Scratch,
    stacks: Stacks,
    cut_score: f32,
}

pub struct Cascade {
    pub sub_models: SubModels,
    pub outer_weights: FeatureVector,
    beam: usize,
}

impl Cascade {
    pub fn open(model: &Model, beam: Option<usize>) -> Result<Self, String> {
        model.check_sections(&[&[outer::SECTION][..], &perceptron::SECTIONS, &counted::SECTIONS].concat())?;
        let search = &model.metadata.search;
        let beam = beam.unwrap_or(search.beam);
        let stored = model.container.section::<StoredWeight>(outer::SECTION)?;
        let outer_weights = match stored[..].try_into() {
            Ok(stored) if (1..=MAX_BEAM).contains(&beam) => FeatureVector::from_stored(stored),
            _ => return Err("the model file is damaged: its beam or its outer weights are out of range".into()),
        };
        let sub_models = SubModels::read(&model.container, model.metadata.tags.len(), search.margin)?;
        Ok(Self { sub_models, outer_weights, beam })
    }
}

impl Engine for Cascade {
    fn decode(&self, atoms: &[Atom], scratch: &mut crate::engine::Scratch, words: &mut Vec<Word>) {
        let scratch = &mut scratch.cascade;
        let decoder = StackDecoder {
            edges: self.sub_models.build_lattice(atoms, &mut scratch.sub_models, words),
            models: self.sub_models.counted.view(),
            weights: self.outer_weights,
            stack_size: self.beam,
            recombine: true,
        };
        decoder.run(&mut scratch.stacks);
        // The perceptron's weight in the outer model is one, so the outer score is in its unit too.
        scratch.cut_score = Updates(decoder.analysis(&scratch.stacks, 0, words)).score();
    }

    fn cut_score(&self, scratch: &crate::engine::Scratch, _: &[Word]) -> i32 {
        scratch.cascade.cut_score as i32
    }

    #[cfg(feature = "cli")]
    fn weights(&self, model: &Model) -> Vec<ListedWeight> {
        listing::list(&self.sub_models, self.outer_weights, model)
    }
}

//! The pipeline of Wu, Yang and Lin (2008): a CRF cuts, and a support vector machine tags each word.

pub mod tagger;

use super::classifier::Buffers;
use super::fields::Token;
use super::segmenter::{Scheme, Segmenter};
use super::templates::{PLAIN, Templates};
use super::weights::WeightSections;
use crate::engine::{Engine, Word};
use crate::model::Model;
use crate::text::Atom;
use tagger::WordTagger;

pub const NAME: &str = "crf-svm";
pub const VERSION: u32 = 1;

pub const CRF_WEIGHTS: WeightSections = WeightSections { features: "crf.features", cells: "crf.cells" };
pub const CRF_SCHEME: Scheme = Scheme::Extended;

/// Table 3 of the paper.
pub fn crf_templates() -> Templates {
    Templates::new(&[&PLAIN, &["flag0", "flag-1 flag0 flag1"]])
}

#[derive(Default)]
pub struct Scratch {
    buffers: Buffers,
    tokens: Vec<Token>,
    cut_score: f32,
}

pub struct CrfSvm {
    segmenter: Segmenter,
    tagger: WordTagger,
}

impl CrfSvm {
    pub fn open(model: &Model) -> Result<Self, String> {
        model.check_sections(&[&[CRF_WEIGHTS.features, CRF_WEIGHTS.cells][..], &tagger::SECTIONS].concat())?;
        Ok(Self {
            segmenter: Segmenter::read(CRF_WEIGHTS, &model.container, crf_templates(), CRF_SCHEME)?,
            tagger: WordTagger::read(&model.container, model.metadata.tags.len())?,
        })
    }
}

impl Engine for CrfSvm {
    fn decode(&self, atoms: &[Atom], scratch: &mut crate::engine::Scratch, words: &mut Vec<Word>) {
        let Scratch { buffers, tokens, cut_score } = &mut scratch.crf_svm;
        *cut_score = self.segmenter.cut(atoms, buffers, words);
        self.tagger.tag(atoms, tokens, buffers, words);
    }

    fn cut_score(&self, scratch: &crate::engine::Scratch, _: &[Word]) -> i32 {
        scratch.crf_svm.cut_score as i32
    }

    #[cfg(feature = "cli")]
    fn weights(&self, model: &Model) -> Vec<crate::engine::ListedWeight> {
        use super::listing::{Speller, list_classifier, list_segmenter};

        let names = crate::engine::names::Names::new(model);
        let mut listed = Vec::new();
        list_segmenter(&self.segmenter, CRF_WEIGHTS, CRF_SCHEME, &names, &mut listed);
        let speller = Speller::new(&names, self.tagger.lexicon().vocabulary.0);
        list_classifier(&self.tagger.classifier, tagger::WEIGHTS, &speller, &|tag| names.tag(tag).into(), &mut listed);
        listed.sort_unstable();
        listed
    }
}

//! The pipeline of Wu, Yang and Lin (2008): a CRF cuts, and a support vector machine tags each word.

mod tagger;

use super::parts::Course;
use super::parts::classifier::Buffers;
use super::parts::segmenter::{Scheme, Segmenter};
use super::parts::templates::{Field, PLAIN, Templates, Token};
use super::parts::vocabulary::Speller;
use super::parts::weights::{Sections, Weights};
use crate::engine::names::Names;
use crate::engine::{Ablation, Engine, ListedWeight, Word};
use crate::learn::{Table, crf};
use crate::model::{Model, Writer};
use crate::text::Atom;
use tagger::WordTagger;

pub const NAME: &str = "crf-svm";
pub const VERSION: u32 = 1;
pub const EPOCHS: usize = 8;

const CRF: Sections = ["crf.features", "crf.cells"];
const SCHEME: Scheme = Scheme::Extended;
const VARIANCE: f32 = 8.0;
/// What a nat is worth, in updates.
const NAT_WORTH: f32 = 2.0;

/// Table 3 of the paper.
fn templates() -> Templates {
    Templates::new(&[&PLAIN, &["flag0", "flag-1 flag0 flag1"]])
}

/// Writes the engine's sections, and returns how many weights they hold.
pub fn train(course: &Course, writer: &mut Writer) -> usize {
    let templates = templates().only(|part| part.field != Field::Flag || course.has(Ablation::Flags));
    let samples = SCHEME.samples(&templates, course.examples.iter());
    let learned = crf::train::<{ SCHEME.names().len() }>(&samples, &SCHEME.chain(), VARIANCE, course.threads);
    Weights::write(CRF, &learned, NAT_WORTH, writer) + tagger::train(course, writer)
}

#[derive(Default)]
pub struct Scratch {
    buffers: Buffers,
    tokens: Vec<Token>,
    merit: f32,
}

pub struct CrfSvm {
    segmenter: Segmenter,
    tagger: WordTagger,
}

impl CrfSvm {
    pub fn open(model: &Model) -> Result<Self, String> {
        model.check_sections(&[&CRF[..], &tagger::SECTIONS].concat())?;
        Ok(Self {
            segmenter: Segmenter::read(CRF, &model.container, templates(), SCHEME)?,
            tagger: WordTagger::read(&model.container, model.metadata.tags.len())?,
        })
    }
}

impl Engine for CrfSvm {
    fn decode(&self, atoms: &[Atom], scratch: &mut crate::engine::Scratch, words: &mut Vec<Word>) {
        let Scratch { buffers, tokens, merit } = &mut scratch.crf_svm;
        *merit = self.segmenter.cut(atoms, buffers, words);
        self.tagger.tag(atoms, tokens, buffers, words);
    }

    fn merit(&self, scratch: &crate::engine::Scratch, _: &[Word]) -> i32 {
        scratch.crf_svm.merit as i32
    }

    fn weights(&self, model: &Model) -> Vec<ListedWeight> {
        let (names, mut listed) = (Names::new(model), Vec::new());
        self.segmenter.list(&Speller::new(&names, Table(&[])), &mut listed);
        self.tagger.list(&names, &mut listed);
        listed.sort_unstable();
        listed
    }
}

#[test]
fn it_keeps_the_contract_of_an_engine() {
    use super::parts::testing::*;
    check_contract(&CrfSvm::open(&model(|writer| train(&course(&examples(300)), writer))).unwrap());
}

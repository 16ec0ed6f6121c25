//! What training any engine shares: the metadata, the sections of every model, and scoring on the development set.

use super::data::TrainingData;
use crate::corpus::Corpus;
use crate::engine::Ablation;
use crate::error::Result;
use crate::eval;
use crate::model::{CorpusInfo, DevScores, Metadata, Model, StoredAlphabet, TrainingInfo, Writer};
use crate::tagger::Tagger;

pub struct Job<'a> {
    pub data: &'a TrainingData,
    pub dev: Option<&'a Corpus>,
    pub seed: u64,
    pub threads: usize,
    pub corpus_name: Option<&'a str>,
    pub licence: Option<&'a str>,
}

impl Job<'_> {
    /// As much of the metadata as is known before training.
    pub(super) fn metadata(&self, engine: &str, engine_version: u32, without: &[Ablation]) -> Metadata {
        let data = self.data;
        Metadata {
            engine: engine.into(),
            engine_version,
            corpus: CorpusInfo {
                name: self.corpus_name.map(String::from),
                sentences: data.sentences,
                words: data.words,
                silver_words: data.silver_words,
            },
            licence: self.licence.map(String::from),
            training: TrainingInfo { seed: self.seed, without: Ablation::names(without), ..TrainingInfo::default() },
            tags: data.tags.clone(),
            usual_tags: data.usual_tags(),
            ..Metadata::default()
        }
    }

    /// The sections that come before the engine's own.
    pub(super) fn begin(&self, metadata: &Metadata) -> Writer {
        let mut writer = Writer::default();
        metadata.write(&mut writer);
        StoredAlphabet::write(&self.data.alphabet, &mut writer);
        writer
    }

    /// Adds the section that comes last, and returns the file.
    pub(super) fn finish(&self, mut writer: Writer) -> Vec<u8> {
        self.data.lexicon.write(&mut writer);
        writer.finish()
    }

    /// The compiled model is scored, so these are the figures that `eval` will give.
    pub(super) fn score(&self, model: Writer, dev: &Corpus) -> Result<DevScores> {
        let tagger = Tagger::builder().build_with(Model::from_bytes("new model", &self.finish(model))?)?;
        let report = eval::score_tagger(&tagger, dev, None, self.threads);
        Ok(DevScores { segmentation: report.segmentation.f1, joint: report.joint.map(|joint| joint.f1) })
    }
}

//! Loads a model and its user dictionaries.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::Arc;

use super::names::Names;
use super::options::Options;
use super::shared::{Shared, Tagger};
use crate::dict::{self, DictFormat, DictMode};
use crate::engine;
use crate::engine::beam::MAX_BEAM;
use crate::error::{Error, Result};
use crate::io::{Encoding, read_dictionary_text};
use crate::model::{Model, TagInfo};

/// Options for a [`Tagger`].
#[derive(Clone, Debug)]
#[must_use]
pub struct TaggerBuilder {
    model: PathBuf,
    mmap: bool,
    /// Each one's path, and its text if that is already read.
    dictionaries: Vec<(PathBuf, Option<String>)>,
    dict_format: Option<DictFormat>,
    dict_encoding: Option<Encoding>,
    text_encoding: Option<Encoding>,
    strict: bool,
    options: Options,
}

impl Tagger {
    /// Starts from the default options.
    pub fn builder() -> TaggerBuilder {
        TaggerBuilder::new()
    }
}

impl TaggerBuilder {
    pub(super) fn new() -> Self {
        let (mmap, dictionaries, dict_format, dict_encoding, text_encoding, strict, options) = Default::default();
        Self { model: "pku".into(), mmap, dictionaries, dict_format, dict_encoding, text_encoding, strict, options }
    }

    /// A built-in name (`pku`, the default, or `ud`) or a model file. A file called `pku` is `./pku`.
    pub fn model(self, model: impl Into<PathBuf>) -> Self {
        Self { model: model.into(), ..self }
    }

    /// How many hypotheses the search keeps, from 1 to 256. The default is the model's own.
    pub fn beam(mut self, beam: usize) -> Self {
        self.options.beam = Some(beam);
        self
    }

    /// Maps the model file instead of copying it, so that processes share its memory.
    ///
    /// Overwriting a mapped file kills the process; replace it by renaming.
    pub fn mmap(self, mmap: bool) -> Self {
        Self { mmap, ..self }
    }

    /// Adds a user dictionary of jieba, pkuseg, THULAC, HanLP or LAC. Later entries override earlier ones.
    pub fn dict(mut self, path: impl Into<PathBuf>) -> Self {
        self.dictionaries.push((path.into(), None));
        self
    }

    /// Adds a dictionary that is already in memory. `name` is for messages.
    pub(crate) fn dict_text(mut self, name: PathBuf, text: String) -> Self {
        self.dictionaries.push((name, Some(text)));
        self
    }

    /// The format of every dictionary. By default each file's is detected.
    pub(crate) fn dict_format(self, format: DictFormat) -> Self {
        Self { dict_format: Some(format), ..self }
    }

    /// Makes the dictionaries' entries evidence that the model can overrule, instead of law.
    pub fn prefer_dicts(mut self, prefer: bool) -> Self {
        self.options.dict_mode = if prefer { DictMode::Prefer } else { DictMode::Force };
        self
    }

    /// Takes the text as already cut at its whitespace, and only tags it.
    pub fn segmented(mut self, segmented: bool) -> Self {
        self.options.segmented = segmented;
        self
    }

    /// Makes one word of a surname and a given name, for models that tag both `nr`.
    pub fn join_names(mut self, join_names: bool) -> Self {
        self.options.join_names = join_names;
        self
    }

    /// The encoding of every dictionary that has no byte-order mark.
    pub(crate) fn dict_encoding(self, dict_encoding: Option<Encoding>) -> Self {
        Self { dict_encoding, ..self }
    }

    /// The encoding of the text to tag, which settles a doubt about a dictionary's.
    pub(crate) fn text_encoding(self, text_encoding: Option<Encoding>) -> Self {
        Self { text_encoding, ..self }
    }

    /// Makes an error of every warning about a dictionary.
    pub(crate) fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Loads and checks the model and the dictionaries. Lines that could be read in two ways are logged as warnings.
    ///
    /// # Errors
    ///
    /// If a file is missing or damaged, the model is too new, or the beam is out of range.
    pub fn build(&self) -> Result<Tagger> {
        if let Some(beam) = self.options.beam.filter(|beam| !(1..=MAX_BEAM).contains(beam)) {
            return Err(Error::Invalid(format!("the beam must be from 1 to {MAX_BEAM}, not {beam}")));
        }
        self.build_with(Model::open(&self.model, self.mmap)?)
    }

    pub(crate) fn build_with(&self, model: Model) -> Result<Tagger> {
        let engine = engine::open(&model, self.options.beam)?;
        if !model.alphabet.view().knows_whitespace() {
            return Err(model.error("the model file is damaged: it takes whitespace for text".into()));
        }
        let mut tags = model.metadata.tags.clone();
        let mut dictionary = None;
        if !self.dictionaries.is_empty() {
            let model_tags: Vec<&str> = model.metadata.tags.iter().map(|tag| &*tag.name).collect();
            let mut builder = dict::Builder::new(model.alphabet.view(), &model_tags);
            for (path, text) in &self.dictionaries {
                let text = match text {
                    Some(text) => Cow::from(text),
                    None => read_dictionary_text(path, self.dict_encoding, self.text_encoding, self.strict)?.into(),
                };
                builder.read(&path.display().to_string(), &text, self.dict_format, self.strict)?;
            }
            let (entries, new_tags) = builder.finish()?;
            tags.extend(new_tags.into_iter().map(|name| TagInfo { name, ..TagInfo::default() }));
            dictionary = Some(entries);
        }
        let names = if self.options.join_names { Names::new(&model) } else { None };
        let identity = format!(
            "model {:08x}, dictionaries {:08x?} as {:?}, {:?}",
            model.container.checksum(),
            dictionary.iter().flat_map(|found| &found.sources).map(|source| source.checksum).collect::<Vec<_>>(),
            self.dict_format,
            self.options,
        );
        let shared = Shared { model, engine, dictionary, names, tags: tags.into(), options: self.options, identity };
        Ok(Tagger { shared: Arc::new(shared) })
    }
}

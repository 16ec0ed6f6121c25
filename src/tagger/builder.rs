//! Gathers a tagger's options, and loads its model and its user dictionaries.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::names::{self, Names};
use super::options::{OptionKind, Options, with_declarations};
use super::rules::Rules;
#[cfg(feature = "cli")]
use super::shared::DictionaryFile;
use super::shared::{Shared, Tagger};
use crate::dict::{DictEntry, DictMode};
use crate::engine;
use crate::error::Result;
use crate::io::{Encoding, read_dictionary_text};
use crate::model::Model;

const DEFAULT_MODEL: &str = "pku";
/// What messages call a model that came as bytes and was given no name.
const UNNAMED_MODEL: &str = "<model>";

/// Options for a [`Tagger`].
///
/// Each option of `hanbeam tag` that affects tagging has a method of its name, and can be [`set`](Self::set) by name.
#[derive(Clone, Debug)]
#[must_use]
pub struct TaggerBuilder {
    model: Option<PathBuf>,
    dictionaries: Vec<DictSource>,
    text_encoding: Option<Encoding>,
    strict: bool,
    options: Options,
}

#[derive(Clone, Debug)]
enum DictSource {
    File(PathBuf),
    Text { name: String, text: String },
    Entries(Vec<DictEntry>),
}

impl Tagger {
    /// Starts from the default options.
    pub fn builder() -> TaggerBuilder {
        TaggerBuilder {
            model: None,
            dictionaries: Vec::new(),
            text_encoding: None,
            strict: false,
            options: Options::default(),
        }
    }
}

macro_rules! define_setters {
    ($(
        $(#[doc = $help:literal])+
        #[flag($($flag:tt)*)]
        $name:ident: $type:ty $(= $default:literal)?;
    )*) => {
        impl TaggerBuilder {$(
            $(#[doc = $help])+
            pub fn $name(mut self, $name: $type) -> Self {
                self.options.$name = $name.into();
                self
            }
        )*}
    };
}
with_declarations!(define_setters);

impl TaggerBuilder {
    /// A built-in name (`pku`, the default, or `ud`) or a model file. A file called `pku` is `./pku`.
    pub fn model(self, model: impl Into<PathBuf>) -> Self {
        Self { model: Some(model.into()), ..self }
    }

    /// Adds a word list, a CSV table, or a dictionary of jieba, HanLP, LAC, Rime and others. Later entries override earlier ones.
    pub fn dict(mut self, path: impl Into<PathBuf>) -> Self {
        self.dictionaries.push(DictSource::File(path.into()));
        self
    }

    /// Adds the text of a dictionary, which is read like a [file](Self::dict). `name` is for messages.
    pub fn dict_text(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.dictionaries.push(DictSource::Text { name: name.into(), text: text.into() });
        self
    }

    /// Adds a dictionary of entries. No format is involved, so a word may hold spaces, digits and slashes.
    pub fn dict_entries(mut self, entries: impl IntoIterator<Item = DictEntry>) -> Self {
        self.dictionaries.push(DictSource::Entries(entries.into_iter().collect()));
        self
    }

    /// Sets the [`dict_mode`](Self::dict_mode) to [`DictMode::Prefer`], or else to [`DictMode::Force`].
    pub fn prefer_dicts(self, prefer: bool) -> Self {
        self.dict_mode(if prefer { DictMode::Prefer } else { DictMode::Force })
    }

    /// Sets an option from text, such as a configuration file's: `set("dict_mode", "prefer")`.
    ///
    /// `name` is that of the option's method. The model and the dictionaries are not options.
    ///
    /// # Errors
    ///
    /// If there is no such option, or `value` is not of its [kind](Self::option_kind).
    pub fn set(mut self, name: &str, value: &str) -> Result<Self> {
        self.options.set(name, value)?;
        Ok(self)
    }

    /// What [`set`](Self::set) takes for the option `name`, if there is one.
    pub fn option_kind(name: &str) -> Option<OptionKind> {
        Options::kind_of(name)
    }

    /// The text of a dictionary file, decompressed and decoded as [`build`](Self::build) would do it.
    /// With [`dict_text`](Self::dict_text), it makes the same tagger where the file is out of reach.
    ///
    /// # Errors
    ///
    /// If the file is missing or damaged.
    pub fn read_dict(&self, path: impl AsRef<Path>) -> Result<String> {
        read_dictionary_text(path.as_ref(), self.options.dict_encoding, self.text_encoding, self.strict)
    }

    /// Loads and checks the model and the dictionaries. Lines that could be read in two ways are logged as warnings.
    ///
    /// # Errors
    ///
    /// If a file is missing or damaged, the model is too new, an entry is malformed, or the beam is out of range.
    pub fn build(&self) -> Result<Tagger> {
        self.options.check()?;
        let source = self.model.as_deref().unwrap_or(Path::new(DEFAULT_MODEL));
        self.build_with(Model::open(source, self.options.mmap)?)
    }

    /// Like [`build`](Self::build), from the contents of a model file, which it copies. Any [`model`](Self::model)
    /// that was given only names them in messages.
    ///
    /// # Errors
    ///
    /// As for `build`.
    pub fn build_from_bytes(&self, model: &[u8]) -> Result<Tagger> {
        self.options.check()?;
        let name = self.model.as_deref().unwrap_or(Path::new(UNNAMED_MODEL));
        self.build_with(Model::from_bytes(&name.to_string_lossy(), model)?)
    }

    pub(crate) fn build_with(&self, model: Model) -> Result<Tagger> {
        let options = self.options;
        let engine = engine::open(&model, options.beam)?;
        if !model.alphabet.view().knows_whitespace() {
            return Err(model.error("the model file is damaged: it takes whitespace for text".into()));
        }
        let mut shared = Shared {
            engine: engine.into(),
            rules: Arc::new(Rules::new(&model)),
            dictionary: None,
            #[cfg(feature = "cli")]
            dictionary_files: Vec::new(),
            names: if options.join_names { Names::new(&model).map(Arc::new) } else { None },
            tags: model.metadata.tags[..].into(),
            model: Arc::new(model),
            options,
        };
        if options.join_names && shared.names.is_none() {
            log::info!("{} has no tag {}, so no names are joined", shared.model.name, names::TAG);
        }
        if !self.dictionaries.is_empty() {
            self.load_dictionaries(&mut shared)?;
        }
        Ok(Tagger { shared: Arc::new(shared) })
    }

    fn load_dictionaries(&self, shared: &mut Shared) -> Result<()> {
        #[cfg(feature = "cli")]
        let files = &mut Vec::new();
        shared.add_entries(|builder| {
            for source in &self.dictionaries {
                let (name, text) = match source {
                    DictSource::File(path) => (&path.display().to_string(), &self.read_dict(path)?),
                    DictSource::Text { name, text } => (name, text),
                    DictSource::Entries(entries) => {
                        builder.add_entries(entries)?;
                        continue;
                    }
                };
                builder.add_text(name, text, self.options.dict_format, self.strict)?;
                #[cfg(feature = "cli")]
                files.push(DictionaryFile { name: name.clone(), checksum: crc32fast::hash(text.as_bytes()) });
            }
            Ok(())
        })?;
        #[cfg(feature = "cli")]
        shared.dictionary_files.append(files);
        Ok(())
    }
}

#[cfg(feature = "cli")]
impl TaggerBuilder {
    pub(crate) fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// The encoding of the text to tag, which settles a doubt about a dictionary's.
    pub(crate) fn text_encoding(self, text_encoding: Option<Encoding>) -> Self {
        Self { text_encoding, ..self }
    }

    /// Makes an error of every warning about a dictionary.
    pub(crate) fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }
}

//! Flags that several subcommands share.

use std::path::PathBuf;

use clap::builder::RangedU64ValueParser;

use crate::corpus::{CorpusFormat, ReadOptions, TagColumn};
use crate::dict::{DictFormat, DictMode};
use crate::engine::beam::MAX_BEAM;
use crate::error::Result;
use crate::format::{Format, Offsets};
use crate::io::Encoding;
use crate::tagger::{Tagger, TaggerBuilder};

const MAX_THREADS: usize = 1024;

pub fn from_one_to(max: usize) -> RangedU64ValueParser<usize> {
    RangedU64ValueParser::new().range(1..=max as u64)
}

#[derive(clap::Args)]
pub struct ModelFlag {
    /// A model file, or a built-in model: pku or ud [default: pku]
    #[arg(short, long, value_name = "MODEL")]
    pub model: Option<PathBuf>,
}

impl ModelFlag {
    pub fn apply(&self, builder: TaggerBuilder) -> TaggerBuilder {
        self.model.iter().fold(builder, TaggerBuilder::model)
    }
}

#[derive(clap::Args)]
pub struct SearchFlags {
    /// How many hypotheses the search keeps, from 1 to 256 [default: the model's own]
    #[arg(long, value_name = "N", value_parser = from_one_to(MAX_BEAM))]
    beam: Option<usize>,

    /// Map the model file instead of copying it, to share it between processes
    ///
    /// Overwriting a mapped file kills the process; replace it by renaming.
    #[arg(long)]
    pub mmap: bool,

    /// A user dictionary of jieba, pkuseg, THULAC, HanLP or LAC; repeat it for more, the later overriding
    #[arg(long = "dict", value_name = "FILE")]
    dicts: Vec<PathBuf>,

    /// The dictionaries' format [default: detected, for each file]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    dict_format: Option<DictFormat>,

    /// The dictionaries' encoding [default: detected, for each file]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    dict_encoding: Option<Encoding>,

    /// How much the dictionaries' entries count
    #[arg(long, value_name = "MODE", value_enum, default_value_t, ignore_case = true)]
    dict_mode: DictMode,

    /// Make one word of a surname and a given name, which the pku standard separates
    #[arg(long)]
    join_names: bool,
}

impl SearchFlags {
    pub fn builder(&self) -> TaggerBuilder {
        let builder = Tagger::builder()
            .mmap(self.mmap)
            .prefer_dicts(self.dict_mode == DictMode::Prefer)
            .join_names(self.join_names);
        let builder = self.dict_format.into_iter().fold(builder, TaggerBuilder::dict_format);
        let builder = builder.dict_encoding(self.dict_encoding);
        self.dicts.iter().fold(self.beam.into_iter().fold(builder, TaggerBuilder::beam), TaggerBuilder::dict)
    }
}

#[derive(clap::Args)]
pub struct Tagging {
    #[command(flatten)]
    pub model: ModelFlag,
    #[command(flatten)]
    search: SearchFlags,

    /// The text is already cut at its whitespace: keep those cuts, and only tag
    #[arg(long)]
    pub segmented: bool,
}

impl Tagging {
    pub fn builder(&self) -> TaggerBuilder {
        self.model.apply(self.search.builder()).segmented(self.segmented)
    }

    pub fn tagger(&self) -> Result<Tagger> {
        self.builder().build()
    }

    /// The model and the dictionaries, which no output may overwrite.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.model.model.iter().chain(&self.search.dicts)
    }
}

#[derive(clap::Args)]
pub struct FormatFlags {
    /// The output format
    #[arg(short, long, value_enum, default_value_t, ignore_case = true)]
    pub format: Format,

    /// What the offsets in jsonl count
    #[arg(long, value_name = "UNIT", value_enum, default_value_t, ignore_case = true)]
    pub offsets: Offsets,
}

#[derive(clap::Args)]
pub struct Threads {
    /// Worker threads; the result is the same for any number [default: the processors available]
    #[arg(short = 'j', long, value_name = "THREADS", value_parser = from_one_to(MAX_THREADS))]
    threads: Option<usize>,
}

impl Threads {
    pub fn count(&self) -> usize {
        self.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from))
    }
}

#[derive(clap::Args)]
pub struct EncodingFlag {
    /// The encoding of files with no byte-order mark; gbk and gb2312 mean gb18030 [default: detected, for each file]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    pub encoding: Option<Encoding>,
}

#[derive(clap::Args)]
pub struct CorpusFlags {
    #[command(flatten)]
    pub text: EncodingFlag,

    /// The corpus's format [default: detected, for each file]
    #[arg(long, value_name = "NAME", ignore_case = true)]
    corpus_format: Option<CorpusFormat>,

    /// Which column of CoNLL-U holds the tags [default: upos; for scoring, xpos if the tags being scored are not universal]
    #[arg(long, value_name = "COLUMN", ignore_case = true)]
    tag_column: Option<TagColumn>,
}

impl CorpusFlags {
    pub fn options(&self, default_column: TagColumn) -> ReadOptions {
        ReadOptions {
            format: self.corpus_format,
            encoding: self.text.encoding,
            column: self.tag_column.unwrap_or(default_column),
            ..Default::default()
        }
    }
}

//! Flags that several subcommands share.

mod job;
mod options;

use std::ops::Deref;
use std::path::PathBuf;

pub use job::{FilterFlags, JobFlags, mirroring, run_job};
use options::OptionFlags;
pub use options::from_one_to;

use crate::corpus::{CorpusFormat, ReadOptions, TagColumn};
use crate::error::Result;
use crate::format::{Format, Offsets};
use crate::io::Encoding;
use crate::tagger::{Options, Tagger, TaggerBuilder};

const MAX_THREADS: usize = 1024;

#[derive(clap::Args)]
pub struct ModelFlag {
    /// A model file, or a built-in model: pku or ud [default: pku]
    #[arg(short, long, value_name = "MODEL")]
    pub model: Option<PathBuf>,
}

impl ModelFlag {
    pub fn apply(&self, builder: TaggerBuilder) -> TaggerBuilder {
        match &self.model {
            Some(model) => builder.model(model),
            None => builder,
        }
    }
}

/// The tagging options of `serve`, which names its models itself.
#[cfg(all(unix, feature = "daemon"))]
pub type SearchFlags = OptionFlags<false>;

// The model and the tagging options of `tag` and `eval`. A doc comment here would become their description.
#[derive(clap::Args)]
pub struct Tagging {
    #[command(flatten)]
    pub model: ModelFlag,
    #[command(flatten)]
    options: OptionFlags<true>,
}

impl Deref for Tagging {
    type Target = Options;

    fn deref(&self) -> &Options {
        &self.options
    }
}

impl Tagging {
    pub fn builder(&self) -> TaggerBuilder {
        self.model.apply(self.options.builder())
    }

    pub fn tagger(&self) -> Result<Tagger> {
        self.builder().build()
    }

    /// The model and the dictionaries, which no output may overwrite.
    pub fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.model.model.iter().chain(&self.options.dicts)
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

    /// Which column of CoNLL-U holds the tags [default: upos; for scoring, xpos if that has the tags being scored]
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

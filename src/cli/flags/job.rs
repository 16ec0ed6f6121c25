//! The flags of the commands that stream a corpus: what they read, and which words they leave out.

use std::path::{Path, PathBuf};

use clap::builder::NonEmptyStringValueParser;

use super::{EncodingFlag, Tagging, Threads};
use crate::analysis::Extractor;
use crate::cli::Usage;
use crate::error::{Error, Result};
use crate::io::is_stdin;
use crate::stream::{self, Fields, Layout, Options, Pipeline, Plan, Warnings};
use crate::tagger::{Tagger, TaggerBuilder};

#[derive(clap::Args)]
pub struct JobFlags {
    /// Text files, plain or in gzip, zstd, bzip2 or xz, and folders of them; - is standard input
    #[arg(value_name = "FILE|DIR", default_value = "-")]
    pub inputs: Vec<PathBuf>,

    /// Write to this file
    ///
    /// It is called PATH.partial until it is complete. It is compressed if it ends in .gz, .zst, .bz2 or .xz.
    #[arg(short, long, value_name = "PATH")]
    pub output: Option<PathBuf>,

    #[command(flatten)]
    tagging: Tagging,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    pub text: EncodingFlag,

    /// Stop with status 1 at the first warning about the input
    #[arg(long)]
    pub strict: bool,

    /// Read JSON Lines, and take the text from this field, such as text or doc.body
    #[arg(long, value_name = "PATH", value_parser = NonEmptyStringValueParser::new(), help_heading = "JSON Lines")]
    pub field: Option<String>,

    /// In folders, read only the files whose name or path matches, such as '*.jsonl.zst'; repeat it for more
    #[arg(long, value_name = "GLOB", help_heading = "Long jobs")]
    include: Vec<glob::Pattern>,

    /// Log the progress when there is no terminal to draw a bar on
    #[arg(long, help_heading = "Long jobs")]
    progress: bool,
}

/// Gives `-o` its help for a command with a result for each line.
pub fn mirroring(output: clap::Arg) -> clap::Arg {
    const HELP: &str = "Write to this file, or mirror the input folder in this one";
    let files =
        "A file is called PATH.partial until it is complete. It is compressed if it ends in .gz, .zst, .bz2 or .xz.";
    output.help(HELP).long_help(format!("{HELP}\n\n{files}"))
}

impl JobFlags {
    pub fn tagger(&self) -> anyhow::Result<Tagger> {
        self.tagging.files().try_for_each(|path| self.check_not_the_input(path))?;
        Ok(self.builder().build()?)
    }

    fn builder(&self) -> TaggerBuilder {
        self.tagging.builder().text_encoding(self.text.encoding).strict(self.strict)
    }

    /// Reading a list from standard input would leave no text there.
    fn check_not_the_input(&self, list: &Path) -> Result<(), Usage> {
        if is_stdin(list) && self.inputs.iter().any(|input| is_stdin(input)) {
            return Err(Usage(Error::Invalid("standard input cannot be both the text and a list; name a file".into())));
        }
        Ok(())
    }

    /// Those of a job that only reads any records. It must not overwrite `other_files` either.
    pub fn options<'a>(&'a self, other_files: impl IntoIterator<Item = &'a PathBuf>) -> Options {
        Options {
            inputs: self.inputs.clone(),
            protected: self.tagging.files().chain(other_files).cloned().collect(),
            include: self.include.clone(),
            shard: None,
            encoding: self.text.encoding,
            fields: self.field.clone().map(Fields::read_only),
            output: self.output.clone().unwrap_or_else(|| "-".into()),
            rejects: None,
            summary: None,
            strict: self.strict,
            takes_resume: false,
            resume: false,
            progress: self.progress,
            threads: self.threads.count(),
        }
    }

    /// The name and the text of a list of words, which is decoded as a dictionary is.
    pub fn read_list(&self, path: &Path) -> anyhow::Result<(String, String)> {
        self.check_not_the_input(path)?;
        let text = self.builder().read_dict(path)?;
        Ok((path.display().to_string(), text))
    }
}

pub fn run_job(extractor: Extractor, layout: Layout, options: Options) -> anyhow::Result<()> {
    let pipeline = Pipeline::new(extractor, layout).map_err(Usage)?;
    let mut warnings = Warnings::new(options.strict, options.fields.clone(), options.rejects.is_some());
    let plan = Plan::new(options, pipeline, &mut warnings)?;
    if plan.options.resume && !plan.can_resume {
        let cause = "--resume needs every input and output to be a file or a folder, not a pipe";
        return Err(Usage(Error::Invalid(cause.into())).into());
    }
    Ok(stream::run(plan, warnings)?)
}

#[derive(clap::Args)]
pub struct FilterFlags {
    /// Keep only the words with these tags, the model's or universal ones, such as n,vn or NOUN,PROPN
    #[arg(long, value_name = "TAGS", conflicts_with = "drop", help_heading = "Filters")]
    keep: Vec<String>,

    /// Leave out the words with these tags, such as w,u or PUNCT
    #[arg(long, value_name = "TAGS", help_heading = "Filters")]
    drop: Vec<String>,

    /// Leave out the words in this list; repeat it for more
    #[arg(long, value_name = "FILE", help_heading = "Filters")]
    pub stopwords: Vec<PathBuf>,
}

impl FilterFlags {
    pub fn is_empty(&self) -> bool {
        self.keep.is_empty() && self.drop.is_empty() && self.stopwords.is_empty()
    }

    pub fn extractor(&self, job: &JobFlags) -> anyhow::Result<Extractor> {
        let usage = |flag: &'static str| move |error| Usage(Error::Invalid(format!("{flag}: {error}")));
        let mut extractor = Extractor::new(&job.tagger()?);
        if !self.keep.is_empty() {
            extractor = extractor.keep_tags(&self.keep).map_err(usage("--keep"))?;
        }
        if !self.drop.is_empty() {
            extractor = extractor.drop_tags(&self.drop).map_err(usage("--drop"))?;
        }
        for path in &self.stopwords {
            let (name, text) = job.read_list(path)?;
            extractor = extractor.stopwords_text(&name, &text)?;
        }
        Ok(extractor)
    }
}

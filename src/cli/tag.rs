//! `hanbeam tag`

use std::path::PathBuf;

use clap::builder::{ArgPredicate, NonEmptyStringValueParser};

use super::Usage;
use super::flags::{EncodingFlag, FormatFlags, Tagging, Threads, from_one_to};
use crate::error::Error;
use crate::io::is_stdin;
use crate::stream::{self, Extras, Fields, Layout, Options, Pipeline, Plan, Shard, Warnings};
use crate::tagger::MAX_NBEST;

/// Cut text into words and tag them, one output line for each input line
#[derive(clap::Args)]
#[command(mut_arg("format", |format| format.default_value_ifs([
    ("field", ArgPredicate::IsPresent, "jsonl"),
    ("nbest", ArgPredicate::IsPresent, "jsonl"),
    ("confidence", ArgPredicate::Equals("true".into()), "jsonl"),
])))]
pub struct Args {
    /// Text files, plain or in gzip, zstd, bzip2 or xz, and folders of them; - is standard input
    #[arg(value_name = "FILE|DIR", default_value = "-")]
    inputs: Vec<PathBuf>,

    /// Write to this file, or mirror the input folder in this one
    ///
    /// A file is called PATH.partial until it is complete. It is compressed if it ends in .gz, .zst, .bz2 or .xz.
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,

    #[command(flatten)]
    tagging: Tagging,

    #[command(flatten)]
    format: FormatFlags,

    /// Give one line, or one CoNLL-U block, for each sentence
    #[arg(long)]
    sentences: bool,

    /// Add the N best analyses of each line, up to 100, with their scores; the format is then jsonl
    #[arg(long, value_name = "N", value_parser = from_one_to(MAX_NBEST))]
    nbest: Option<usize>,

    /// Add to each token the probability that it is right; the format is then jsonl
    #[arg(long)]
    confidence: bool,

    /// Show why each line, of up to 200 characters, is cut and tagged as it is: the search's agenda after each character
    ///
    /// With --beam 16 every character is searched.
    #[arg(long, conflicts_with_all = [
        "output", "format", "sentences", "nbest", "confidence", "field", "include", "shard", "progress",
    ])]
    explain: bool,

    #[command(flatten)]
    threads: Threads,

    #[command(flatten)]
    text: EncodingFlag,

    /// Stop with status 1 at the first warning about the input
    #[arg(long)]
    strict: bool,

    /// Read JSON Lines: tag this field, such as text or doc.body, and add the result to the record
    ///
    /// The format is then jsonl by default, which adds an array of tokens. A text format adds one string.
    #[arg(long, value_name = "PATH", value_parser = NonEmptyStringValueParser::new(), help_heading = "JSON Lines")]
    field: Option<String>,

    /// The name of the field that is added
    #[arg(long, value_name = "NAME", default_value = "tokens", requires = "field", help_heading = "JSON Lines")]
    output_field: String,

    /// Put the records that cannot be tagged here, instead of unchanged in the output
    #[arg(long, value_name = "FILE", requires = "field", help_heading = "JSON Lines")]
    rejects: Option<PathBuf>,

    /// In folders, read only the files whose name or path matches, such as '*.jsonl.zst'; repeat it for more
    #[arg(long, value_name = "GLOB", help_heading = "Long jobs")]
    include: Vec<glob::Pattern>,

    /// Do only every Nth file, starting with the Ith; I counts from 0
    #[arg(long, value_name = "I/N", help_heading = "Long jobs")]
    shard: Option<Shard>,

    /// Go on from the output's checkpoint, or start if it has none
    #[arg(long, requires = "output", help_heading = "Long jobs")]
    resume: bool,

    /// Log the progress when there is no terminal to draw a bar on
    #[arg(long, help_heading = "Long jobs")]
    progress: bool,
}

impl Args {
    fn layout(&self) -> Layout {
        let extras = Extras { nbest: self.nbest.unwrap_or(0), confidence: self.confidence };
        Layout { sentences: self.sentences, extras, ..Layout::new(self.format.format, self.format.offsets) }
    }

    /// Why the flags cannot go together, if they cannot.
    fn conflict(&self) -> Option<&'static str> {
        let layout = self.layout();
        if self.field.is_some() && !layout.format.is_one_line() {
            Some("a record cannot hold CoNLL-U; with --field, choose another --format")
        } else if !layout.extras.is_empty() && !layout.format.is_json() {
            Some("only jsonl has room for --nbest and --confidence; drop --format")
        } else if self.nbest.is_some() && self.output_field == "nbest" {
            Some("--nbest adds a field of that name; choose another --output-field")
        } else if self.shard.is_some() && self.inputs.iter().any(|path| is_stdin(path)) {
            Some("--shard deals out whole files, and cannot split standard input; name the files")
        } else {
            None
        }
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let usage = |cause: &str| Err(Usage(Error::Invalid(cause.into())).into());
    if let Some(cause) = args.conflict() {
        return usage(cause);
    }
    let tagger = args.tagging.builder().text_encoding(args.text.encoding).strict(args.strict).build()?;
    if args.explain {
        return super::explain::run(&tagger, &args.inputs, args.text.encoding, args.strict);
    }
    let pipeline = Pipeline::new(tagger, args.layout()).map_err(Usage)?;
    let options = Options {
        inputs: args.inputs,
        protected: args.tagging.files().cloned().collect(),
        include: args.include,
        shard: args.shard,
        encoding: args.text.encoding,
        fields: args.field.map(|path| Fields::new(path, args.output_field).with_nbest(args.nbest.is_some())),
        output: args.output.unwrap_or_else(|| "-".into()),
        rejects: args.rejects,
        strict: args.strict,
        resume: args.resume,
        progress: args.progress,
        threads: args.threads.count(),
    };
    let mut warnings = Warnings::new(options.strict, options.fields.clone(), options.rejects.is_some());
    let plan = Plan::new(options, pipeline, &mut warnings)?;
    if args.resume && !plan.can_resume {
        return usage("--resume needs every input and output to be a file or a folder, not a pipe");
    }
    Ok(stream::run(plan, warnings)?)
}

//! `hanbeam tag`

use std::path::PathBuf;

use clap::builder::ArgPredicate;

use super::Usage;
use super::flags::{FilterFlags, FormatFlags, JobFlags, from_one_to, mirroring, run_job};
use crate::error::Error;
use crate::format::Format;
use crate::io::is_stdin;
use crate::stream::{Extras, Fields, Layout, Options, Shard};
use crate::tagger::MAX_NBEST;

const FIELD_HELP: &str = "Read JSON Lines: tag this field, such as text or doc.body, and add the result to the record";
const FIELD_FORMATS: &str =
    "The format is then jsonl by default, which adds an array of tokens. A text format adds one string.";

/// Cut text into words and tag them, one output line for each input line
#[derive(clap::Args)]
#[command(mut_arg("format", |format| format.default_value_ifs([
    ("field", ArgPredicate::IsPresent, "jsonl"),
    ("nbest", ArgPredicate::IsPresent, "jsonl"),
    ("confidence", ArgPredicate::Equals("true".into()), "jsonl"),
    ("terms", ArgPredicate::Equals("true".into()), "words"),
])))]
#[command(mut_arg("output", mirroring))]
#[command(mut_arg("field", |field| field.help(FIELD_HELP).long_help(format!("{FIELD_HELP}\n\n{FIELD_FORMATS}"))))]
pub struct Args {
    #[command(flatten)]
    job: JobFlags,

    #[command(flatten)]
    format: FormatFlags,

    /// Give one line, or one CoNLL-U block, for each sentence
    #[arg(long)]
    sentences: bool,

    /// Give search terms: the words, those inside them and other likely readings, folded, without marks
    ///
    /// The format is then words by default. In jsonl the terms come beside the tokens, with offsets and positions.
    #[arg(long)]
    terms: bool,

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
        "output", "format", "sentences", "nbest", "confidence", "field", "include", "shard", "progress", "terms", "keep",
        "drop", "stopwords",
    ])]
    explain: bool,

    #[command(flatten)]
    filters: FilterFlags,

    /// The name of the field that is added
    #[arg(long, value_name = "NAME", default_value = "tokens", requires = "field", help_heading = "JSON Lines")]
    output_field: String,

    /// Put the records that cannot be tagged here, instead of unchanged in the output
    #[arg(long, value_name = "FILE", requires = "field", help_heading = "JSON Lines")]
    rejects: Option<PathBuf>,

    /// Do only every Nth file, starting with the Ith; I counts from 0
    #[arg(long, value_name = "I/N", help_heading = "Long jobs")]
    shard: Option<Shard>,

    /// Go on from the output's checkpoint, or start if it has none
    #[arg(long, requires = "output", help_heading = "Long jobs")]
    resume: bool,
}

impl Args {
    fn layout(&self) -> Layout {
        let FormatFlags { format, offsets } = self.format;
        let extras = Extras {
            nbest: self.nbest.unwrap_or(0),
            confidence: self.confidence,
            terms: self.terms,
            keywords: None,
            omits_tokens: self.terms && !format.is_json(),
        };
        Layout { sentences: self.sentences, extras, ..Layout::new(format, offsets) }
    }

    /// What a record gets beside its tokens.
    fn extra_members(&self) -> Vec<&'static str> {
        let members = [("terms", self.terms && self.format.format.is_json()), ("nbest", self.nbest.is_some())];
        members.into_iter().filter_map(|(name, is_added)| is_added.then_some(name)).collect()
    }

    /// Why the flags cannot go together, if they cannot.
    fn conflict(&self) -> Option<String> {
        let Layout { format, extras, .. } = self.layout();
        let name = &*self.output_field;
        Some(if self.job.field.is_some() && !format.is_one_line() {
            "a record cannot hold CoNLL-U; with --field, choose another --format".into()
        } else if extras.needs_confidence() && !format.is_json() {
            "only jsonl has room for --nbest and --confidence; drop --format".into()
        } else if self.terms && !matches!(format, Format::Words | Format::Jsonl) {
            "search terms have no tags; with --terms, the --format is words or jsonl".into()
        } else if !self.filters.is_empty() && !format.is_one_line() {
            "CoNLL-U must hold every word; with a filter, choose another --format".into()
        } else if !self.filters.is_empty() && self.nbest.is_some() {
            "--nbest compares whole analyses, and cannot go with a filter".into()
        } else if self.extra_members().contains(&name) {
            format!("--{name} adds a field of that name; choose another --output-field")
        } else if self.shard.is_some() && self.job.inputs.iter().any(|path| is_stdin(path)) {
            "--shard deals out whole files, and cannot split standard input; name the files".into()
        } else {
            return None;
        })
    }
}

pub fn run(args: Args) -> anyhow::Result<()> {
    if let Some(cause) = args.conflict() {
        return Err(Usage(Error::Invalid(cause)).into());
    }
    let job = &args.job;
    if args.explain {
        return super::explain::run(&job.tagger()?, &job.inputs, job.text.encoding, job.strict);
    }
    let fields = job.field.clone().map(|path| Fields::new(path, args.output_field.clone()));
    let options = Options {
        shard: args.shard,
        fields: fields.map(|fields| fields.with_extra_members(args.extra_members())),
        rejects: args.rejects.clone(),
        takes_resume: true,
        resume: args.resume,
        ..job.options(&args.filters.stopwords)
    };
    run_job(args.filters.extractor(job)?, args.layout(), options)
}

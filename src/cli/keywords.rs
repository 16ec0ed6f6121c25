//! `hanbeam keywords`

use std::path::PathBuf;

use clap::builder::ArgPredicate;

use super::Usage;
use super::flags::{FilterFlags, JobFlags, from_one_to, mirroring, run_job};
use crate::analysis::{KeywordMethod, KeywordOptions, MAX_KEYWORDS};
use crate::error::Error;
use crate::format::{Format, Offsets};
use crate::stream::{Extras, Fields, Layout};

/// Give the keywords of each line or record, the best first
#[derive(clap::Args)]
#[command(mut_arg("output", mirroring))]
pub struct Args {
    #[command(flatten)]
    job: JobFlags,

    /// The output format; with --field it is jsonl by default, and the result is added to the record
    #[arg(short, long, value_enum, ignore_case = true, default_value = "words")]
    #[arg(default_value_if("field", ArgPredicate::IsPresent, "jsonl"))]
    format: KeywordFormat,

    /// The most keywords of a line, up to 1000
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = from_one_to(MAX_KEYWORDS))]
    top: usize,

    /// How keywords are ranked
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    method: KeywordMethod,

    /// How rare each word is: the output of count, or jieba's IDF file [default: the model's own frequencies]
    #[arg(long, value_name = "FILE")]
    idf: Option<PathBuf>,

    /// The name of the field that is added
    #[arg(long, value_name = "NAME", default_value = "keywords", requires = "field", help_heading = "JSON Lines")]
    output_field: String,

    #[command(flatten)]
    filters: FilterFlags,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum KeywordFormat {
    /// The keywords, with spaces between
    Words,
    /// One JSON object a line, with each keyword's weight
    Jsonl,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let Args { job, filters, top, method, .. } = &args;
    if args.idf.is_some() && *method != KeywordMethod::TfIdf {
        return Err(Usage(Error::Invalid("--idf is for --method tfidf; TextRank uses no frequencies".into())).into());
    }
    let mut extractor = filters.extractor(job)?;
    if let Some(path) = &args.idf {
        let (name, text) = job.read_list(path)?;
        extractor = extractor.idf_text(&name, &text)?;
    }
    let format = match args.format {
        KeywordFormat::Words => Format::Words,
        KeywordFormat::Jsonl => Format::Jsonl,
    };
    let keywords = Some(KeywordOptions { top: *top, method: *method });
    let extras = Extras { keywords, omits_tokens: true, ..Extras::default() };
    let mut options = job.options(filters.stopwords.iter().chain(&args.idf));
    options.fields = job.field.clone().map(|path| Fields::new(path, args.output_field.clone()));
    run_job(extractor, Layout { extras, ..Layout::new(format, Offsets::default()) }, options)
}

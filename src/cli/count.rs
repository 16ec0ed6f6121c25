//! `hanbeam count`

use std::num::NonZeroUsize;
use std::path::Path;

use super::flags::{FilterFlags, JobFlags, run_job};
use crate::analysis::counts::Counts;
use crate::format::{CountFormat, Format, Offsets};
use crate::io::Compression;
use crate::stream::{Layout, Subject, Summary};

/// Count the words of a corpus: each with its commonest tag, its count and the number of lines that hold it
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobFlags,

    /// The output format [default: tsv, unless the output's name ends in .csv or .jsonl]
    #[arg(short, long, value_enum, ignore_case = true)]
    format: Option<CountFormat>,

    /// Leave out the words that occur fewer times
    #[arg(long, value_name = "N")]
    min_count: Option<u64>,

    /// Give only the N commonest words
    #[arg(long, value_name = "N")]
    top: Option<NonZeroUsize>,

    #[command(flatten)]
    filters: FilterFlags,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let format = args.format.or_else(|| format_of_name(args.job.output.as_deref()?)).unwrap_or(CountFormat::Tsv);
    let mut options = args.job.options(&args.filters.stopwords);
    let subject = Subject::Counts(Counts::new(options.threads), format);
    options.summary = Some(Summary { subject, min_count: args.min_count, top: args.top.map(usize::from) });
    run_job(args.filters.extractor(&args.job)?, Layout::new(Format::Words, Offsets::default()), options)
}

fn format_of_name(path: &Path) -> Option<CountFormat> {
    let name = if Compression::of_name(path).is_some() { Path::new(path.file_stem()?) } else { path };
    clap::ValueEnum::from_str(name.extension()?.to_str()?, true).ok()
}

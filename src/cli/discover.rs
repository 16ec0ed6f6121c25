//! `hanbeam discover`

use std::num::NonZeroUsize;

use super::flags::{JobFlags, run_job};
use crate::analysis::Extractor;
use crate::analysis::new_words::Discovery;
use crate::format::{Format, Offsets};
use crate::stream::{Layout, Subject, Summary};

/// Find the words that a corpus has and the model lacks, and print them as a dictionary, the surest first
///
/// Use the result with tag --dict FILE --dict-mode prefer, or with train --lexicon FILE.
#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobFlags,

    /// Leave out the words that occur fewer times [default: 3, or more in a very large corpus]
    #[arg(long, value_name = "N")]
    min_count: Option<u64>,

    /// Give only the N surest words
    #[arg(long, value_name = "N")]
    top: Option<NonZeroUsize>,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let tagger = args.job.tagger()?;
    let mut options = args.job.options([]);
    let subject = Subject::NewWords(Discovery::new(&tagger));
    options.summary = Some(Summary { subject, min_count: args.min_count, top: args.top.map(usize::from) });
    run_job(Extractor::new(&tagger), Layout::new(Format::Words, Offsets::default()), options)
}

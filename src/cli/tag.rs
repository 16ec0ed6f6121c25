//! `hanbeam tag`

use std::path::PathBuf;

use super::Usage;
use super::flags::{FormatFlags, Tagging, Threads};
use crate::error::Error;
use crate::format::Renderer;
use crate::io::{Output, is_stdin};
use crate::stream;

/// Cut text into words and tag them, one output line for each input line
#[derive(clap::Args)]
pub struct Args {
    /// UTF-8 text; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,

    /// Write to this file, which is called PATH.partial until it is complete
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,

    #[command(flatten)]
    tagging: Tagging,

    #[command(flatten)]
    format: FormatFlags,

    #[command(flatten)]
    threads: Threads,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let renderer = Renderer::new(args.tagging.tagger()?, args.format.format, args.format.offsets).map_err(Usage)?;
    // A mistyped name should fail now, not hours into the job.
    for file in args.files.iter().filter(|file| !is_stdin(file)) {
        std::fs::metadata(file).map_err(|cause| Error::io(file.display(), cause))?;
    }
    let inputs = Vec::from_iter(args.files.iter().chain(args.tagging.files()).cloned());
    let output = Output::create(args.output.as_deref(), &inputs)?;
    Ok(stream::run(args.files, output, renderer, args.threads.count())?)
}

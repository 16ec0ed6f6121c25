//! `hanbeam client`

use std::path::PathBuf;

use super::flags::EncodingFlag;
use crate::daemon;
use crate::io::Output;

/// Tag text through a running daemon; fails unless every line gets its reply
#[derive(clap::Args)]
pub struct Args {
    /// The daemon's --socket
    #[arg(long, value_name = "PATH")]
    socket: PathBuf,

    /// Text, compressed or not; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,

    #[command(flatten)]
    text: EncodingFlag,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    Ok(daemon::stream_lines(&args.socket, args.files, args.text.encoding, Output::stdout())?)
}

//! `hanbeam manpages`

use std::path::PathBuf;

use clap::CommandFactory;

use super::Cli;
use crate::error::Error;

/// Write a man page for each command
#[derive(clap::Args)]
pub struct Args {
    /// Where they go, such as ~/.local/share/man/man1; it is made if it is missing
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(Args { folder }: Args) -> anyhow::Result<()> {
    let written = std::fs::create_dir_all(&folder).and_then(|()| clap_mangen::generate_to(Cli::command(), &folder));
    Ok(written.map_err(|cause| Error::io(folder.display(), cause))?)
}

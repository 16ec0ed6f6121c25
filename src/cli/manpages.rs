//! `hanbeam manpages`

use std::path::PathBuf;

use crate::error::Error;

/// Write a man page for each command
#[derive(clap::Args)]
pub struct Args {
    /// Where they go, such as ~/.local/share/man/man1; it is made if it is missing
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(Args { folder }: Args, command: clap::Command) -> anyhow::Result<()> {
    let failed = |cause| Error::io(folder.display(), cause);
    std::fs::create_dir_all(&folder).map_err(failed)?;
    clap_mangen::generate_to(command, &folder).map_err(failed)?;
    Ok(())
}

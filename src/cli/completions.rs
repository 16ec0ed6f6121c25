//! `hanbeam completions`

use clap::CommandFactory;
use clap_complete::Shell;

use super::Cli;

/// Print the script that completes hanbeam's commands and flags in a shell
#[derive(clap::Args)]
pub struct Args {
    /// The shell that will read the script
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    // Into memory, because the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "hanbeam", &mut script);
    super::print(str::from_utf8(&script)?)
}

//! `hanbeam completions`

use clap_complete::Shell;

/// Print the script that completes hanbeam's commands and flags in a shell
#[derive(clap::Args)]
pub struct Args {
    /// The shell that will read the script
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(args: Args, mut command: clap::Command) -> anyhow::Result<()> {
    // Into memory, because the generator panics if a write fails.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "hanbeam", &mut script);
    super::print(str::from_utf8(&script)?)
}

//! The command line: flags in, a library call, an exit status out. Not part of the library's stable interface.

mod choices;
#[cfg(all(unix, feature = "daemon"))]
mod client;
mod completions;
mod engines;
mod eval;
mod flags;
mod info;
mod manpages;
#[cfg(all(unix, feature = "daemon"))]
mod serve;
#[cfg(all(unix, feature = "daemon"))]
mod status;
mod tag;
mod train;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};

use clap::{Parser, Subcommand};

use crate::error::Error;

/// Cuts Chinese text into words and tags their parts of speech
#[derive(Parser)]
#[command(name = "hanbeam", version, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "\
Examples:
  echo '迈向充满希望的新世纪' | hanbeam tag
  hanbeam tag -m ud -f conllu input.txt -o output.conllu
  hanbeam train corpus.txt --dev dev.txt -o my.hbm

Exit status: 0 done (also when the reader closed the pipe), 1 failed, 2 wrong usage.";

#[derive(Subcommand)]
enum Command {
    Tag(tag::Args),
    #[cfg(all(unix, feature = "daemon"))]
    Serve(serve::Args),
    #[cfg(all(unix, feature = "daemon"))]
    Client(client::Args),
    #[cfg(all(unix, feature = "daemon"))]
    Status(status::Args),
    Train(train::Args),
    Eval(eval::Args),
    Info(info::Args),
    Completions(completions::Args),
    Manpages(manpages::Args),
}

/// Flags that parse but do not fit together. The exit status is 2, as for those that do not parse.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
struct Usage(Error);

/// Runs a command line, which starts with the program's name, and returns its exit status.
/// Help and wrong usage end the process at once.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(arguments);
    start_logging();
    let result = match cli.command {
        Command::Tag(args) => tag::run(args),
        #[cfg(all(unix, feature = "daemon"))]
        Command::Serve(args) => serve::run(args),
        #[cfg(all(unix, feature = "daemon"))]
        Command::Client(args) => client::run(args),
        #[cfg(all(unix, feature = "daemon"))]
        Command::Status(args) => status::run(args),
        Command::Train(args) => train::run(args),
        Command::Eval(args) => eval::run(args),
        Command::Info(args) => info::run(args),
        Command::Completions(args) => completions::run(args),
        Command::Manpages(args) => manpages::run(args),
    };
    let Err(error) = result else { return 0 };
    if matches!(error.downcast_ref(), Some(Error::Io { cause, .. }) if cause.kind() == ErrorKind::BrokenPipe) {
        return 0;
    }
    let _nowhere_else_to_say_it = writeln!(std::io::stderr(), "hanbeam: error: {error}");
    if error.is::<Usage>() { 2 } else { 1 }
}

fn start_logging() {
    let mut logger = env_logger::Builder::new();
    logger.filter_level(log::LevelFilter::Info).parse_default_env();
    logger.format(|out, record| match record.level() {
        log::Level::Error => writeln!(out, "hanbeam: error: {}", record.args()),
        log::Level::Warn => writeln!(out, "hanbeam: warning: {}", record.args()),
        _ => writeln!(out, "hanbeam: {}", record.args()),
    });
    let _a_host_program_may_have_its_own = logger.try_init();
}

/// Prints a result on standard output.
fn print(text: &str) -> anyhow::Result<()> {
    Ok(crate::io::Output::stdout().write(text.as_bytes())?)
}

//! The command line: flags in, a library call, an exit status out. Not part of the library's stable interface.

mod choices;
#[cfg(all(unix, feature = "daemon"))]
mod client;
mod completions;
mod count;
mod discover;
mod engines;
mod eval;
mod explain;
mod flags;
mod info;
mod keywords;
mod manpages;
mod output;
#[cfg(all(unix, feature = "daemon"))]
mod serve;
#[cfg(all(unix, feature = "daemon"))]
mod status;
mod tag;
mod train;
mod usage;

use std::ffi::OsString;
use std::io::{ErrorKind, Write};

use clap::{CommandFactory, Parser, Subcommand};

use crate::error::Error;
use output::print;
use usage::Usage;

const DONE: u8 = 0;
const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;

/// Cuts Chinese text into words and tags their parts of speech
///
/// With the built-in models, four linear classifiers settle about 98% of the tokens, and a beam search (Zhang and
/// Clark, 2010) decides the close calls.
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
  hanbeam count --drop PUNCT --top 100 corpus/
  hanbeam train corpus.txt --dev dev.txt -o my.hbm

Exit status: 0 done (also when the reader closed the pipe), 1 failed, 2 wrong usage.";

#[derive(Subcommand)]
enum Command {
    Tag(tag::Args),
    Count(count::Args),
    Keywords(keywords::Args),
    Discover(discover::Args),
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

/// Runs a command line, which starts with the program's name, and returns its exit status.
/// Help and wrong usage end the process at once.
pub fn run(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    let cli = Cli::parse_from(arguments);
    output::start_logging();
    let result = match cli.command {
        Command::Tag(args) => tag::run(args),
        Command::Count(args) => count::run(args),
        Command::Keywords(args) => keywords::run(args),
        Command::Discover(args) => discover::run(args),
        #[cfg(all(unix, feature = "daemon"))]
        Command::Serve(args) => serve::run(args),
        #[cfg(all(unix, feature = "daemon"))]
        Command::Client(args) => client::run(args),
        #[cfg(all(unix, feature = "daemon"))]
        Command::Status(args) => status::run(args),
        Command::Train(args) => train::run(args),
        Command::Eval(args) => eval::run(args),
        Command::Info(args) => info::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
        Command::Manpages(args) => manpages::run(args, Cli::command()),
    };
    let Err(error) = result else { return DONE };
    if matches!(error.downcast_ref(), Some(Error::Io { cause, .. }) if cause.kind() == ErrorKind::BrokenPipe) {
        return DONE;
    }
    // If this fails too, there is nowhere else to say so.
    let _ = writeln!(std::io::stderr(), "hanbeam: error: {error}");
    if error.is::<Usage>() { WRONG_USAGE } else { FAILED }
}

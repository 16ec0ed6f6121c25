//! `hanbeam serve`

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::Usage;
use super::flags::{FormatFlags, SearchFlags, Threads, from_one_to};
use crate::daemon::{self, Endpoint, JsonProtocol, Limits, LineProtocol, ModelSource, Models, Signals, Sockets};
use crate::error::Error;
use crate::stream::Layout;

/// Answer requests on Unix sockets until SIGTERM or SIGINT; SIGHUP reloads the models and dictionaries
#[derive(clap::Args)]
pub struct Args {
    /// Take plain lines here, and reply as tag would
    #[arg(long, value_name = "PATH")]
    socket: Option<PathBuf>,

    /// Take one JSON object a line here
    #[arg(long, value_name = "PATH")]
    json_socket: Option<PathBuf>,

    /// A model file, pku or ud; repeat it for more, the first being the default
    ///
    /// JSON requests choose a model by NAME, which is otherwise the file's name without its extension.
    #[arg(short, long = "model", value_name = "[NAME=]MODEL", default_value = "pku")]
    models: Vec<String>,

    #[command(flatten)]
    search: SearchFlags,

    #[command(flatten)]
    format: FormatFlags,

    #[command(flatten)]
    threads: Threads,

    /// The permissions of the socket files
    #[arg(long, value_name = "OCTAL", default_value = "600", value_parser = mode)]
    socket_mode: u32,

    /// The most connections open at once
    #[arg(long, value_name = "N", default_value_t = 1024, value_parser = from_one_to(1 << 20))]
    max_connections: usize,

    /// The longest request line; K, M and G count in 1,024s
    #[arg(long, value_name = "SIZE", default_value = "16MiB", value_parser = size)]
    max_request: usize,

    /// The most memory for requests and unsent replies, over all connections
    #[arg(long, value_name = "SIZE", default_value = "128MiB", value_parser = size)]
    max_buffered: usize,

    /// Close a connection that is silent this long, as in 30, 500ms or 5m; 0 is never
    #[arg(long, value_name = "T", default_value = "0", value_parser = duration)]
    idle_timeout: Duration,

    /// How long to go on answering after SIGTERM or SIGINT
    #[arg(long, value_name = "T", default_value = "30s", value_parser = duration)]
    drain_timeout: Duration,
}

fn mode(text: &str) -> Result<u32, &'static str> {
    match u32::from_str_radix(text, 8) {
        Ok(mode @ ..=0o777) => Ok(mode),
        _ => Err("expected octal permissions, such as 660"),
    }
}

fn size(text: &str) -> Result<usize, &'static str> {
    /// Leaves room for the sums that the daemon makes of sizes.
    const TOO_LARGE: u64 = (usize::MAX / 4) as u64;
    match parse_size::Config::new().with_binary().parse_size(text) {
        Ok(bytes @ 1..TOO_LARGE) => Ok(bytes as usize),
        _ => Err("expected a size above zero, such as 4096, 64K or 16MiB"),
    }
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    const TEN_YEARS: Duration = Duration::from_secs(10 * 365 * 24 * 3600);
    let as_seconds = || humantime::parse_duration(&format!("{text}s"));
    match humantime::parse_duration(text).or_else(|_| as_seconds()) {
        Ok(duration) if duration <= TEN_YEARS => Ok(duration),
        _ => Err("expected a time of up to ten years, such as 30, 500ms or 5m"),
    }
}

fn usage(message: impl Into<String>) -> anyhow::Error {
    Usage(Error::Invalid(message.into())).into()
}

/// Splits `[NAME=]MODEL`. An `=` after a `/` is part of a path.
fn name_and_model(spec: &str) -> (&str, &str) {
    match spec.split_once('=') {
        Some((name, model)) if !name.is_empty() && !name.contains('/') => (name, model),
        _ => {
            let stem = Path::new(spec).file_stem().and_then(|stem| stem.to_str());
            (stem.unwrap_or(spec), spec)
        }
    }
}

fn sources(args: &Args) -> anyhow::Result<Vec<ModelSource>> {
    let mut sources: Vec<ModelSource> = Vec::new();
    for spec in &args.models {
        let (name, model) = name_and_model(spec);
        if sources.iter().any(|source| source.name == name) {
            return Err(usage(format!("two models are called {name:?}; name them with -m NAME=MODEL")));
        }
        sources.push(ModelSource { name: name.into(), builder: args.search.builder().model(model) });
    }
    Ok(sources)
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let FormatFlags { format, offsets } = args.format;
    if !format.is_one_line() {
        return Err(usage("-f conllu does not give one line for each request; use -f jsonl"));
    }
    if args.socket.is_some() && args.socket == args.json_socket {
        return Err(usage("--socket and --json-socket need different paths"));
    }
    let sources = sources(&args)?;
    let endpoints = vec![
        Endpoint { name: "lines", path: args.socket, protocol: Arc::new(LineProtocol::new(format)) },
        Endpoint { name: "json", path: args.json_socket, protocol: Arc::new(JsonProtocol::new(offsets)) },
    ];
    let sockets = Sockets::new(endpoints, args.socket_mode)?;
    if sockets.is_empty() {
        return Err(usage("pass --socket, --json-socket or both"));
    }
    if args.search.mmap {
        log::warn!("with --mmap, replace a model file only by renaming: writing to it kills the daemon");
    }
    let signals = Signals::catch()?;
    let models = Models::load(sources, Layout::new(format, offsets))?;
    let limits = Limits {
        connections: args.max_connections,
        request: args.max_request,
        buffered: args.max_buffered,
        idle: Some(args.idle_timeout).filter(|timeout| !timeout.is_zero()),
        drain: args.drain_timeout,
        threads: args.threads.count(),
    };
    Ok(daemon::serve(sockets, models, limits, signals)?)
}

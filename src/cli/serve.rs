//! `hanbeam serve`

use std::net::{Ipv4Addr, SocketAddr, ToSocketAddrs};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::Usage;
use super::flags::{FormatFlags, SearchFlags, Threads, from_one_to};
use crate::daemon::{
    self, Address, BearerToken, Endpoint, HttpProtocol, JsonProtocol, Limits, LineProtocol, ModelSource, Models,
    Protocol, Signals, Sockets,
};
use crate::error::Error;
use crate::io::{Text, read_short_text};
use crate::stream::Layout;

/// Answer requests on Unix sockets and over HTTP until SIGTERM or SIGINT; SIGHUP reloads the models and dictionaries
#[derive(clap::Args)]
pub struct Args {
    /// Take plain lines here, and reply as tag would
    #[arg(long, value_name = "PATH")]
    socket: Option<PathBuf>,

    /// Take one JSON object a line here
    #[arg(long, value_name = "PATH")]
    json_socket: Option<PathBuf>,

    /// Take HTTP here, with a page to try it on; a bare port is on 127.0.0.1
    #[arg(long, value_name = "[HOST:]PORT", value_parser = tcp_address)]
    http: Option<SocketAddr>,

    /// Require of HTTP clients the bearer token that this file holds
    #[arg(long, value_name = "FILE")]
    http_token_file: Option<PathBuf>,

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

    /// The longest request line or HTTP body; K, M and G count in 1,024s
    #[arg(long, value_name = "SIZE", default_value = "16MiB", value_parser = size)]
    max_request: usize,

    /// The most memory for requests and unsent replies, over all connections
    #[arg(long, value_name = "SIZE", default_value = "128MiB", value_parser = size)]
    max_buffered: usize,

    /// Close a connection that is silent this long, as in 30, 500ms or 5m; 0 is never, but 75 s for HTTP
    #[arg(long, value_name = "T", default_value = "0", value_parser = duration)]
    idle_timeout: Duration,

    /// How long to go on answering after SIGTERM or SIGINT
    #[arg(long, value_name = "T", default_value = "30s", value_parser = duration)]
    drain_timeout: Duration,
}

fn tcp_address(text: &str) -> Result<SocketAddr, String> {
    if let Ok(port) = text.parse() {
        return Ok((Ipv4Addr::LOCALHOST, port).into());
    }
    let expected = "expected a port, or a host with one, such as 8080, 0.0.0.0:8080 or [::1]:8080";
    let addresses = text.to_socket_addrs().map_err(|cause| format!("{expected} ({cause})"))?;
    // More clients reach IPv4.
    addresses.min_by_key(SocketAddr::is_ipv6).ok_or_else(|| expected.into())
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

fn read_token(path: &Path) -> Result<BearerToken, Error> {
    let Text { name, text } = read_short_text(path, None, 64 << 10, "--http-token-file", false)?;
    BearerToken::parse(&name, &text)
}

fn sockets(args: &Args) -> anyhow::Result<Sockets> {
    let FormatFlags { format, offsets } = args.format;
    let token = args.http_token_file.as_deref().map(read_token).transpose()?;
    let has_token = token.is_some();
    let http: Arc<dyn Protocol> = Arc::new(HttpProtocol::new(offsets, token, args.max_request));
    let on_file = |name, path: &Option<PathBuf>, protocol| Endpoint {
        name,
        address: path.clone().map(Address::Path),
        protocol,
        allows_tcp: false,
    };
    let endpoints = vec![
        on_file("lines", &args.socket, Arc::new(LineProtocol::new(format))),
        on_file("json", &args.json_socket, Arc::new(JsonProtocol::new(offsets))),
        Endpoint { name: "http", address: args.http.map(Address::Tcp), protocol: Arc::clone(&http), allows_tcp: true },
    ];
    let sockets = Sockets::new(endpoints, args.socket_mode)?;
    if sockets.is_empty() {
        return Err(usage("pass --socket, --json-socket or --http"));
    }
    if has_token && !sockets.speak(&http) {
        return Err(usage("--http-token-file guards only HTTP; pass --http too"));
    }
    for address in sockets.tcp_addresses().filter(|address| !has_token && !address.ip().to_canonical().is_loopback()) {
        log::warn!("anyone who can reach {address} can use the daemon; require a token with --http-token-file");
    }
    Ok(sockets)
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
    let sockets = sockets(&args)?;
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

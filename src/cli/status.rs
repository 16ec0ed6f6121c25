//! `hanbeam status`

use std::path::PathBuf;

use crate::daemon;

/// Show a running daemon's models, counters and latency
#[derive(clap::Args)]
pub struct Args {
    /// The daemon's --json-socket
    #[arg(long, value_name = "PATH")]
    json_socket: PathBuf,

    /// Print one JSON object
    #[arg(long)]
    json: bool,

    /// Print Prometheus's text format
    #[arg(long, conflicts_with = "json")]
    prometheus: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let status = daemon::fetch_status(&args.json_socket)?;
    let report = if args.json {
        serde_json::to_string(&status)? + "\n"
    } else if args.prometheus {
        status.prometheus()?
    } else {
        status.to_string()
    };
    super::print(&report)
}

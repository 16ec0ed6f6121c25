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
    super::print(&match (args.json, args.prometheus) {
        (true, _) => serde_json::to_string(&status)? + "\n",
        (_, true) => status.prometheus()?,
        _ => status.to_string(),
    })
}

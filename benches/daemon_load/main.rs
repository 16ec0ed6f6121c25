//! The load generator: starts a daemon, measures it against its targets, and exits 1 if it misses any.
//!
//! `cargo bench --bench daemon_load -- TEXT [SOAK_SECONDS]`; `scripts/bench-daemon` fetches a text and runs this.

mod crowd;
mod http;
#[path = "../../tests/daemon/http_messages.rs"]
#[allow(dead_code)]
mod http_messages;
mod rig;
mod speed;

use std::process::ExitCode;
use std::time::Duration;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use rig::{Daemon, Result, Workload};

const DEFAULT_SOAK_SECONDS: u64 = 600;
/// Long enough for the clients that never read to be shut out, and to come back, twice.
const MAX_CROWD: Duration = Duration::from_secs(180);

fn main() -> Result<ExitCode> {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let (text, soak) = match &args[..] {
        [flag, socket] if flag == "--echo" => return speed::echo_server(socket).map(|()| ExitCode::SUCCESS),
        [flag] if flag == "--echo-tcp" => return http::echo_server().map(|()| ExitCode::SUCCESS),
        [text] => (text, DEFAULT_SOAK_SECONDS),
        [text, soak] => (text, soak.parse()?),
        _ => return Err("usage: TEXT [SOAK_SECONDS]; or run scripts/bench-daemon".into()),
    };
    // A thousand clients need more than the usual soft limit.
    let limit = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit })?;

    let workload = Workload::new(text, "slash")?;
    let jsonl = Workload::new(text, "jsonl")?;
    let soak = Duration::from_secs(soak);
    let daemon = Daemon::start()?;
    let met = [
        speed::throughput(&daemon, &workload)?,
        speed::round_trips(&daemon, &workload)?,
        http::throughput(&daemon, &jsonl)?,
        http::round_trips(&daemon, &jsonl)?,
        crowd::thousand_clients(&daemon, &workload)?,
        crowd::soak(&daemon, &workload, soak)?,
        // A new daemon, so that its peak is this crowd's.
        http::crowd(&Daemon::start()?, &jsonl, soak.min(MAX_CROWD))?,
    ];
    Ok(if met.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

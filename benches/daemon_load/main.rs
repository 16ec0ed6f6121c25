//! The load generator: starts a daemon, measures it against its targets, and exits 1 if it misses any.
//!
//! `cargo bench --bench daemon_load -- TEXT [SOAK_SECONDS]`; `scripts/bench-daemon` fetches a text and runs this.

mod crowd;
mod rig;
mod speed;

use std::process::ExitCode;
use std::time::Duration;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use rig::{Daemon, Result, Workload};

const DEFAULT_SOAK_SECONDS: u64 = 600;

fn main() -> Result<ExitCode> {
    let args: Vec<String> = std::env::args().skip(1).filter(|arg| arg != "--bench").collect();
    let (text, soak) = match &args[..] {
        [flag, socket] if flag == "--echo" => return speed::echo_server(socket).map(|()| ExitCode::SUCCESS),
        [text] => (text, DEFAULT_SOAK_SECONDS),
        [text, soak] => (text, soak.parse()?),
        _ => return Err("usage: TEXT [SOAK_SECONDS]; or run scripts/bench-daemon".into()),
    };
    // A thousand clients need more than the usual soft limit.
    let limit = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: limit.maximum, ..limit })?;

    let workload = Workload::new(text)?;
    let daemon = Daemon::start()?;
    let met = [
        speed::throughput(&daemon, &workload)?,
        speed::round_trips(&daemon, &workload)?,
        crowd::thousand_clients(&daemon, &workload)?,
        crowd::soak(&daemon, &workload, Duration::from_secs(soak))?,
    ];
    Ok(if met.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

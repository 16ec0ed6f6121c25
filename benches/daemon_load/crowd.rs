//! Many clients at once, and a long run with reloads.

use std::io::Write;
use std::os::unix::net::UnixStream;
use std::sync::Barrier;
use std::time::{Duration, Instant};

use crate::rig::{Daemon, Result, Workload, ask, early_and_late, verdict};

const CLIENTS: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// Sends all it can, and never reads.
    Flooding,
    /// Goes away in the middle of a line.
    Vanishing,
    /// Waits for its replies, and checks them.
    Checking,
}

impl Role {
    fn of(client: usize) -> Self {
        match client % 10 {
            0 | 1 => Self::Flooding,
            2 => Self::Vanishing,
            _ => Self::Checking,
        }
    }
}

/// All at once, each in its [`Role`].
pub fn thousand_clients(daemon: &Daemon, workload: &Workload) -> Result<bool> {
    let pairs: Vec<_> = workload.pairs().collect();
    let streams = (0..CLIENTS).map(|_| daemon.server.connect()).collect::<Result<Vec<_>>>()?;
    let start = Barrier::new(CLIENTS);
    let end = Barrier::new(CLIENTS);
    let play = |number: usize, mut stream: &UnixStream| -> Result<()> {
        // A byte-order mark would be dropped from a connection's first line.
        ask(stream, "\n", "\n")?;
        match Role::of(number) {
            Role::Flooding => {
                stream.set_write_timeout(Some(Duration::from_secs(2)))?;
                while stream.write_all(workload.text.as_bytes()).is_ok() {}
            }
            Role::Vanishing => stream.write_all(&workload.text.as_bytes()[..10_001])?,
            Role::Checking => {
                let mine: Vec<_> = pairs.iter().cycle().skip(number * 13).take(200).copied().collect();
                for group in mine.chunks(1 + number % 20) {
                    let (lines, replies): (String, String) = group.iter().copied().unzip();
                    ask(stream, &lines, &replies)?;
                }
            }
        }
        Ok(())
    };
    let client = &|number: usize, stream: UnixStream| {
        start.wait();
        let result = play(number, &stream);
        // The others stay open until all are done.
        if Role::of(number) == Role::Vanishing {
            drop(stream);
        }
        end.wait();
        result
    };
    let mut failures = 0;
    std::thread::scope(|scope| {
        let mut threads = Vec::new();
        for (number, stream) in streams.into_iter().enumerate() {
            threads.push(scope.spawn(move || client(number, stream)));
        }
        for thread in threads {
            if !matches!(thread.join(), Ok(Ok(()))) {
                failures += 1;
            }
        }
    });
    let peak = daemon.memory("VmHWM")?;
    let measured = format!("{failures} clients with a wrong or missing reply, peak {peak:.0} MB");
    Ok(verdict("1,000 clients", &measured, failures == 0 && peak < 256.0))
}

/// A bulk client and an interactive one, both reconnecting all the time, with SIGHUP every second.
pub fn soak(daemon: &Daemon, workload: &Workload, length: Duration) -> Result<bool> {
    let before = daemon.status()?;
    let descriptors_before = settled_descriptors(daemon)?;
    let deadline = Instant::now() + length;
    let repeat = |work: &(dyn Fn() -> Result<()> + Sync)| -> Result<()> {
        while Instant::now() < deadline {
            work()?;
        }
        Ok(())
    };
    let bulk = || workload.through(daemon, 1);
    let interactive = || {
        let stream = daemon.server.connect()?;
        std::thread::sleep(Duration::from_millis(20));
        workload.pairs().take(20).try_for_each(|(line, tagged)| ask(&stream, line, tagged))
    };
    let mut memory = std::thread::scope(|scope| {
        let clients = [scope.spawn(|| repeat(&bulk)), scope.spawn(|| repeat(&interactive))];
        let memory = daemon.reload_every_second(length);
        clients.into_iter().try_for_each(|client| client.join().expect("it does not panic")).and(memory)
    })?;

    let descriptors = settled_descriptors(daemon)?;
    let after = daemon.status()?;
    let gained = |key: &str| match (before[key].as_u64(), after[key].as_u64()) {
        (Some(before), Some(after)) => after - before,
        _ => 0,
    };
    let (early, late) = early_and_late(&mut memory)?;
    let measured = format!(
        "{} s, {} reloads, {} lines all right; {early:.1} MB in the first fifth and {late:.1} in the last; \
         {descriptors_before} descriptors before and {descriptors} after",
        length.as_secs(),
        gained("reloads"),
        gained("lines"),
    );
    let flat = late <= 1.05 * early && descriptors == descriptors_before;
    Ok(verdict("soak", &measured, flat && gained("reloads") == length.as_secs()))
}

fn settled_descriptors(daemon: &Daemon) -> Result<usize> {
    std::thread::sleep(Duration::from_secs(1));
    daemon.descriptors()
}

//! Many clients at once, and a long run with reloads.

use std::io::Write;
use std::sync::Barrier;
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};

use crate::rig::{Daemon, Result, Workload, ask, percentile, verdict};

const CLIENTS: usize = 1000;

/// Of each ten clients two flood and never read, one goes away in the middle of a line, and seven check their replies.
pub fn thousand_clients(daemon: &Daemon, workload: &Workload) -> Result<bool> {
    let pairs: Vec<_> = workload.text.split_inclusive('\n').zip(workload.tagged.split_inclusive('\n')).collect();
    let streams = (0..CLIENTS).map(|_| daemon.server.connect()).collect::<Result<Vec<_>>>()?;
    let (start, end) = (Barrier::new(CLIENTS), Barrier::new(CLIENTS));
    let client = |number: usize, mut stream: &std::os::unix::net::UnixStream| -> Result<()> {
        // A byte-order mark would be dropped from a connection's first line.
        ask(stream, "\n", "\n")?;
        match number % 10 {
            0 | 1 => {
                stream.set_write_timeout(Some(Duration::from_secs(2)))?;
                while stream.write_all(workload.text.as_bytes()).is_ok() {}
            }
            2 => stream.write_all(&workload.text.as_bytes()[..10_001])?,
            _ => {
                let mine: Vec<_> = pairs.iter().cycle().skip(number * 13).take(200).copied().collect();
                for group in mine.chunks(1 + number % 20) {
                    let (lines, replies): (String, String) = group.iter().copied().unzip();
                    ask(stream, &lines, &replies)?;
                }
            }
        }
        Ok(())
    };
    let failures = std::thread::scope(|scope| {
        let threads = streams.into_iter().enumerate().map(|(number, stream)| {
            let (client, start, end) = (&client, &start, &end);
            scope.spawn(move || {
                start.wait();
                let result = client(number, &stream);
                let _open_to_the_end = (number % 10 != 2).then_some(stream);
                end.wait();
                result
            })
        });
        threads
            .collect::<Vec<_>>()
            .into_iter()
            .map(|thread| thread.join())
            .filter(|result| !matches!(result, Ok(Ok(()))))
            .count()
    });
    let peak = daemon.memory("VmHWM")?;
    let measured = format!("{failures} clients with a wrong or missing reply, peak {peak:.0} MB");
    Ok(verdict("1,000 clients", &measured, failures == 0 && peak < 256.0))
}

/// A bulk client and an interactive one, both reconnecting all the time, with SIGHUP every second.
pub fn soak(daemon: &Daemon, workload: &Workload, length: Duration) -> Result<bool> {
    let (before, descriptors_before) = (daemon.status()?, settled_descriptors(daemon)?);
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
        let mut pairs = workload.text.split_inclusive('\n').zip(workload.tagged.split_inclusive('\n')).take(20);
        std::thread::sleep(Duration::from_millis(20));
        pairs.try_for_each(|(line, tagged)| ask(&stream, line, tagged))
    };
    let mut memory = Vec::new();
    std::thread::scope(|scope| -> Result<()> {
        let clients = [scope.spawn(|| repeat(&bulk)), scope.spawn(|| repeat(&interactive))];
        for _ in 0..length.as_secs() {
            kill_process(Pid::from_child(&daemon.server.child), Signal::HUP)?;
            std::thread::sleep(Duration::from_secs(1));
            memory.push(daemon.memory("VmRSS")?);
        }
        clients.into_iter().try_for_each(|client| client.join().expect("it does not panic"))
    })?;

    let (descriptors, after) = (settled_descriptors(daemon)?, daemon.status()?);
    let gained = |key: &str| after[key].as_u64().zip(before[key].as_u64()).map_or(0, |(after, before)| after - before);
    let fifth = memory.len().div_ceil(5);
    let (early, late) =
        (percentile(&mut memory[..fifth], 0.5), percentile(memory.rchunks_mut(fifth).next().ok_or("no samples")?, 0.5));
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

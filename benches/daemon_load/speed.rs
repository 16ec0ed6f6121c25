//! Throughput against `tag`, and round trips against a bare echo server. Each pair takes turns, so noise hits both.

use std::io::{Read, Write};
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::rig::{Daemon, Result, Server, Workload, ask, hanbeam, percentile, verdict};

pub const BULK_BYTES: usize = 30_000_000;
const BULK_ROUNDS: usize = 7;
const SHORT_LINES: usize = 5000;
const SHORT_LINE_CHARS: usize = 30;
/// How many round trips one server gets before the other has its turn.
pub const TURN_LINES: usize = 250;

pub fn throughput(daemon: &Daemon, workload: &Workload) -> Result<bool> {
    let copies = BULK_BYTES / workload.text.len() + 1;
    let (speed, ratio) = compare_with_tag(workload, copies, || workload.through(daemon, copies))?;
    let measured = format!("{speed:.1} MB/s, {ratio:.2} of tag through pipes");
    Ok(verdict("one bulk connection", &measured, ratio >= 0.9))
}

/// The median speed in MB/s of `work` on so many `copies` of the text, and its median ratio to that of `tag`.
pub fn compare_with_tag(workload: &Workload, copies: usize, work: impl Fn() -> Result<()>) -> Result<(f64, f64)> {
    let speed = |run: &dyn Fn() -> Result<()>| {
        let started = Instant::now();
        run().map(|()| (copies * workload.text.len()) as f64 / 1e6 / started.elapsed().as_secs_f64())
    };
    let piped = || {
        let mut tag =
            hanbeam().args(["tag", "-f", workload.format]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let stdin = tag.stdin.take().ok_or("no pipe")?;
        let stdout = tag.stdout.take().ok_or("no pipe")?;
        workload.stream_and_check(copies, stdin, drop, stdout)?;
        tag.wait()?;
        Ok(())
    };
    let mut speeds = Vec::new();
    let mut ratios = Vec::new();
    for _ in 0..BULK_ROUNDS {
        let ours = speed(&work)?;
        let theirs = speed(&piped)?;
        speeds.push(ours);
        ratios.push(ours / theirs);
    }
    Ok((percentile(&mut speeds, 0.5), percentile(&mut ratios, 0.5)))
}

/// Runs in its own process, as the daemon does.
pub fn echo_server(socket: &str) -> Result<()> {
    UnixListener::bind(socket)?.incoming().try_for_each(|stream| echo(stream?))
}

pub fn echo(mut stream: impl Read + Write) -> Result<()> {
    let mut buffer = [0; 4096];
    while let len @ 1.. = stream.read(&mut buffer)? {
        stream.write_all(&buffer[..len])?;
    }
    Ok(())
}

/// Each is different, so that no cache flatters the daemon.
pub fn short_lines(daemon: &Daemon, workload: &Workload) -> Result<Workload> {
    let long_enough = workload.text.lines().filter(|line| line.chars().count() >= SHORT_LINE_CHARS);
    let text: String =
        long_enough.take(SHORT_LINES).flat_map(|line| line.chars().take(SHORT_LINE_CHARS).chain(['\n'])).collect();
    let path = daemon.folder.path().join("short");
    std::fs::write(&path, text)?;
    Workload::new(&path.to_string_lossy(), workload.format)
}

pub fn round_trips(daemon: &Daemon, workload: &Workload) -> Result<bool> {
    let socket = daemon.folder.path().join("echo");
    let echo = Server::start(Command::new(std::env::current_exe()?).arg("--echo").arg(&socket), &socket)?;
    let short = short_lines(daemon, workload)?;
    let pairs: Vec<_> = short.pairs().collect();

    let measure = |pause: Duration, share: f64| -> Result<[f64; 2]> {
        let to_daemon = daemon.server.connect()?;
        let to_echo = echo.connect()?;
        let mut ours = Vec::new();
        let mut theirs = Vec::new();
        for turn in pairs.chunks(TURN_LINES) {
            for &(line, tagged) in turn {
                ours.push(round_trip(&to_daemon, line, tagged, pause)?);
            }
            for &(line, _) in turn {
                theirs.push(round_trip(&to_echo, line, line, pause)?);
            }
        }
        Ok([percentile(&mut ours, share), percentile(&mut theirs, share)])
    };

    let [ours, theirs] = measure(Duration::ZERO, 0.5)?;
    let measured = format!("median {ours:.1} µs, {:.2} times the echo server's {theirs:.1}", ours / theirs);
    let idle = verdict("round trip, idle", &measured, ours <= 2.0 * theirs);

    let done = AtomicBool::new(false);
    let [ours, theirs] = std::thread::scope(|scope| {
        let bulk = scope.spawn(|| -> Result<()> {
            while !done.load(Relaxed) {
                workload.through(daemon, 10)?;
            }
            Ok(())
        });
        let times = measure(Duration::from_micros(500), 0.99);
        done.store(true, Relaxed);
        bulk.join().expect("it does not panic")?;
        times
    })?;
    let measured = format!("99th percentile {ours:.0} µs, {:.2} times the echo server's {theirs:.0}", ours / theirs);
    let busy = verdict("round trip, beside a bulk client", &measured, ours <= 3.0 * theirs || ours < 2000.0);
    Ok(idle && busy)
}

/// In microseconds.
fn round_trip(stream: &UnixStream, line: &str, expected: &str, pause: Duration) -> Result<f64> {
    std::thread::sleep(pause);
    let started = Instant::now();
    ask(stream, line, expected)?;
    Ok(started.elapsed().as_secs_f64() * 1e6)
}

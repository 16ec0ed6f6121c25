//! Throughput against `tag`, and round trips against a bare echo server. Each pair takes turns, so noise hits both.

use std::io::{Read, Write};
use std::os::unix::net::UnixListener;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use crate::rig::{Daemon, Result, Server, Workload, ask, hanbeam, percentile, verdict};

pub fn throughput(daemon: &Daemon, workload: &Workload) -> Result<bool> {
    let copies = 30_000_000 / workload.text.len() + 1;
    let speed = |run: &dyn Fn() -> Result<()>| {
        let started = Instant::now();
        run().map(|()| (copies * workload.text.len()) as f64 / 1e6 / started.elapsed().as_secs_f64())
    };
    let piped = || {
        let mut tag = hanbeam().arg("tag").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        workload.pump(copies, tag.stdin.take().ok_or("no pipe")?, drop, tag.stdout.take().ok_or("no pipe")?)?;
        Ok(tag.wait().map(drop)?)
    };
    let (mut speeds, mut ratios) = (Vec::new(), Vec::new());
    for _ in 0..7 {
        let (ours, theirs) = (speed(&|| workload.through(daemon, copies))?, speed(&piped)?);
        speeds.push(ours);
        ratios.push(ours / theirs);
    }
    let ratio = percentile(&mut ratios, 0.5);
    let measured = format!("{:.1} MB/s, {ratio:.2} of tag through pipes", percentile(&mut speeds, 0.5));
    Ok(verdict("one bulk connection", &measured, ratio >= 0.9))
}

/// Runs in its own process, as the daemon does.
pub fn echo_server(socket: &str) -> Result<()> {
    let mut buffer = [0; 4096];
    for stream in UnixListener::bind(socket)?.incoming() {
        let mut stream = stream?;
        while let len @ 1.. = stream.read(&mut buffer)? {
            stream.write_all(&buffer[..len])?;
        }
    }
    Ok(())
}

pub fn round_trips(daemon: &Daemon, workload: &Workload) -> Result<bool> {
    let socket = daemon.folder.path().join("echo");
    let echo = Server::start(Command::new(std::env::current_exe()?).arg("--echo").arg(&socket), &socket)?;
    // Each line is new to the daemon, so that no cache flatters it.
    let long_enough = workload.text.lines().filter(|line| line.chars().count() >= 30);
    let text: String = long_enough.take(5000).flat_map(|line| line.chars().take(30).chain(['\n'])).collect();
    let path = daemon.folder.path().join("short");
    std::fs::write(&path, text)?;
    let short = Workload::new(&path.to_string_lossy())?;
    let pairs: Vec<_> = short.text.split_inclusive('\n').zip(short.tagged.split_inclusive('\n')).collect();

    let measure = |pause: Duration, share: f64| -> Result<[f64; 2]> {
        let (streams, mut times) = ([daemon.server.connect()?, echo.connect()?], [Vec::new(), Vec::new()]);
        for block in pairs.chunks(250) {
            for (side, stream) in streams.iter().enumerate() {
                for &(line, tagged) in block {
                    std::thread::sleep(pause);
                    let started = Instant::now();
                    ask(stream, line, [tagged, line][side])?;
                    times[side].push(started.elapsed().as_secs_f64() * 1e6);
                }
            }
        }
        Ok(times.map(|mut times| percentile(&mut times, share)))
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
        bulk.join().expect("it does not panic").and(times)
    })?;
    let measured = format!("99th percentile {ours:.0} µs, {:.2} times the echo server's {theirs:.0}", ours / theirs);
    Ok(verdict("round trip, beside a bulk client", &measured, ours <= 3.0 * theirs || ours < 2000.0) && idle)
}

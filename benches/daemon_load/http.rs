//! HTTP on loopback: batches against `tag`, round trips against a bare echo server, and a crowd of bad clients.

use std::io::{BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::json;

use crate::http_messages::{Reply, post};
use crate::rig::{Daemon, Result, Server, Workload, percentile, verdict};
use crate::speed::{BULK_BYTES, TURN_LINES, compare_with_tag, echo, short_lines};

const BATCH_LINES: usize = 1000;
const CLIENTS: usize = 1000;

/// A request, and the body that must come back.
struct Exchange {
    request: Vec<u8>,
    body: String,
}

impl Exchange {
    /// `tagged` is the line that `tag -f jsonl` prints.
    fn single((line, tagged): (&str, &str)) -> Self {
        let request = post("", json!({"text": line.trim_end_matches('\n')}).to_string());
        Self { request, body: format!(r#"{{"id":null,{}"#, &tagged[1..]) }
    }

    fn batch(pairs: &[(&str, &str)]) -> Self {
        let (lines, results): (Vec<_>, Vec<_>) =
            pairs.iter().map(|(line, tagged)| (line.trim_end_matches('\n'), tagged.trim_end())).unzip();
        let request = post("", json!({"texts": lines}).to_string());
        Self { request, body: format!("{{\"id\":null,\"results\":[{}]}}\n", results.join(",")) }
    }
}

/// For all the text, in batches.
fn batches(jsonl: &Workload) -> Vec<Exchange> {
    Vec::from_iter(jsonl.pairs()).chunks(BATCH_LINES).map(Exchange::batch).collect()
}

struct Client {
    stream: BufReader<TcpStream>,
    /// The last body, whose memory is used again.
    body: Vec<u8>,
}

impl Client {
    fn connect(address: SocketAddr) -> Result<Self> {
        let stream = TcpStream::connect(address)?;
        stream.set_nodelay(true)?;
        stream.set_read_timeout(Some(Duration::from_secs(60)))?;
        Ok(Self { stream: BufReader::new(stream), body: Vec::new() })
    }

    fn send(&self, bytes: &[u8]) -> Result<()> {
        Ok(self.stream.get_ref().write_all(bytes)?)
    }

    fn ask(&mut self, exchange: &Exchange) -> Result<()> {
        self.send(&exchange.request)?;
        self.body.clear();
        let mut reply = Reply { body: std::mem::take(&mut self.body), ..Reply::read_head(&mut self.stream)? };
        reply.read_body(&mut self.stream)?;
        self.body = reply.body;
        if self.body == exchange.body.as_bytes() {
            Ok(())
        } else {
            Err(format!("a wrong reply: {}", reply.head).into())
        }
    }
}

/// One client, which waits for each reply before it sends the next batch.
pub fn throughput(daemon: &Daemon, jsonl: &Workload) -> Result<bool> {
    let batches = batches(jsonl);
    let copies = BULK_BYTES / jsonl.text.len() + 1;
    let (speed, ratio) = compare_with_tag(jsonl, copies, || {
        let mut client = Client::connect(daemon.http)?;
        (0..copies).flat_map(|_| &batches).try_for_each(|batch| client.ask(batch))
    })?;
    let measured = format!("{speed:.1} MB/s, {ratio:.2} of tag -f jsonl through pipes");
    Ok(verdict("HTTP, batches of 1,000 lines", &measured, ratio >= 0.7))
}

/// Runs in its own process, and first prints its address.
pub fn echo_server() -> Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    println!("http://{}", listener.local_addr()?);
    let (stream, _) = listener.accept()?;
    stream.set_nodelay(true)?;
    echo(stream)
}

pub fn round_trips(daemon: &Daemon, jsonl: &Workload) -> Result<bool> {
    let short = short_lines(daemon, jsonl)?;
    let mut command = Command::new(std::env::current_exe()?);
    let mut server = Server { child: command.arg("--echo-tcp").stdout(Stdio::piped()).spawn()?, socket: "".into() };
    let mut to_echo = Client::connect(crate::rig::announced(server.child.stdout.take().ok_or("no pipe")?)?)?;
    let mut to_daemon = Client::connect(daemon.http)?;
    let timed = |work: &mut dyn FnMut() -> Result<()>| {
        let started = Instant::now();
        work().map(|()| started.elapsed().as_secs_f64() * 1e6)
    };
    let mut ours = Vec::new();
    let mut theirs = Vec::new();
    for turn in Vec::from_iter(short.pairs()).chunks(TURN_LINES) {
        for exchange in Vec::from_iter(turn.iter().copied().map(Exchange::single)) {
            ours.push(timed(&mut || to_daemon.ask(&exchange))?);
        }
        for (line, _) in turn {
            let mut echoed = vec![0; line.len()];
            theirs.push(timed(&mut || {
                to_echo.send(line.as_bytes())?;
                Ok(to_echo.stream.read_exact(&mut echoed)?)
            })?);
        }
    }
    let [ours, theirs] = [ours, theirs].map(|mut times| percentile(&mut times, 0.5));
    let measured = format!("median {ours:.1} µs, {:.2} times the echo server's {theirs:.1}", ours / theirs);
    Ok(verdict("HTTP, round trip", &measured, ours <= 3.0 * theirs))
}

/// Of every ten clients one trickles its headers, one sends batches and never reads, and eight check their replies. The
/// first two come back when they are shut out.
pub fn crowd(daemon: &Daemon, jsonl: &Workload, length: Duration) -> Result<bool> {
    let pairs = Vec::from_iter(jsonl.pairs());
    let singles = pairs.iter().copied().map(Exchange::single).take(2000);
    let exchanges = Vec::from_iter(singles.chain(pairs.chunks(20).map(Exchange::batch)));
    let flood = Exchange::batch(&pairs[..BATCH_LINES.min(pairs.len())]).request;
    let before = daemon.status()?;
    let deadline = Instant::now() + length;
    let goes_on = || Instant::now() < deadline;
    let play = |number: usize| -> Result<usize> {
        let mut checked = 0;
        while goes_on() {
            let mut client = Client::connect(daemon.http)?;
            let mut stream = client.stream.get_ref();
            stream.set_write_timeout(Some(Duration::from_secs(1)))?;
            match number % 10 {
                0 => {
                    let mut head = b"GET / HTTP/1.1\r\nA: ".iter().chain(std::iter::repeat(&b'a'));
                    while goes_on() && head.next().is_some_and(|&byte| stream.write_all(&[byte]).is_ok()) {
                        std::thread::sleep(Duration::from_millis(200));
                    }
                }
                1 => {
                    let mut at = 0;
                    while goes_on() {
                        match stream.write(&flood[at..]) {
                            Ok(len) => at = (at + len) % flood.len(),
                            Err(error) if error.kind() == std::io::ErrorKind::WouldBlock => {}
                            Err(_) => break,
                        }
                    }
                    std::thread::sleep(Duration::from_secs(1));
                }
                _ => {
                    for exchange in exchanges.iter().cycle().skip(number * 13 + checked).take_while(|_| goes_on()) {
                        client.ask(exchange)?;
                        checked += 1;
                        std::thread::sleep(Duration::from_millis(200));
                    }
                }
            }
        }
        Ok(checked)
    };
    let (memory, outcomes) = std::thread::scope(|scope| {
        let clients = Vec::from_iter((0..CLIENTS).map(|number| scope.spawn(move || play(number))));
        let memory = daemon.reload_every_second(length);
        (memory, Vec::from_iter(clients.into_iter().map(|client| client.join().expect("it does not panic"))))
    });
    // The first fifth is the crowd's arrival.
    let mut memory = memory?.split_off(length.as_secs() as usize / 5);
    let (early, late) = crate::rig::early_and_late(&mut memory)?;
    let failures = Vec::from_iter(outcomes.iter().filter_map(|outcome| outcome.as_ref().err()));
    failures.iter().take(3).for_each(|failure| eprintln!("{failure}"));
    let peak = daemon.memory("VmHWM")?;
    let reloads = daemon.status()?["reloads"].as_u64().unwrap_or(0) - before["reloads"].as_u64().unwrap_or(0);
    let measured = format!(
        "{} s, {reloads} reloads, {} replies right, {} clients with a wrong or missing one; \
         {early:.1} MB early and {late:.1} late, peak {peak:.0}",
        length.as_secs(),
        outcomes.iter().flatten().sum::<usize>(),
        failures.len(),
    );
    Ok(verdict("HTTP, 1,000 clients", &measured, failures.is_empty() && peak < 256.0 && late <= 1.05 * early))
}

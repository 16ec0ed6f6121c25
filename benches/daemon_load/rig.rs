//! The daemon under test, the text, and the right answers. It reads `/proc`, so it needs Linux.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr};
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

pub type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

const CHUNK_BYTES: usize = 1 << 16;

pub fn hanbeam() -> Command {
    Command::new(env!("CARGO_BIN_EXE_hanbeam"))
}

pub fn verdict(name: &str, measured: &str, met: bool) -> bool {
    println!("{} {name}: {measured}", if met { "met   " } else { "MISSED" });
    met
}

/// A child process that listens on `socket`, and is killed when this is dropped.
pub struct Server {
    pub child: Child,
    pub socket: PathBuf,
}

impl Server {
    pub fn start(command: &mut Command, socket: &Path) -> Result<Self> {
        let server = Self { child: command.stdin(Stdio::null()).spawn()?, socket: socket.into() };
        for _ in 0..500 {
            if server.connect().is_ok() {
                return Ok(server);
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        Err("the server did not start".into())
    }

    pub fn connect(&self) -> Result<UnixStream> {
        let stream = UnixStream::connect(&self.socket)?;
        stream.set_read_timeout(Some(Duration::from_secs(60)))?;
        Ok(stream)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _it_may_have_exited = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Daemon {
    pub server: Server,
    pub folder: tempfile::TempDir,
    pub http: SocketAddr,
}

impl Daemon {
    /// With default limits, and a model from a file so that a reload has work to do.
    pub fn start() -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let mut command = hanbeam();
        command.args(["serve", "--socket", "lines", "--json-socket", "json", "--http", "0", "-m"]);
        command.current_dir(&folder).stderr(Stdio::piped());
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/models/pku/pku.hbm"));
        let mut server = Server::start(&mut command, &folder.path().join("lines"))?;
        let http = announced(server.child.stderr.take().ok_or("no pipe")?)?;
        Ok(Self { server, folder, http })
    }

    /// Returns its memory after each.
    pub fn reload_every_second(&self, length: Duration) -> Result<Vec<f64>> {
        let reload = |_| {
            kill_process(Pid::from_child(&self.server.child), Signal::HUP)?;
            std::thread::sleep(Duration::from_secs(1));
            self.memory("VmRSS")
        };
        (0..length.as_secs()).map(reload).collect()
    }

    /// In MB: `VmRSS` now, or `VmHWM` at the peak.
    pub fn memory(&self, field: &str) -> Result<f64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.child.id()))?;
        let kib =
            status.split_whitespace().skip_while(|word| !word.starts_with(field)).nth(1).ok_or("no such field")?;
        Ok(kib.parse::<f64>()? * 1024.0 / 1e6)
    }

    pub fn descriptors(&self) -> Result<usize> {
        Ok(std::fs::read_dir(format!("/proc/{}/fd", self.server.child.id()))?.count())
    }

    pub fn status(&self) -> Result<serde_json::Value> {
        let output =
            hanbeam().args(["status", "--json", "--json-socket", "json"]).current_dir(&self.folder).output()?;
        Ok(serde_json::from_slice(&output.stdout)?)
    }
}

/// The HTTP address that a server names in its `log`, whose warnings and errors are then passed on.
pub fn announced(log: impl Read + Send + 'static) -> Result<SocketAddr> {
    let mut lines = BufReader::new(log).lines().map_while(std::result::Result::ok);
    let address = lines.find_map(|line| line.split_once("http://")?.1.parse().ok());
    let is_fault = |line: &String| line.contains("warning") || line.contains("error");
    std::thread::spawn(move || lines.filter(is_fault).for_each(|line| eprintln!("{line}")));
    Ok(address.ok_or("the server named no address")?)
}

/// The medians of the first fifth of `samples`, and of the last.
pub fn early_and_late(samples: &mut [f64]) -> Result<(f64, f64)> {
    let fifth = samples.len().div_ceil(5).max(1);
    let late = percentile(samples.rchunks_mut(fifth).next().ok_or("no samples")?, 0.5);
    Ok((percentile(&mut samples[..fifth], 0.5), late))
}

/// Lines of text, and what `tag` makes of them.
pub struct Workload {
    pub text: String,
    pub format: &'static str,
    pub tagged: String,
}

impl Workload {
    pub fn new(path: &str, format: &'static str) -> Result<Self> {
        let text = std::fs::read_to_string(path)?;
        if !text.ends_with('\n') || text.starts_with('\u{feff}') {
            return Err("the text is repeated, so it must end with a newline and have no byte-order mark".into());
        }
        let tagged = String::from_utf8(hanbeam().args(["tag", "-f", format, path]).output()?.stdout)?;
        Ok(Self { text, format, tagged })
    }

    /// Each line and its reply, with their line ends.
    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.text.split_inclusive('\n').zip(self.tagged.split_inclusive('\n'))
    }

    /// Writes the text `copies` times and calls `close`, while checking every byte that comes back.
    pub fn stream_and_check<W: Write + Send>(
        &self,
        copies: usize,
        mut to: W,
        close: impl FnOnce(W) + Send,
        mut from: impl Read,
    ) -> Result<()> {
        std::thread::scope(|scope| {
            scope.spawn(move || {
                let _a_failure_shows_in_the_replies = (0..copies).try_for_each(|_| to.write_all(self.text.as_bytes()));
                close(to);
            });
            let mut buffer = vec![0; CHUNK_BYTES];
            let mut right = true;
            for expected in (0..copies).flat_map(|_| self.tagged.as_bytes().chunks(CHUNK_BYTES)) {
                from.read_exact(&mut buffer[..expected.len()])?;
                right &= buffer[..expected.len()] == *expected;
            }
            if right && from.read(&mut buffer)? == 0 { Ok(()) } else { Err("a reply differs from tag's".into()) }
        })
    }

    pub fn through(&self, daemon: &Daemon, copies: usize) -> Result<()> {
        let stream = daemon.server.connect()?;
        self.stream_and_check(copies, &stream, |stream| drop(stream.shutdown(Shutdown::Write)), &stream)
    }
}

/// Sends one line and waits for its reply, which must be `expected`. Both have their line ends.
pub fn ask(mut stream: &UnixStream, line: &str, expected: &str) -> Result<()> {
    stream.write_all(line.as_bytes())?;
    let mut reply = vec![0; expected.len()];
    stream.read_exact(&mut reply)?;
    if reply == expected.as_bytes() { Ok(()) } else { Err("a reply differs from tag's".into()) }
}

pub fn percentile(values: &mut [f64], share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    let rank = (values.len() as f64 * share) as usize;
    values[rank.min(values.len() - 1)]
}

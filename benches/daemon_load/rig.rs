//! The daemon under test, the text, and the right answers. It reads `/proc`, so it needs Linux.

use std::io::{Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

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
}

impl Daemon {
    /// With default limits, and a model from a file so that a reload has work to do.
    pub fn start() -> Result<Self> {
        let folder = tempfile::tempdir()?;
        let mut command = hanbeam();
        command
            .args(["serve", "--socket", "lines", "--json-socket", "json", "-m"])
            .current_dir(&folder)
            .env("RUST_LOG", "warn");
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/models/pku/pku.hbm"));
        let server = Server::start(&mut command, &folder.path().join("lines"))?;
        Ok(Self { server, folder })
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

/// Lines of text, and what `tag` makes of them.
pub struct Workload {
    pub text: String,
    pub tagged: String,
}

impl Workload {
    pub fn new(path: &str) -> Result<Self> {
        let text = std::fs::read_to_string(path)?;
        if !text.ends_with('\n') || text.starts_with('\u{feff}') {
            return Err("the text is repeated, so it must end with a newline and have no byte-order mark".into());
        }
        let tagged = String::from_utf8(hanbeam().args(["tag", path]).output()?.stdout)?;
        Ok(Self { text, tagged })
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

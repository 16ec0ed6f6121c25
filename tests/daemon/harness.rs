//! A daemon in a folder of its own, and clients of its sockets.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, SocketAddr, TcpStream};
use std::os::unix::net::UnixStream;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::http_messages::{Reply, post};
use crate::support::{Folder, json};

/// Only so that a fault fails a test instead of hanging it.
const PATIENCE: Duration = Duration::from_secs(60);
pub const SERVE: &str = "serve --socket lines.sock --json-socket json.sock";

#[track_caller]
pub fn wait_until(mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(started.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub struct Daemon {
    pub folder: Folder,
    pub child: Child,
}

impl Daemon {
    pub fn start(flags: &str) -> Self {
        Self::start_in(Folder::new(), flags)
    }

    pub fn start_in(folder: Folder, flags: &str) -> Self {
        let command = folder.command(&format!("{SERVE} {flags}"));
        Self::spawn(folder, command)
    }

    pub fn spawn(folder: Folder, mut command: Command) -> Self {
        let log = std::fs::File::create(folder.path("log")).unwrap();
        let child = command.current_dir(folder.path("")).stderr(log).spawn().unwrap();
        let mut daemon = Self { folder, child };
        wait_until(|| {
            assert!(daemon.child.try_wait().unwrap().is_none(), "{}", daemon.log());
            daemon.log().contains("ready")
        });
        daemon
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&self.folder.read("log")).into()
    }

    pub fn lines(&self) -> Client {
        self.connect("lines.sock")
    }

    pub fn json(&self) -> Client {
        self.connect("json.sock")
    }

    /// For a daemon that was started with `--http 0`.
    pub fn http_address(&self) -> SocketAddr {
        self.log().split_once("http://").unwrap().1.lines().next().unwrap().parse().unwrap()
    }

    pub fn http(&self) -> HttpClient {
        HttpClient::connect(self.http_address())
    }

    fn connect(&self, name: &str) -> Client {
        let stream = UnixStream::connect(self.folder.path(name)).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        Client(BufReader::new(stream))
    }

    pub fn status(&self) -> Value {
        self.json().request(r#"{"command":"status"}"#)
    }

    pub fn signal(&self, signal: Signal) {
        kill_process(Pid::from_child(&self.child), signal).unwrap();
    }

    pub fn exit_status(&mut self) -> Option<i32> {
        wait_until(|| self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().code()
    }
}

impl Drop for Daemon {
    fn drop(&mut self) {
        let _it_may_have_exited = self.child.kill();
        let _ = self.child.wait();
    }
}

pub struct Client(pub BufReader<UnixStream>);

impl Client {
    pub fn send(&self, bytes: impl AsRef<[u8]>) {
        self.0.get_ref().write_all(bytes.as_ref()).unwrap();
    }

    pub fn reply(&mut self) -> String {
        let mut line = String::new();
        self.0.read_line(&mut line).unwrap();
        line.strip_suffix('\n').expect("a whole reply").into()
    }

    pub fn ask(&mut self, line: &str) -> String {
        self.send(format!("{line}\n"));
        self.reply()
    }

    pub fn request(&mut self, line: &str) -> Value {
        json(&self.ask(line))
    }

    pub fn half_close(&self) {
        self.0.get_ref().shutdown(Shutdown::Write).unwrap();
    }

    pub fn rest(&mut self) -> String {
        let mut rest = String::new();
        self.0.read_to_string(&mut rest).unwrap();
        rest
    }

    /// Sends `input`, half-closes, and meanwhile reads every reply.
    pub fn exchange(mut self, input: impl AsRef<[u8]>) -> String {
        let sender = Self(BufReader::new(self.0.get_ref().try_clone().unwrap()));
        let input = input.as_ref();
        std::thread::scope(|scope| {
            scope.spawn(|| {
                sender.send(input);
                sender.half_close();
            });
            self.rest()
        })
    }

    /// Sends `input` without reading until the daemon stops taking it, and returns how much it took.
    pub fn flood(&self, input: &[u8]) -> usize {
        let mut stream = self.0.get_ref();
        let mut sent = 0;
        stream.set_write_timeout(Some(Duration::from_millis(300))).unwrap();
        while let Ok(len @ 1..) = stream.write(&input[sent..]) {
            sent += len;
        }
        stream.set_write_timeout(None).unwrap();
        sent
    }
}

pub struct HttpClient(pub BufReader<TcpStream>);

impl HttpClient {
    pub fn connect(address: SocketAddr) -> Self {
        let stream = TcpStream::connect(address).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        stream.set_nodelay(true).unwrap();
        Self(BufReader::new(stream))
    }

    pub fn send(&self, bytes: impl AsRef<[u8]>) {
        self.0.get_ref().write_all(bytes.as_ref()).unwrap();
    }

    pub fn reply(&mut self) -> Reply {
        Reply::read(&mut self.0).unwrap()
    }

    pub fn ask(&mut self, request: impl AsRef<[u8]>) -> Reply {
        self.send(request);
        self.reply()
    }

    pub fn get(&mut self, path: &str) -> Reply {
        self.ask(format!("GET {path} HTTP/1.1\r\nHost: localhost\r\n\r\n"))
    }

    pub fn post(&mut self, body: impl AsRef<[u8]>) -> Reply {
        self.ask(post("", body))
    }

    /// Waits for the daemon to close the connection, with nothing more sent.
    pub fn is_closed(&mut self) -> bool {
        self.0.fill_buf().is_ok_and(<[u8]>::is_empty)
    }
}

impl Reply {
    pub fn text(&self) -> &str {
        str::from_utf8(&self.body).unwrap()
    }

    pub fn json(&self) -> Value {
        assert_eq!(self.header("content-type"), Some("application/json"));
        json(self.text())
    }

    #[track_caller]
    pub fn is_error(&self, status: u16, code: &str) {
        assert_eq!((self.status, self.json()["code"].as_str()), (status, Some(code)), "{}", self.text());
    }
}

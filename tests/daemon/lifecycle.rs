//! The socket file, stopping, and reloading.

use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixListener;

use rustix::process::Signal;

use crate::harness::{Daemon, wait_until};
use crate::support::{CORPUS, Folder, hanbeam, many_lines};

#[test]
fn the_socket_is_private_unless_widened() {
    for (flags, mode) in [("", 0o600), ("--socket-mode 0666", 0o666)] {
        let daemon = Daemon::start(flags);
        for name in ["lines.sock", "json.sock"] {
            assert_eq!(daemon.folder.path(name).metadata().unwrap().permissions().mode() & 0o777, mode);
        }
    }
}

#[test]
fn only_a_stale_socket_is_replaced() {
    let folder = Folder::new();
    folder.write("file", "mine");
    drop(UnixListener::bind(folder.path("lines.sock")).unwrap());
    // A child that another test is starting can hold the descriptor for a moment.
    wait_until(|| std::os::unix::net::UnixStream::connect(folder.path("lines.sock")).is_err());
    let daemon = Daemon::start_in(folder, "");
    let serve = |flags: &str| daemon.folder.run(&format!("serve {flags}"), "");
    serve("--socket lines.sock").fails(1, "lines.sock: another daemon is listening here");
    serve("--socket new.sock --json-socket file").fails(1, "file: this exists and is not a socket");
    serve(&format!("--socket {}", "a".repeat(200))).fails(1, "the path is too long for a socket");
    assert!(daemon.folder.read("file") == b"mine" && !daemon.folder.path("new.sock").exists());
    assert_eq!(daemon.lines().ask("北京"), "北京/ns");
}

#[test]
fn stopping_answers_every_whole_line_received_and_removes_the_sockets() {
    let text = many_lines(30_000);
    for signal in [Signal::TERM, Signal::INT] {
        let mut daemon = Daemon::start("");
        let mut idle = daemon.lines();
        let mut stalled = daemon.lines();
        let mut cut_off = daemon.lines();
        let mut finished = daemon.lines();
        let taken = stalled.flood(text.as_bytes());
        let last_line_end = memchr::memrchr(b'\n', &text.as_bytes()[..taken]).unwrap();
        cut_off.send("北京\n半");
        finished.send("北京\n上海");
        finished.half_close();
        daemon.signal(signal);
        wait_until(|| !daemon.folder.path("lines.sock").exists() && !daemon.folder.path("json.sock").exists());

        assert_eq!([idle.rest(), cut_off.rest(), finished.rest()], ["", "北京/ns\n", "北京/ns\n上海/ns\n"]);
        assert!(stalled.rest() == hanbeam("tag", &text[..=last_line_end]).ok());
        assert_eq!(daemon.exit_status(), Some(0));
    }
}

#[test]
fn the_drain_ends_at_its_timeout_or_at_a_second_signal() {
    for (timeout, second_signal, status) in [("0.2", false, 0), ("1h", true, 1)] {
        let mut daemon = Daemon::start(&format!("--drain-timeout {timeout}"));
        let stalled = daemon.lines();
        stalled.flood(many_lines(30_000).as_bytes());
        daemon.signal(Signal::TERM);
        wait_until(|| daemon.log().contains("stopping"));
        if second_signal {
            daemon.signal(Signal::INT);
        }
        assert_eq!(daemon.exit_status(), Some(status));
    }
}

#[test]
fn reloading_takes_a_good_model_and_keeps_the_old_one_otherwise() {
    let folder = Folder::new();
    folder.write("old", CORPUS).write("new", CORPUS.replace("/ns", "/place"));
    folder.run("train old -o m", "").ok();
    folder.run("train new -o next", "").ok();
    let daemon = Daemon::start_in(folder, "-m m");
    let mut client = daemon.lines();
    let checksum = daemon.status()["models"][0]["checksum"].clone();
    let mut tag = || client.ask("我爱北京。").split(' ').nth(2).unwrap().to_owned();

    daemon.folder.write("m", "written over the model in use");
    daemon.signal(Signal::HUP);
    wait_until(|| daemon.log().contains("the old models stay: m: not a hanbeam model"));
    assert_eq!(daemon.json().request(r#"{"command":"reload"}"#)["code"], "internal");
    assert_eq!(tag(), "北京/ns");

    daemon.folder.write("m", daemon.folder.read("next"));
    daemon.signal(Signal::HUP);
    wait_until(|| tag() == "北京/place");
    assert_eq!(daemon.json().ask(r#"{"id":1,"command":"reload"}"#), r#"{"id":1,"reloaded":true}"#);
    wait_until(|| daemon.status()["reloads"] == 2);
    assert!(daemon.status()["models"][0]["checksum"] != checksum && daemon.status()["failed_reloads"] == 2);
}

#[test]
fn reloading_under_load_drops_no_line() {
    let daemon = Daemon::start("");
    let text = many_lines(30_000);
    let replies = std::thread::scope(|scope| {
        let bulk = scope.spawn(|| daemon.lines().exchange(&text));
        while !bulk.is_finished() {
            daemon.signal(Signal::HUP);
            daemon.json().request(r#"{"command":"reload"}"#);
        }
        bulk.join().unwrap()
    });
    assert!(replies == hanbeam("tag", &text).ok() && daemon.status()["reloads"].as_u64() > Some(1));
}

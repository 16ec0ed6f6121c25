//! HTTP under the daemon's limits, and through a reload, a stop and socket activation.

use std::io::{BufRead, Write};
use std::net::TcpListener;
use std::os::fd::OwnedFd;
use std::process::Command;
use std::time::Duration;

use rustix::process::Signal;
use serde_json::json;

use crate::harness::{Daemon, HttpClient, wait_until};
use crate::http::{BEIJING, TAGGED};
use crate::http_messages::post;
use crate::support::{Folder, many_lines};

/// Its reply is more than the kernel holds for a client.
fn large_batch() -> String {
    json!({"texts": Vec::from_iter(many_lines(12_000).lines()), "words": ["月光酒"]}).to_string()
}

#[test]
fn slow_clients_cannot_hold_connections() {
    let daemon = Daemon::start("--http 0 --idle-timeout 1");
    let (mut silent, mut idle, unread) = (daemon.http(), daemon.http(), daemon.http());
    assert_eq!(idle.post(BEIJING).text(), TAGGED);
    unread.send(post("", large_batch()));
    for start in ["GET / HTTP/1.1\r\nA: ", "POST /v1/tag HTTP/1.1\r\nContent-Length: 9999\r\n\r\n"] {
        let mut trickling = daemon.http();
        trickling.send(start);
        let mut stream = trickling.0.get_ref().try_clone().unwrap();
        let sender = std::thread::spawn(move || {
            while stream.write_all(b"a").is_ok() {
                std::thread::sleep(Duration::from_millis(100));
            }
        });
        trickling.reply().is_error(408, "idle");
        sender.join().unwrap();
    }
    daemon.http().ask(&post("", [b' '; 90_000])[..80_000]).is_error(408, "idle");
    assert!(silent.is_closed() && idle.is_closed());
    wait_until(|| daemon.status()["open_connections"] == 1);
}

#[test]
fn headers_have_a_limit_of_time_by_default_and_a_kept_connection_outlasts_it() {
    let daemon = Daemon::start("--http 0");
    let (mut kept, mut slow, mut lines) = (daemon.http(), daemon.http(), daemon.lines());
    assert_eq!(kept.post(BEIJING).text(), TAGGED);
    slow.ask("GET / HTTP/1.1\r\n").is_error(408, "idle");
    assert!(kept.post(BEIJING).text() == TAGGED && lines.ask("北京") == "北京/ns");
}

#[test]
fn no_room_is_503() {
    let daemon = Daemon::start("--http 0 --max-connections 2 --max-buffered 200K");
    let (holding, mut refused) = (daemon.lines(), daemon.http());
    holding.send("a".repeat(80_000));
    wait_until(|| refused.get("/v1/status").json()["bytes_buffered"].as_u64() >= Some(160_000));
    // It sends all of a long body before it reads.
    let crowded = daemon.http().post(vec![b' '; 10 << 20]);
    for reply in [crowded, refused.post(" ".repeat(80_000))] {
        reply.is_error(503, "busy");
        assert!(reply.closes() && reply.header("retry-after").is_some());
    }
}

#[test]
fn a_reply_that_waits_keeps_its_model_through_a_reload() {
    let folder = Folder::new();
    folder.write("d", "北京\told\n");
    let daemon = Daemon::start_in(folder, "--http 0 --dict d -j 2");
    let expected = daemon.http().post(large_batch()).body;
    let mut waiting = daemon.http();
    waiting.send(post("", large_batch()));
    waiting.0.fill_buf().unwrap();
    daemon.folder.write("d", "北京\tfresh\n");
    daemon.signal(Signal::HUP);
    wait_until(|| daemon.http().post(BEIJING).text().contains("fresh"));
    assert!(waiting.reply().body == expected);
    assert!(waiting.post(BEIJING).text().contains("fresh"));
}

#[test]
fn a_stop_finishes_what_has_begun_and_tells_the_others() {
    let mut daemon = Daemon::start("--http 0 --drain-timeout 10m");
    let expected = daemon.http().post(large_batch()).body;
    let [mut reading, mut sending, mut kept, _unused] = [(); 4].map(|()| daemon.http());
    assert_eq!(kept.get("/healthz").status, 200);
    reading.send([post("", large_batch()), post("", BEIJING)].concat());
    reading.0.fill_buf().unwrap();
    let request = post("", BEIJING);
    let (start, end) = request.split_at(request.len() - 5);
    sending.send(start);

    daemon.signal(Signal::TERM);
    wait_until(|| daemon.log().contains("stopping"));
    for reply in [kept.post(BEIJING), daemon.http().get("/healthz"), daemon.http().post(BEIJING)] {
        reply.is_error(503, "busy");
        assert!(reply.closes());
    }
    assert!(reading.reply().body == expected && reading.reply().text() == TAGGED);
    let last = sending.ask(end);
    assert!(last.text() == TAGGED && last.closes());
    assert_eq!(daemon.exit_status(), Some(0));
}

#[test]
#[cfg(target_os = "linux")]
fn a_stop_waits_for_a_reply_that_only_the_kernel_still_holds() {
    let mut daemon = Daemon::start("--http 0 --drain-timeout 10m");
    let request = json!({"text": "北京 ".repeat(3500)}).to_string();
    let expected = daemon.http().post(&request).body;
    let mut client = daemon.http();
    rustix::net::sockopt::set_socket_recv_buffer_size(client.0.get_ref(), 32 << 10).unwrap();
    client.send(post("", &request));
    client.0.fill_buf().unwrap();
    daemon.signal(Signal::TERM);
    wait_until(|| daemon.log().contains("stopping"));
    client.send(post("", BEIJING));
    assert!(client.reply().body == expected);
    client.reply().is_error(503, "busy");
    assert_eq!(daemon.exit_status(), Some(0));
}

#[test]
fn a_tcp_socket_from_systemd_speaks_http_and_nothing_else() {
    let activated = |folder: &Folder, listener: TcpListener, name: &str| {
        let mut command = Command::new("sh");
        let script = "LISTEN_PID=$$ exec \"$0\" serve --http-token-file token 3<&0 </dev/null";
        command.args(["-c", script, env!("CARGO_BIN_EXE_hanbeam")]).current_dir(folder.path(""));
        command.stdin(OwnedFd::from(listener)).env("LISTEN_FDS", "1").env("LISTEN_FDNAMES", name);
        command
    };
    let folder = Folder::new();
    folder.write("token", "s3cret\n");
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let refused = activated(&folder, listener.try_clone().unwrap(), "json").output().unwrap();
    assert!(String::from_utf8_lossy(&refused.stderr).contains("json needs a Unix socket"));

    // This client is the one that would make systemd start the daemon.
    let mut client = HttpClient::connect(listener.local_addr().unwrap());
    client.send(post("Authorization: Bearer s3cret\r\n", BEIJING));
    let command = activated(&folder, listener, "hanbeam-http.socket");
    let _daemon = Daemon::spawn(folder, command);
    assert_eq!(client.reply().text(), TAGGED);
    client.get("/metrics").is_error(401, "unauthorized");
}

//! Fairness, and what happens at each limit.

use std::io::Read;
use std::process::Command;

use crate::harness::{Daemon, SERVE, wait_until};
use crate::support::{Folder, hanbeam, many_lines};

#[test]
fn a_client_that_stops_reading_is_paused_blocks_no_worker_and_loses_nothing() {
    let daemon = Daemon::start("-j 1");
    let text = many_lines(60_000);
    let stalled = daemon.lines();
    let sent = stalled.flood(text.as_bytes());
    assert!(sent < 2 << 20 && text.len() > 4 << 20, "it took {sent} bytes");
    assert!(daemon.status()["bytes_buffered"].as_u64() < Some(3 << 20));

    // Too long to skip the pool, so this needs the only worker.
    assert_eq!(daemon.lines().ask(&"北京 ".repeat(2000)), ["北京/ns"; 2000].join(" "));
    assert!(stalled.exchange(&text.as_bytes()[sent..]) == hanbeam("tag", &text).ok());
}

#[test]
fn a_huge_request_does_not_hold_the_only_worker() {
    let daemon = Daemon::start("-j 1");
    let mut huge = daemon.json();
    huge.send(format!("{{\"text\":\"{}\"}}\n", "北京，".repeat(1_000_000)));
    huge.0.read_exact(&mut [0; 10]).unwrap();
    assert_eq!(daemon.lines().ask(&"北京 ".repeat(2000)).len(), 2000 * "北京/ns ".len() - 1);
    // The whole reply would take 100 MB.
    assert!(daemon.status()["bytes_buffered"].as_u64() < Some(25 << 20));
}

#[test]
fn a_client_that_vanishes_costs_nothing() {
    let daemon = Daemon::start("");
    daemon.lines().send("半行");
    daemon.lines().flood(many_lines(30_000).as_bytes());
    wait_until(|| {
        let status = daemon.status();
        status["open_connections"].as_u64() <= Some(1) && status["bytes_buffered"] == 0
    });
}

#[test]
fn an_oversized_request_is_refused_at_once_and_skipped_to_its_end() {
    let daemon = Daemon::start("--max-request 1K -f words");
    let mut client = daemon.lines();
    let refusal = "\terror too_large the request is over --max-request, 1024 bytes";
    assert_eq!(client.ask(&("a".repeat(1024) + "\r")), "a".repeat(1024));
    client.send(format!("一\n{}\n二\n{}", "a".repeat(1025), "a".repeat(5000)));
    assert_eq!([(); 4].map(|()| client.reply()), ["一", refusal, "二", refusal]);
    assert_eq!(client.ask(&("a".repeat(500_000) + "\n三")), "三");
    assert_eq!(daemon.json().request(&"a".repeat(2000))["code"], "too_large");
}

#[test]
fn one_connection_too_many_is_told_so() {
    let daemon = Daemon::start("--max-connections 2");
    let mut first = daemon.lines();
    let mut second = daemon.lines();
    assert_eq!(first.ask("北京"), second.ask("北京"));
    assert_eq!(daemon.lines().rest(), "\terror busy --max-connections, 2, are open already\n");
    daemon.folder.run("status --json-socket json.sock", "").fails(1, "--max-connections");
    drop(second);
    wait_until(|| daemon.folder.run("client --socket lines.sock", "北京").status == Some(0));
    assert_eq!(first.ask("北京"), "北京/ns");
}

#[test]
fn a_full_buffer_refuses_long_requests_and_leaves_everyone_their_reserve() {
    let daemon = Daemon::start("--max-buffered 4M --max-connections 32");
    let text = many_lines(20_000);
    let stalled = [(); 12].map(|()| daemon.lines());
    std::thread::scope(|scope| {
        for client in &stalled {
            scope.spawn(|| client.flood(text.as_bytes()));
        }
    });
    let unfinished = [(); 6].map(|()| daemon.lines());
    for client in &unfinished {
        client.send("a".repeat(300_000));
    }
    assert!(daemon.status()["bytes_buffered"].as_u64() <= Some(4 << 20));

    let mut client = daemon.lines();
    let reply = client.ask(&"a".repeat(3 << 20));
    assert!(reply.starts_with("\terror busy the request does not fit in what is left of --max-buffered"));
    assert!(client.exchange(&text) == hanbeam("tag", &text).ok());
}

#[test]
fn an_idle_connection_is_told_and_closed() {
    let daemon = Daemon::start("--idle-timeout 500ms");
    let mut client = daemon.lines();
    client.send("北京\n");
    assert_eq!(client.rest(), "北京/ns\n\terror idle nothing was sent or read for --idle-timeout, 500ms\n");
    let stalled = daemon.lines();
    stalled.flood(many_lines(30_000).as_bytes());
    wait_until(|| daemon.status()["errors"]["idle"] == 2);
}

#[test]
fn running_out_of_descriptors_neither_kills_nor_spins_it() {
    let mut command = Command::new("sh");
    command.args(["-c", &format!("ulimit -n 24 && exec \"$0\" {SERVE}"), env!("CARGO_BIN_EXE_hanbeam")]);
    let daemon = Daemon::spawn(Folder::new(), command);
    let mut clients: Vec<_> = (0..60).map(|_| daemon.lines()).collect();
    assert!(clients[59].rest().starts_with("\terror busy the daemon is out of file descriptors"));
    assert_eq!(clients[0].ask("北京"), "北京/ns");
    // A thread that spins is never asleep.
    #[cfg(target_os = "linux")]
    wait_until(|| std::fs::read_to_string(format!("/proc/{}/stat", daemon.child.id())).unwrap().contains(") S "));
    drop(clients);
    wait_until(|| daemon.folder.run("client --socket lines.sock", "北京").status == Some(0));
    assert_eq!(daemon.log().matches("refusing connections").count(), 1);
}

#[test]
fn clients_that_stall_or_never_read_make_nobody_else_busy() {
    let daemon = Daemon::start("--max-buffered 8M --max-connections 64");
    let request = serde_json::json!({"text": many_lines(100).replace('\n', " ")}).to_string();
    let expected = daemon.json().ask(&request);
    let stalled = [(); 40].map(|()| daemon.json());
    for (number, client) in stalled.iter().enumerate() {
        client.send(if number % 2 == 0 { request.clone() } else { format!("{request}\n").repeat(4) });
    }
    // By now the replies come in short runs, which stop and go on inside a piece.
    let mut clients = [(); 20].map(|()| daemon.json());
    for client in &clients {
        client.send(format!("{request}\n"));
    }
    assert!(clients.iter_mut().all(|client| client.reply() == expected));
    assert!(daemon.status()["bytes_buffered"].as_u64() <= Some(8 << 20));
}

#[test]
fn with_little_memory_replies_are_the_same_and_what_can_never_fit_is_too_large() {
    let text = "很长的一行，a b。".repeat(1000) + "\n" + &many_lines(300);
    for format in ["slash", "jsonl"] {
        let daemon = Daemon::start(&format!("--max-buffered 100K --max-connections 2 -f {format}"));
        assert!(daemon.lines().exchange(&text) == hanbeam(&format!("tag -f {format}"), &text).ok());
        assert!(daemon.lines().ask(&"a".repeat(100_000)).starts_with("\terror too_large the request does not fit"));
    }
}

#[test]
fn a_slow_reader_is_not_idle() {
    let daemon = Daemon::start("--idle-timeout 1");
    let client = daemon.lines();
    client.send("北京 ".repeat(60_000) + "\n");
    // Too slowly for the kernel to report room to write within the timeout.
    let mut reply = vec![0; 60_000 * "北京/ns ".len()];
    for (index, chunk) in reply.chunks_mut(4096).enumerate() {
        client.0.get_ref().read_exact(chunk).unwrap();
        std::thread::sleep(std::time::Duration::from_millis(if index < 50 { 40 } else { 0 }));
    }
    assert!(reply.ends_with("北京/ns\n".as_bytes()));
}

//! Status, logs, panics, systemd, and the manual's clients.

use std::os::fd::OwnedFd;
use std::os::unix::net::{UnixDatagram, UnixListener};
use std::process::Command;

use rustix::process::Signal;

use crate::harness::{Daemon, SERVE};
use crate::support::{Folder, json};

#[test]
fn status_counts_in_all_three_forms() {
    let daemon = Daemon::start("-m pku -m ud --max-request 100");
    let mut client = daemon.lines();
    let sent = client.ask("北京").len() + client.ask(&"a".repeat(101)).len() + 2;
    let status = |flag: &str| daemon.folder.run(&format!("status --json-socket json.sock {flag}"), "").ok();

    let report = json(&status("--json"));
    assert!(report["lines"] == 2 && report["connections"] == 2 && report["errors"]["too_large"] == 1, "{report}");
    assert!(report["bytes_sent"] == sent && report["latency_seconds"]["p99"].as_f64() > Some(0.0), "{report}");
    assert_eq!(report["threads"], std::thread::available_parallelism().unwrap().get());
    let checksum = report["models"][1]["checksum"].as_str().unwrap();
    assert!(daemon.folder.run("info -m ud", "").ok().contains(checksum));

    let metrics = status("--prometheus");
    assert!(metrics.contains("\nhanbeam_lines_total 3\n"));
    assert!(metrics.contains("\nhanbeam_errors_total{code=\"too_large\"} 1\n"));
    for sample in metrics.lines().filter(|line| !line.starts_with("# ")) {
        let (_, value) = sample.split_once(' ').unwrap();
        assert!(value.parse::<f64>().is_ok(), "{sample}");
    }
    let table = status("");
    assert!(["uptime", "1 too_large", "99% within", checksum].iter().all(|part| table.contains(part)), "{table}");
    daemon.folder.run("status --json-socket lines.sock", "").fails(1, "is this the daemon's --json-socket?");
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_fails_one_request_and_no_log_holds_the_text() {
    let folder = Folder::new();
    let mut command = folder.command(&format!("{SERVE} -j 1"));
    command.env("HANBEAM_TEST_PANIC", "机密").env("RUST_LOG", "trace");
    let daemon = Daemon::spawn(folder, command);
    // Once on the socket thread, and once in the pool.
    for lines in [1, 500] {
        let around = "北京\n".repeat(lines);
        let tagged = "北京/ns\n".repeat(lines);
        let replies = daemon.lines().exchange(format!("{around}机密\n{around}"));
        assert_eq!(replies, format!("{tagged}\terror internal tagging this request failed\n{tagged}"));
    }
    let mut client = daemon.json();
    assert_eq!(
        client.ask(r#"{"id":9,"text":"机密"}"#),
        r#"{"id":9,"code":"internal","error":"tagging this request failed"}"#
    );
    client.request(r#"{"text":"北京","model":"机密"}"#);
    assert!(daemon.log().contains("internal error at ") && daemon.log().is_ascii(), "{}", daemon.log());
}

#[test]
fn systemd_passes_the_sockets_and_hears_of_each_change() {
    let folder = Folder::new();
    let systemd = UnixDatagram::bind(folder.path("notify")).unwrap();
    systemd.set_read_timeout(Some(std::time::Duration::from_secs(60))).unwrap();
    let listen = |name| OwnedFd::from(UnixListener::bind(folder.path(name)).unwrap());
    let mut command = Command::new("sh");
    command.args([
        "-c",
        "LISTEN_PID=$$ exec \"$0\" serve 3<&0 4<&1 </dev/null >/dev/null",
        env!("CARGO_BIN_EXE_hanbeam"),
    ]);
    command.stdin(listen("json.sock")).stdout(listen("lines.sock")).env("NOTIFY_SOCKET", folder.path("notify"));
    command.env("LISTEN_FDS", "2").env("LISTEN_FDNAMES", "json:lines");
    let mut daemon = Daemon::spawn(folder, command);
    let hears = |expected: &str| {
        let mut message = [0; 256];
        systemd.recv(&mut message).unwrap();
        assert!(message.starts_with(expected.as_bytes()), "{}", String::from_utf8_lossy(&message));
    };

    hears("READY=1");
    assert!(daemon.lines().ask("北京") == "北京/ns" && daemon.status()["lines"] == 1);
    daemon.signal(Signal::HUP);
    hears("RELOADING=1\nMONOTONIC_USEC=");
    hears("READY=1");
    daemon.signal(Signal::TERM);
    hears("STOPPING=1");
    assert!(daemon.exit_status() == Some(0) && daemon.folder.path("lines.sock").exists());
}

/// Runs the first block of `language` under the manual's `heading`.
fn run_documented_client(heading: &str, language: &str, interpreter: &str, needs: &str, expected: &str) {
    if Command::new(needs).arg("-h").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "{needs} is not installed");
        return eprintln!("skipped: {needs} is not installed");
    }
    let (_, clients) = include_str!("../../docs/daemon.md").split_once(&format!("# {heading}\n")).unwrap();
    let (_, from_block) = clients.split_once(&format!("```{language}\n")).unwrap();
    let (code, _) = from_block.split_once("```").unwrap();
    let daemon = Daemon::start("--http 0");
    daemon.folder.write("client", code.replace("127.0.0.1:8080", &daemon.http_address().to_string()));
    let mut client = Command::new(interpreter);
    let output = client.arg("client").current_dir(daemon.folder.path("")).env("no_proxy", "*").output().unwrap();
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected, "{}", String::from_utf8_lossy(&output.stderr));
}

const TAGGED: &str = "我/r 爱/v 北京/ns\n";

#[test]
fn the_shell_client() {
    run_documented_client("Clients", "sh", "sh", "socat", TAGGED);
}

#[test]
fn the_python_client() {
    run_documented_client("Clients", "python", "python3", "python3", TAGGED);
}

#[test]
fn the_node_client() {
    run_documented_client("Clients", "js", "node", "node", TAGGED);
}

#[test]
fn the_curl_client() {
    run_documented_client("HTTP clients", "sh", "sh", "curl", crate::http::TAGGED);
}

#[test]
fn the_python_client_of_http() {
    run_documented_client(
        "HTTP clients",
        "python",
        "python3",
        "python3",
        &format!("{TAGGED}他/r 在/p 星河算力谷/nt\n"),
    );
}

#[test]
fn a_reload_reads_the_dictionaries_again_and_status_shows_their_checksums() {
    let folder = Folder::new();
    folder.write("d.txt", "月光酒\tdrink\n");
    let daemon = Daemon::start_in(folder, "--dict d.txt");
    let mut lines = daemon.lines();
    let before = daemon.status()["dictionaries"][0].clone();
    assert!(lines.ask("月光酒") == "月光酒/drink" && before["name"] == "d.txt");

    daemon.folder.write("d.txt", "月光酒\tbrand\n");
    assert_eq!(daemon.json().request(r#"{"command":"reload"}"#)["reloaded"], true);
    assert!(lines.ask("月光酒") == "月光酒/brand" && daemon.status()["dictionaries"][0] != before);

    daemon.folder.write("d.txt", "长".repeat(300));
    assert!(daemon.json().ask(r#"{"command":"reload"}"#).contains("d.txt:1:"));
    assert_eq!(lines.ask("月光酒"), "月光酒/brand");
}

#[test]
fn a_paused_reply_keeps_its_model_for_two_reloads_and_loses_no_word_after_more() {
    let folder = Folder::new();
    folder.write("d.txt", "月光酒\tversion0\n");
    let daemon = Daemon::start_in(folder, "--dict d.txt");
    let text = "研究月光酒。".repeat(20_000);
    let request = format!("{{\"text\":\"{text}\"}}\n");
    let with_nbest = format!("{{\"text\":\"{}\",\"nbest\":20}}\n", &text[..18 * 500]);
    let mut clients = Vec::new();
    for version in 1..=4 {
        let mut client = daemon.json();
        client.send(if version == 1 { &with_nbest } else { &request });
        std::io::BufRead::fill_buf(&mut client.0).unwrap();
        clients.push(client);
        daemon.folder.write("d.txt", format!("月光酒\tversion{version}\n"));
        assert_eq!(daemon.json().request(r#"{"command":"reload"}"#)["reloaded"], true);
    }

    let first = clients[0].reply();
    assert!(first.matches("version0").count() == 21 * 500 && crate::support::json(&first)["nbest"][19].is_object());
    for (client, expected) in clients[1..].iter_mut().zip([vec![1, 4], vec![2], vec![3]]) {
        let reply = crate::support::json(&client.reply());
        let tokens = reply["tokens"].as_array().unwrap();
        assert!(String::from_iter(tokens.iter().map(|token| token["word"].as_str().unwrap())) == text);
        assert!(tokens.windows(2).all(|pair| pair[0]["end"] == pair[1]["start"]));
        let tags = tokens.iter().filter_map(|token| token["tag"].as_str().unwrap().strip_prefix("version"));
        let mut versions = Vec::from_iter(tags.map(|version| version.parse::<u8>().unwrap()));
        versions.dedup();
        assert_eq!(versions, expected);
    }
}

#[test]
fn reload_requests_that_wait_together_share_one_reload() {
    let daemon = Daemon::start("");
    let replies = daemon.json().exchange("{\"command\":\"reload\"}\n".repeat(100));
    assert_eq!(replies, "{\"id\":null,\"reloaded\":true}\n".repeat(100));
    assert_eq!(daemon.status()["reloads"], 1);
}

#[test]
#[cfg(target_os = "linux")]
fn systemd_may_listen_on_an_abstract_socket() {
    use std::os::linux::net::SocketAddrExt;
    let folder = Folder::new();
    let name = folder.path("notify").display().to_string();
    let systemd = UnixDatagram::bind_addr(&std::os::unix::net::SocketAddr::from_abstract_name(&name).unwrap()).unwrap();
    systemd.set_read_timeout(Some(std::time::Duration::from_secs(60))).unwrap();
    let mut command = folder.command("serve --socket lines.sock");
    command.env("NOTIFY_SOCKET", format!("@{name}"));
    let _daemon = Daemon::spawn(folder, command);
    let mut message = [0; 8];
    systemd.recv(&mut message).unwrap();
    assert_eq!(&message, b"READY=1\n");
}

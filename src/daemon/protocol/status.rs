//! The reply to a request for the status, and its forms for people and for Prometheus.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::time::Duration;

use serde::{Deserialize, Serialize};

/// The keys of [`Status::latency_seconds`], each with its share of the requests.
pub const PERCENTILES: [(&str, f64); 4] = [("p50", 0.5), ("p90", 0.9), ("p99", 0.99), ("p999", 0.999)];

/// A model or a dictionary.
#[derive(Serialize, Deserialize)]
pub struct LoadedFile {
    name: String,
    checksum: String,
}

impl LoadedFile {
    pub fn new(name: &str, checksum: u32) -> Self {
        Self { name: name.into(), checksum: format!("{checksum:08x}") }
    }
}

/// The fields are the keys that docs/daemon.md describes.
#[derive(Serialize, Deserialize)]
pub struct Status {
    pub version: String,
    pub uptime_seconds: f64,
    pub threads: usize,
    pub models: Vec<LoadedFile>,
    pub dictionaries: Vec<LoadedFile>,
    pub open_connections: u64,
    pub connections: u64,
    pub lines: u64,
    pub bytes_received: u64,
    pub bytes_sent: u64,
    pub bytes_buffered: u64,
    pub reloads: u64,
    pub failed_reloads: u64,
    pub errors: BTreeMap<String, u64>,
    pub latency_seconds: BTreeMap<String, Option<f64>>,
}

impl Status {
    /// Each share of the requests, and the seconds that it stayed within. There are none before the first reply.
    fn latencies(&self) -> impl Iterator<Item = (f64, f64)> {
        PERCENTILES.iter().filter_map(|&(name, share)| {
            let seconds = self.latency_seconds.get(name).copied().flatten()?;
            Some((share, seconds))
        })
    }

    /// In Prometheus's text exposition format.
    pub fn prometheus(&self) -> Result<String, fmt::Error> {
        let uptime = Sample::plain(self.uptime_seconds);
        let count = |value: u64| vec![Sample::plain(value as f64)];
        let info = |files: &[LoadedFile]| files.iter().map(Sample::info).collect();
        let errors = self.errors.iter().map(|(code, &count)| Sample::labelled("code", code, count as f64));
        let latencies = self.latencies().map(|(share, seconds)| Sample::labelled("quantile", share, seconds));
        let metrics = [
            ("uptime_seconds", "gauge", "Time since the daemon started", vec![uptime]),
            ("threads", "gauge", "Worker threads", count(self.threads as u64)),
            ("model_info", "gauge", "The loaded models", info(&self.models)),
            ("dictionary_info", "gauge", "The loaded user dictionaries", info(&self.dictionaries)),
            ("open_connections", "gauge", "Connections now open", count(self.open_connections)),
            ("connections_total", "counter", "Connections accepted", count(self.connections)),
            ("lines_total", "counter", "Requests answered", count(self.lines)),
            ("received_bytes_total", "counter", "Bytes read from clients", count(self.bytes_received)),
            ("sent_bytes_total", "counter", "Bytes written to clients", count(self.bytes_sent)),
            ("buffered_bytes", "gauge", "Bytes charged against --max-buffered", count(self.bytes_buffered)),
            ("reloads_total", "counter", "Reloads that succeeded", count(self.reloads)),
            ("failed_reloads_total", "counter", "Reloads that failed", count(self.failed_reloads)),
            ("errors_total", "counter", "Errors sent to clients", errors.collect()),
            ("latency_seconds", "summary", "From reading a request to writing its reply", latencies.collect()),
        ];
        let mut out = String::new();
        for (name, kind, help, samples) in metrics {
            writeln!(out, "# HELP hanbeam_{name} {help}.")?;
            writeln!(out, "# TYPE hanbeam_{name} {kind}")?;
            for Sample { labels, value } in samples {
                writeln!(out, "hanbeam_{name}{labels} {value}")?;
            }
        }
        Ok(out)
    }
}

/// One line of a Prometheus metric.
struct Sample {
    /// With their braces, or empty.
    labels: String,
    value: f64,
}

impl Sample {
    fn plain(value: f64) -> Self {
        Self { labels: String::new(), value }
    }

    fn labelled(key: &str, label: impl fmt::Display, value: f64) -> Self {
        Self { labels: format!(r#"{{{key}="{label}"}}"#), value }
    }

    /// By Prometheus's convention, the labels hold the information and the value is 1.
    fn info(file: &LoadedFile) -> Self {
        let name = file.name.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        Self { labels: format!(r#"{{name="{name}",checksum="{}"}}"#, file.checksum), value: 1.0 }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let uptime = humantime::format_duration(Duration::from_secs(self.uptime_seconds as u64));
        let files = |files: &[LoadedFile]| list(files.iter().map(|file| format!("{} ({})", file.name, file.checksum)));
        let bytes =
            format!("{} received, {} sent, {} buffered", self.bytes_received, self.bytes_sent, self.bytes_buffered);
        let errors = self.errors.iter().filter(|&(_, &count)| count > 0).map(|(code, count)| format!("{count} {code}"));
        let latencies = self.latencies().map(|(share, seconds)| {
            let percent = (share * 1e3).round() / 10.0;
            format!("{percent}% within {:.3} ms", seconds * 1e3)
        });
        let rows = [
            ("version", self.version.clone()),
            ("uptime", uptime.to_string()),
            ("threads", self.threads.to_string()),
            ("models", files(&self.models)),
            ("dictionaries", files(&self.dictionaries)),
            ("connections", format!("{} open, {} in all", self.open_connections, self.connections)),
            ("lines", self.lines.to_string()),
            ("bytes", bytes),
            ("reloads", format!("{} done, {} failed", self.reloads, self.failed_reloads)),
            ("errors", list(errors)),
            ("latency", list(latencies)),
        ];
        for (name, value) in rows {
            writeln!(out, "{name:13}{value}")?;
        }
        Ok(())
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    let items: Vec<_> = items.collect();
    if items.is_empty() { "none".into() } else { items.join(", ") }
}

//! The reply to `status`, and its forms for people and for Prometheus.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::Shared;
use super::protocol::Code;

const PERCENTILES: [(&str, f64); 4] = [("p50", 0.5), ("p90", 0.9), ("p99", 0.99), ("p999", 0.999)];

#[derive(Serialize, Deserialize)]
pub struct Loaded {
    name: String,
    checksum: String,
}

#[derive(Serialize, Deserialize)]
pub struct Status {
    version: String,
    uptime_seconds: f64,
    threads: usize,
    models: Vec<Loaded>,
    dictionaries: Vec<Loaded>,
    open_connections: u64,
    connections: u64,
    lines: u64,
    bytes_received: u64,
    bytes_sent: u64,
    bytes_buffered: u64,
    reloads: u64,
    failed_reloads: u64,
    errors: BTreeMap<String, u64>,
    latency_seconds: BTreeMap<String, Option<f64>>,
}

impl Status {
    pub(super) fn of(Shared { limits, models, stats }: &Shared) -> Self {
        let loaded = models.all().map(|(name, model)| Loaded {
            name: name.into(),
            checksum: format!("{:08x}", model.tagger().model().container.checksum()),
        });
        let default_model = models.default_model();
        let dictionaries = default_model.tagger().dictionaries().iter();
        let dictionaries = dictionaries
            .map(|source| Loaded { name: source.name.clone(), checksum: format!("{:08x}", source.checksum) });
        Self {
            version: env!("CARGO_PKG_VERSION").into(),
            uptime_seconds: stats.started.elapsed().as_millis() as f64 / 1e3,
            threads: limits.threads,
            models: loaded.collect(),
            dictionaries: dictionaries.collect(),
            open_connections: stats.open_connections.load(Relaxed),
            connections: stats.connections.load(Relaxed),
            lines: stats.lines.load(Relaxed),
            bytes_received: stats.received.load(Relaxed),
            bytes_sent: stats.sent.load(Relaxed),
            bytes_buffered: stats.buffered.load(Relaxed),
            reloads: models.reloads.load(Relaxed),
            failed_reloads: models.failed_reloads.load(Relaxed),
            errors: Code::NAMES
                .iter()
                .zip(&stats.errors)
                .map(|(&name, count)| (name.into(), count.load(Relaxed)))
                .collect(),
            latency_seconds: PERCENTILES.iter().map(|&(name, share)| (name.into(), stats.latency(share))).collect(),
        }
    }

    fn latencies(&self) -> impl Iterator<Item = (f64, f64)> {
        PERCENTILES.iter().filter_map(|&(name, share)| Some((share, (*self.latency_seconds.get(name)?)?)))
    }

    /// In Prometheus's text exposition format.
    pub fn prometheus(&self) -> Result<String, fmt::Error> {
        let one = |value: f64| vec![(String::new(), value)];
        let count = |value: u64| one(value as f64);
        let escaped = |name: &str| name.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n");
        let labels = |file: &Loaded| format!("{{name=\"{}\",checksum=\"{}\"}}", escaped(&file.name), file.checksum);
        let info = |files: &[Loaded]| files.iter().map(|file| (labels(file), 1.0)).collect();
        let errors = self.errors.iter().map(|(code, &count)| (format!("{{code=\"{code}\"}}"), count as f64));
        let latencies = self.latencies().map(|(share, seconds)| (format!("{{quantile=\"{share}\"}}"), seconds));
        let metrics = [
            ("uptime_seconds", "gauge", "Time since the daemon started", one(self.uptime_seconds)),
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
            writeln!(out, "# HELP hanbeam_{name} {help}.\n# TYPE hanbeam_{name} {kind}")?;
            samples.iter().try_for_each(|(labels, value)| writeln!(out, "hanbeam_{name}{labels} {value}"))?;
        }
        Ok(out)
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let list = |items: Vec<String>| if items.is_empty() { "none".into() } else { items.join(", ") };
        let errors = self.errors.iter().filter(|&(_, &count)| count > 0).map(|(code, count)| format!("{count} {code}"));
        let latencies = self
            .latencies()
            .map(|(share, seconds)| format!("{}% within {:.3} ms", (share * 1e3).round() / 10.0, seconds * 1e3));
        let files = |files: &[Loaded]| list(files.iter().map(|f| format!("{} ({})", f.name, f.checksum)).collect());
        let rows = [
            ("version", self.version.clone()),
            ("uptime", humantime::format_duration(Duration::from_secs(self.uptime_seconds as u64)).to_string()),
            ("threads", self.threads.to_string()),
            ("models", files(&self.models)),
            ("dictionaries", files(&self.dictionaries)),
            ("connections", format!("{} open, {} in all", self.open_connections, self.connections)),
            ("lines", self.lines.to_string()),
            (
                "bytes",
                format!("{} received, {} sent, {} buffered", self.bytes_received, self.bytes_sent, self.bytes_buffered),
            ),
            ("reloads", format!("{} done, {} failed", self.reloads, self.failed_reloads)),
            ("errors", list(errors.collect())),
            ("latency", list(latencies.collect())),
        ];
        rows.iter().try_for_each(|(name, value)| writeln!(out, "{name:13}{value}"))
    }
}

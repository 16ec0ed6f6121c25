//! The daemon's counters, in constant memory.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::protocol::Code;

/// Latencies are counted in buckets that each end 9% above the last, from a microsecond to over an hour.
const BUCKETS_PER_DOUBLING: f64 = 8.0;
const BUCKETS: usize = 256;

pub struct Stats {
    pub started: Instant,
    pub open_connections: AtomicU64,
    pub connections: AtomicU64,
    pub lines: AtomicU64,
    pub received: AtomicU64,
    pub sent: AtomicU64,
    pub buffered: AtomicU64,
    pub errors: [AtomicU64; Code::NAMES.len()],
    latencies: [AtomicU64; BUCKETS],
}

impl Default for Stats {
    fn default() -> Self {
        let (open_connections, connections, lines, received, sent, buffered, errors) = Default::default();
        let (started, latencies) = (Instant::now(), std::array::from_fn(|_| AtomicU64::new(0)));
        Self { started, open_connections, connections, lines, received, sent, buffered, errors, latencies }
    }
}

impl Stats {
    pub fn count_connection(&self) {
        self.connections.fetch_add(1, Relaxed);
    }

    pub fn count_lines(&self, lines: u64) {
        self.lines.fetch_add(lines, Relaxed);
    }

    pub fn count_received(&self, bytes: usize) {
        self.received.fetch_add(bytes as u64, Relaxed);
    }

    pub fn count_sent(&self, bytes: usize) {
        self.sent.fetch_add(bytes as u64, Relaxed);
    }

    pub fn count_error(&self, code: Code) {
        self.errors[code as usize].fetch_add(1, Relaxed);
    }

    pub fn count_latency(&self, latency: Duration, requests: u64) {
        let bucket = ((latency.as_secs_f64() * 1e6).log2() * BUCKETS_PER_DOUBLING).ceil() as usize;
        self.latencies[bucket.min(BUCKETS - 1)].fetch_add(requests, Relaxed);
    }

    pub fn set_load(&self, open_connections: usize, buffered: usize) {
        self.open_connections.store(open_connections as u64, Relaxed);
        self.buffered.store(buffered as u64, Relaxed);
    }

    /// The latency in seconds that this share of all requests stayed within, if there were any.
    pub fn latency(&self, share: f64) -> Option<f64> {
        let counts = self.latencies.each_ref().map(|count| count.load(Relaxed));
        let (rank, mut seen) = ((counts.iter().sum::<u64>() as f64 * share).ceil().max(1.0) as u64, 0);
        let bucket = counts.iter().position(|count| {
            seen += count;
            seen >= rank
        })?;
        Some((bucket as f64 / BUCKETS_PER_DOUBLING).exp2().round() / 1e6)
    }
}

#[test]
fn percentiles_are_within_a_bucket() {
    let stats = Stats::default();
    assert_eq!(stats.latency(0.5), None);
    stats.count_latency(Duration::from_micros(100), 98);
    stats.count_latency(Duration::from_millis(50), 2);
    assert!((100e-6..110e-6).contains(&stats.latency(0.9).unwrap()));
    assert!((50e-3..55e-3).contains(&stats.latency(0.99).unwrap()));
}

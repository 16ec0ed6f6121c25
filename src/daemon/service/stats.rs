//! The daemon's counters, in constant memory.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use strum::EnumCount;

use crate::daemon::protocol::Code;

/// Latencies are counted in buckets that each end 9% above the last, from a microsecond to over an hour.
const BUCKETS_PER_DOUBLING: f64 = 8.0;
const BUCKETS: usize = 256;
const MICROSECONDS_PER_SECOND: f64 = 1e6;

/// A number that any thread may change or read.
#[derive(Default)]
pub struct Counter(AtomicU64);

impl Counter {
    pub fn add(&self, count: u64) {
        self.0.fetch_add(count, Relaxed);
    }

    pub fn set(&self, value: u64) {
        self.0.store(value, Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

pub struct Stats {
    pub started: Instant,
    pub open_connections: Counter,
    pub connections: Counter,
    pub requests: Counter,
    pub bytes_received: Counter,
    pub bytes_sent: Counter,
    pub bytes_buffered: Counter,
    pub reloads: Counter,
    pub failed_reloads: Counter,
    errors: [Counter; Code::COUNT],
    latencies: [Counter; BUCKETS],
}

impl Stats {
    pub fn new() -> Self {
        Self {
            started: Instant::now(),
            open_connections: Counter::default(),
            connections: Counter::default(),
            requests: Counter::default(),
            bytes_received: Counter::default(),
            bytes_sent: Counter::default(),
            bytes_buffered: Counter::default(),
            reloads: Counter::default(),
            failed_reloads: Counter::default(),
            errors: Default::default(),
            latencies: std::array::from_fn(|_| Counter::default()),
        }
    }

    pub fn count_error(&self, code: Code) {
        self.errors[code as usize].add(1);
    }

    pub fn errors(&self, code: Code) -> u64 {
        self.errors[code as usize].get()
    }

    pub fn count_latency(&self, latency: Duration, requests: u64) {
        let microseconds = latency.as_secs_f64() * MICROSECONDS_PER_SECOND;
        let bucket = (microseconds.log2() * BUCKETS_PER_DOUBLING).ceil() as usize;
        self.latencies[bucket.min(BUCKETS - 1)].add(requests);
    }

    /// The latency in seconds that this share of all requests stayed within, if there were any.
    pub fn latency(&self, share: f64) -> Option<f64> {
        let counts = self.latencies.each_ref().map(Counter::get);
        let total: u64 = counts.iter().sum();
        let rank = (total as f64 * share).ceil().max(1.0) as u64;
        let mut seen = 0;
        for (bucket, count) in counts.into_iter().enumerate() {
            seen += count;
            if seen >= rank {
                let microseconds = (bucket as f64 / BUCKETS_PER_DOUBLING).exp2().round();
                return Some(microseconds / MICROSECONDS_PER_SECOND);
            }
        }
        None
    }
}

#[test]
fn percentiles_are_within_a_bucket() {
    let stats = Stats::new();
    assert_eq!(stats.latency(0.5), None);
    stats.count_latency(Duration::from_micros(100), 98);
    stats.count_latency(Duration::from_millis(50), 2);
    assert!((100e-6..110e-6).contains(&stats.latency(0.9).unwrap()));
    assert!((50e-3..55e-3).contains(&stats.latency(0.99).unwrap()));
}

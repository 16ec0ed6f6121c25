//! What the socket thread, the workers and the reloader share, and the status that it adds up to.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Instant;

use strum::VariantArray;

use super::limits::Limits;
use super::models::Models;
use super::stats::Stats;
use crate::daemon::protocol::{Code, LoadedFile, PERCENTILES, Protocol, Refusal, Status};

pub struct Service {
    limits: Limits,
    pub(super) models: Models,
    pub(super) stats: Stats,
    /// Locked throughout a reload, which keeps a slow one from overwriting a later one.
    last_reload: Mutex<Option<Reload>>,
    is_stopping: AtomicBool,
}

struct Reload {
    started: Instant,
    result: Result<(), String>,
}

impl Service {
    pub fn new(models: Models, limits: Limits) -> Self {
        Self { limits, models, stats: Stats::new(), last_reload: Mutex::new(None), is_stopping: false.into() }
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub fn begin_stopping(&self) {
        self.is_stopping.store(true, Ordering::Relaxed);
    }

    pub fn is_stopping(&self) -> bool {
        self.is_stopping.load(Ordering::Relaxed)
    }

    /// Counts an error that concerns a connection, or a request that has not been read, and returns its reply.
    pub fn refuse(&self, protocol: &dyn Protocol, refusal: &Refusal) -> Vec<u8> {
        self.stats.count_error(refusal.code);
        protocol.refusal_reply(refusal)
    }

    /// Returns once the models in use were read after the moment `asked`. So requests that wait together share one
    /// reload, and its outcome.
    pub(super) fn reload(&self, asked: Instant) -> Result<(), String> {
        let mut last = self.last_reload.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(last) = last.as_ref().filter(|last| last.started > asked) {
            return last.result.clone();
        }
        let started = Instant::now();
        let result = self.models.reload().map_err(|error| error.to_string());
        match &result {
            Ok(()) => {
                log::info!("reloaded the models");
                self.stats.reloads.add(1);
            }
            Err(error) => {
                log::error!("the reload failed, so the old models stay: {error}");
                self.stats.failed_reloads.add(1);
            }
        }
        *last = Some(Reload { started, result: result.clone() });
        result
    }

    pub(super) fn status(&self) -> Status {
        let stats = &self.stats;
        let models = self.models.all();
        let default_model = self.models.default_model().pipeline;
        let dictionaries = default_model.tagger().dictionaries().iter();
        Status {
            version: env!("CARGO_PKG_VERSION").into(),
            uptime_seconds: stats.started.elapsed().as_millis() as f64 / 1e3,
            threads: self.limits.threads,
            models: models
                .map(|(name, model)| LoadedFile::new(name, model.tagger().model().container.checksum()))
                .collect(),
            dictionaries: dictionaries.map(|source| LoadedFile::new(&source.name, source.checksum)).collect(),
            open_connections: stats.open_connections.get(),
            connections: stats.connections.get(),
            lines: stats.requests.get(),
            bytes_received: stats.bytes_received.get(),
            bytes_sent: stats.bytes_sent.get(),
            bytes_buffered: stats.bytes_buffered.get(),
            reloads: stats.reloads.get(),
            failed_reloads: stats.failed_reloads.get(),
            errors: Code::VARIANTS.iter().map(|&code| (code.name().into(), stats.errors(code))).collect(),
            latency_seconds: PERCENTILES.iter().map(|&(name, share)| (name.into(), stats.latency(share))).collect(),
        }
    }
}

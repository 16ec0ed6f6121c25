//! What the socket thread, the workers and the reloader share, and the status that it adds up to.

use strum::VariantArray;

use super::limits::Limits;
use super::models::Models;
use super::stats::Stats;
use crate::daemon::protocol::{Code, LoadedFile, PERCENTILES, Protocol, Refusal, Status};
use crate::error::Result;

pub struct Service {
    limits: Limits,
    pub(super) models: Models,
    pub(super) stats: Stats,
}

impl Service {
    pub fn new(models: Models, limits: Limits) -> Self {
        Self { limits, models, stats: Stats::new() }
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// Counts an error that concerns a connection, or a request that has not been read, and returns its reply.
    pub fn refuse(&self, protocol: &dyn Protocol, refusal: &Refusal) -> Vec<u8> {
        self.stats.count_error(refusal.code);
        protocol.refusal_reply(refusal)
    }

    /// Reloads the models, and logs and counts the outcome.
    pub(super) fn reload(&self) -> Result<()> {
        let result = self.models.reload();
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
        result
    }

    pub(super) fn status(&self) -> Status {
        let stats = &self.stats;
        let models = self.models.all();
        let default_model = self.models.default_model();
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

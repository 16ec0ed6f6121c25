//! The daemon's life: it starts the service behind the sockets, runs until a signal, and drains.

use std::sync::Arc;

use super::service::{Limits, Models, Service};
use super::systemd;
use super::transport::{EventLoop, Signals, Sockets};
use crate::error::Result;

/// Serves until SIGTERM or SIGINT.
pub fn serve(sockets: Sockets, models: Models, limits: Limits, signals: Signals) -> Result<()> {
    // A panic's own message can quote the text that was being tagged.
    std::panic::set_hook(Box::new(|panic| {
        log::error!("internal error at {}", panic.location().map(ToString::to_string).unwrap_or_default());
    }));
    let service = Arc::new(Service::new(models, limits));
    let mut event_loop = EventLoop::start(sockets, signals, service)?;
    log::info!("ready, with {} worker threads", limits.threads);
    systemd::notify_ready();
    event_loop.run_until_stopped()?;
    systemd::notify_stopping();
    event_loop.drain()
}

//! Reloads the models on a thread of its own, so that requests go on meanwhile.

use std::sync::Arc;
use std::time::Instant;

use crossbeam_channel::{Sender, bounded};

use super::state::Service;
use crate::daemon::systemd;
use crate::error::Result;
use crate::stream::spawn;

pub struct Reloader {
    requests: Sender<()>,
}

impl Reloader {
    pub fn start(service: Arc<Service>) -> Result<Self> {
        let (requests, received) = bounded(1);
        spawn("reloader", move || {
            for () in received {
                systemd::notify_reloading();
                let _logged_and_counted = service.reload(Instant::now());
                systemd::notify_ready();
            }
        })?;
        Ok(Self { requests })
    }

    /// Returns at once. Any number of requests during a reload cause one more.
    pub fn request(&self) {
        let _one_may_be_waiting = self.requests.try_send(());
    }
}

//! The daemons that the protocols' targets talk to.

use std::cell::RefCell;
use std::sync::Arc;
use std::time::Duration;

use super::support::Choices;
use crate::daemon::{Limits, Loopback, ModelSource, Models};
use crate::format::{Format, Offsets};
use crate::stream::{Layout, Pipeline};
use crate::tagger::Tagger;

#[derive(Clone, Copy, PartialEq)]
pub struct Settings {
    pub max_request: usize,
    pub max_buffered: usize,
    pub format: Format,
}

pub struct Daemon {
    settings: Settings,
    pub loopback: Loopback,
    pub default_model: Arc<Pipeline>,
}

impl Daemon {
    fn start(settings: Settings) -> Self {
        let source = |name: &str| ModelSource { name: name.into(), builder: Tagger::builder().model(name) };
        let layout = Layout::new(settings.format, Offsets::Chars);
        let models = Models::load(vec![source("pku"), source("ud")], layout).unwrap();
        let limits = Limits {
            connections: 4,
            request: settings.max_request,
            buffered: settings.max_buffered,
            idle: None,
            drain: Duration::ZERO,
            threads: 1,
        };
        Self { settings, default_model: models.default_model().pipeline, loopback: Loopback::new(models, limits) }
    }
}

thread_local! {
    /// Each is kept from input to input, as a daemon outlives its clients.
    static DAEMONS: RefCell<Vec<Daemon>> = RefCell::default();
}

pub fn with_daemon(settings: Settings, work: impl FnOnce(&mut Daemon)) {
    DAEMONS.with_borrow_mut(|daemons| {
        let index = daemons.iter().position(|daemon| daemon.settings == settings).unwrap_or(daemons.len());
        if index == daemons.len() {
            daemons.push(Daemon::start(settings));
        }
        work(&mut daemons[index]);
    });
}

/// How many bytes of `sent` go in each write.
pub fn write_len(choices: &mut Choices, sent: &[u8]) -> usize {
    /// Keeps a long input from being sent a byte at a time, which is slow.
    const MAX_WRITES: usize = 64;
    choices.pick(&[usize::MAX, 1000, 600, 100, 50, 7, 2, 1]).max(sent.len() / MAX_WRITES)
}

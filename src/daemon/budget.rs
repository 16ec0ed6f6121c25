//! Shares `--max-buffered` between the connections.
//!
//! Each connection has a small reserve of its own, and the rest is common. Only a request's own bytes can be refused:
//! when memory is short its reply is made in smaller runs, which fit in the reserve.

use super::job::Room;
use super::protocol::Protocol;
use super::{Limits, Models};
use crate::format::Format;
use crate::stream::BATCH_BYTES;

const MAX_RESERVE: usize = 64 << 10;
/// The output of one run while memory is plentiful, and while it is short.
const FULL_RUN: usize = 1 << 20;
const SHORT_RUN: usize = 8 << 10;

/// What one protocol's requests can cost.
#[derive(Clone, Copy)]
pub struct Tariff {
    /// The most bytes of reply for a byte of request.
    expansion: usize,
    /// How much to read at once, so that ordinary text is answered in one run.
    pub batch: usize,
}

impl Tariff {
    pub fn new(protocol: Protocol, models: &Models) -> Self {
        let longest_tag = models
            .all()
            .flat_map(|(_, model)| model.tagger().model().metadata.tags.iter().map(|tag| tag.name.len()).max());
        // A one-byte word can become U+FFFD or an escape, and gets its tag, and in JSON its keys and offsets.
        let (overhead, batch) = match (protocol, models.format) {
            (Protocol::Json, _) | (_, Format::Jsonl) => (80, BATCH_BYTES / 2),
            _ => (5, BATCH_BYTES),
        };
        Self { expansion: overhead + longest_tag.max().unwrap_or(0), batch }
    }

    /// The room for one run over `len` bytes of requests.
    pub fn room(self, len: usize, need: Need) -> Room {
        let most = match need {
            Need::Speed => FULL_RUN,
            Need::Request => SHORT_RUN,
        };
        Room { bytes: len.saturating_mul(self.expansion).min(most), per_token: self.expansion }
    }
}

/// What `len` bytes of requests hold: themselves, and their decoded text.
pub fn request_cost(len: usize) -> usize {
    2 * len
}

/// What a connection wants room for.
#[derive(Clone, Copy)]
pub enum Need {
    /// Going faster. This gets half of the common part at most, so clients that stop reading cannot take all of it.
    Speed,
    /// Getting on at all with the one request that it is waiting on.
    Request,
}

pub struct Budget {
    reserve: usize,
    common: usize,
    common_used: usize,
    used: usize,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        let reserve = (limits.buffered / 4 / limits.connections).min(MAX_RESERVE);
        Self { reserve, common: limits.buffered - reserve * limits.connections, common_used: 0, used: 0 }
    }

    pub fn used(&self) -> usize {
        self.used
    }

    /// Whether a connection that is charged `held` may be charged `wanted` instead.
    pub fn allows(&self, held: usize, wanted: usize, need: Need) -> bool {
        let limit = match need {
            Need::Speed => self.common / 2,
            Need::Request => self.common,
        };
        wanted <= self.reserve || self.common_after(held, wanted) <= limit
    }

    /// Whether a connection could be charged `wanted` if it were the only one.
    pub fn could_allow(&self, wanted: usize) -> bool {
        wanted <= self.reserve + self.common
    }

    /// Charges a connection `wanted` instead of `held`, and returns that.
    pub fn recharge(&mut self, held: usize, wanted: usize) -> usize {
        self.common_used = self.common_after(held, wanted);
        self.used = self.used - held + wanted;
        wanted
    }

    fn common_after(&self, held: usize, wanted: usize) -> usize {
        self.common_used - held.saturating_sub(self.reserve) + wanted.saturating_sub(self.reserve)
    }
}

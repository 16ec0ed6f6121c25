//! Shares `--max-buffered` between the connections.
//!
//! Each connection has a small reserve of its own, and the rest is common. Bytes are charged when they are read, at
//! the most that answering them can take, so a request that was read can always be answered.

use super::job::RUN_BYTES;
use super::protocol::Protocol;
use super::{Limits, Models};
use crate::format::Format;
use crate::stream::BATCH_BYTES;
use crate::text::PIECE_CHARS;

const MAX_RESERVE: usize = 64 << 10;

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

    /// The most that `len` bytes of requests can hold at once: themselves, their decoded text, and one run's output.
    pub fn cost(self, len: usize) -> usize {
        2 * len + len.saturating_mul(self.expansion).min(RUN_BYTES + PIECE_CHARS * self.expansion)
    }
}

/// What a connection wants room for.
#[derive(Clone, Copy)]
pub enum Need {
    /// Going faster. This gets half of the common part at most, so clients that stop reading cannot take all of it.
    Speed,
    /// The rest of the one request that it is waiting on.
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

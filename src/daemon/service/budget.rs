//! Shares `--max-buffered` between the sessions.
//!
//! Each possible connection has a small reserve of its own, and the rest is common. Only a request's own bytes can be
//! refused: when memory is short its reply is made in smaller runs, which fit in the reserve.

use super::limits::Limits;

/// The reserves together take at most one part in this many.
const RESERVED_PART: usize = 4;
const MAX_RESERVE: usize = 64 << 10;
/// The output of one run while memory is plentiful, and while it is short.
const FULL_RUN: usize = 1 << 20;
const SHORT_RUN: usize = 8 << 10;

/// What a session wants memory for.
#[derive(Clone, Copy)]
pub enum Need {
    /// Going faster. This gets half of the common part at most, so clients that stop reading cannot take all of it.
    Speed,
    /// Getting on at all with the one request that it is waiting on.
    Progress,
}

/// What `len` bytes of requests hold: themselves, and their decoded text.
pub fn request_cost(len: usize) -> usize {
    2 * len
}

/// How much one run of a job may write.
#[derive(Clone, Copy)]
pub struct OutputLimit {
    pub bytes: usize,
    /// What a token is taken to need of that.
    pub token_bytes: usize,
}

impl OutputLimit {
    /// For a run over `len` bytes of requests, any of which could be a token.
    pub fn new(len: usize, token_bytes: usize, need: Need) -> Self {
        let most = match need {
            Need::Speed => FULL_RUN,
            Need::Progress => SHORT_RUN,
        };
        Self { bytes: len.saturating_mul(token_bytes).min(most), token_bytes }
    }
}

/// All in bytes.
pub struct Budget {
    /// For each session.
    reserve: usize,
    common: usize,
    common_used: usize,
    used: usize,
}

impl Budget {
    pub fn new(limits: &Limits) -> Self {
        let reserve = (limits.buffered / RESERVED_PART / limits.connections).min(MAX_RESERVE);
        let common = limits.buffered - reserve * limits.connections;
        Self { reserve, common, common_used: 0, used: 0 }
    }

    pub fn used(&self) -> usize {
        self.used
    }

    /// Whether a session that is charged `held` may be charged `wanted` instead.
    pub fn allows(&self, held: usize, wanted: usize, need: Need) -> bool {
        let limit = match need {
            Need::Speed => self.common / 2,
            Need::Progress => self.common,
        };
        wanted <= self.reserve || self.common_after(held, wanted) <= limit
    }

    /// Whether a session could be charged `wanted` if it were the only one.
    pub fn could_allow(&self, wanted: usize) -> bool {
        wanted <= self.reserve + self.common
    }

    /// Charges a session `wanted` instead of `held`.
    pub fn recharge(&mut self, held: usize, wanted: usize) {
        self.common_used = self.common_after(held, wanted);
        self.used = self.used - held + wanted;
    }

    fn common_after(&self, held: usize, wanted: usize) -> usize {
        self.common_used - held.saturating_sub(self.reserve) + wanted.saturating_sub(self.reserve)
    }
}

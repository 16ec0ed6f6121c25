//! A batch of one client's requests, which is answered in runs of bounded output.
//!
//! A reply can be many times the size of its request. So a run stops when it has written enough, even inside a reply,
//! and the job goes on once the client has read that. A huge request thus neither fills memory nor holds a worker.

use std::sync::Arc;
use std::time::Instant;

use super::budget::OutputLimit;
use super::paused::PausedReply;
use super::run::{Run, Thread};
use super::state::Service;
use super::stats::Stats;
use crate::daemon::protocol::{Code, Outcome, Protocol};
use crate::tagger::Buffers;

/// Roughly how many bytes of reply a byte of Chinese text gives, in the default format.
const USUAL_EXPANSION: usize = 2;

pub struct Job {
    protocol: Arc<dyn Protocol>,
    /// The whole requests that have not been begun.
    input: Vec<u8>,
    paused: Option<PausedReply>,
    /// What the last run wrote.
    output: Vec<u8>,
    received: Instant,
    /// How many requests have been begun.
    requests: u64,
    broken: bool,
}

impl Job {
    pub fn new(protocol: Arc<dyn Protocol>, input: Vec<u8>) -> Self {
        Self { protocol, input, paused: None, output: Vec::new(), received: Instant::now(), requests: 0, broken: false }
    }

    /// A job that only has `output` to send.
    pub fn answered(protocol: Arc<dyn Protocol>, output: Vec<u8>) -> Self {
        Self { output, ..Self::new(protocol, Vec::new()) }
    }

    pub fn output(&self) -> &[u8] {
        &self.output
    }

    pub fn clear_output(&mut self) {
        self.output.clear();
    }

    /// Whether it needs no more runs.
    pub fn is_finished(&self) -> bool {
        self.input.is_empty() && self.paused.is_none()
    }

    /// Whether a reply failed after part of it was sent, so that the connection cannot go on.
    pub fn is_broken(&self) -> bool {
        self.broken
    }

    /// The bytes of request that are still to be answered.
    pub fn unanswered(&self) -> usize {
        self.input.len() + self.paused.as_ref().map_or(0, PausedReply::len)
    }

    /// Whether it has begun a batch whose texts are still to be shared among the workers.
    pub fn has_parts(&self) -> bool {
        self.paused.as_ref().is_some_and(PausedReply::has_parts)
    }

    /// A job for the next part of that batch, to be sent before this one. With `None`, this one has the last part.
    pub fn split_off_part(&mut self) -> Option<Self> {
        let part = self.paused.as_mut()?.split_off_part()?;
        Some(Self { paused: Some(part), ..Self::new(Arc::clone(&self.protocol), Vec::new()) })
    }

    /// A job that has only this one's output.
    pub fn split_off_output(&mut self) -> Self {
        Self::answered(Arc::clone(&self.protocol), std::mem::take(&mut self.output))
    }

    /// Call this once the last reply has been sent.
    pub fn count_latency(&self, stats: &Stats) {
        stats.count_latency(self.received.elapsed(), self.requests);
    }

    /// Fills the empty output with the next replies.
    pub fn run(&mut self, service: &Service, buffers: &mut Buffers, thread: Thread, limit: OutputLimit) {
        let protocol = self.protocol.as_ref();
        let usual_len = (USUAL_EXPANSION * self.unanswered()).min(limit.bytes);
        let out = &mut self.output;
        out.reserve(usual_len);
        let mut run = Run::new(service, protocol, buffers, thread, limit, self.received);
        if let Some(paused) = self.paused.take()
            && run.resume(paused, out).is_err()
        {
            self.broken = true;
            service.stats.count_error(Code::Internal);
            return;
        }

        let mut rest = self.input.as_slice();
        let mut requests = 0;
        while !rest.is_empty() && run.has_room(out) {
            if let Some(group) = run.answer_group(rest, out) {
                rest = &rest[group.len..];
                requests += group.requests;
                continue;
            }
            let len = match protocol.answer(rest, &mut run, out) {
                Outcome::Answered { len } => len,
                Outcome::Refused { len, code } => {
                    service.stats.count_error(code);
                    len
                }
                Outcome::Deferred => break,
            };
            rest = &rest[len..];
            requests += 1;
        }

        self.paused = run.finish();
        self.requests += requests;
        service.stats.requests.add(requests);
        // Copying the rest frees what was answered.
        if rest.len() < self.input.len() {
            self.input = rest.to_vec();
        }
        out.shrink_to_fit();
    }
}

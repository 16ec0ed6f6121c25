//! One run of a job: does what the protocol asks for each request, within the run's output limit.
//!
//! A panic in tagging is caught here, so that it fails one request and not the daemon.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::budget::OutputLimit;
use super::loader::Loaded;
use super::paused::{PART_BYTES, PausedReply};
use super::state::Service;
use crate::daemon::protocol::{Backend, Code, Group, Protocol, Refusal, Status, TagRequest};
use crate::error::Error;
use crate::stream::{Pipeline, Reply};
use crate::tagger::Buffers;

/// A group cannot pause, so it is kept to one part in this many of what the run could hold in the worst case.
const GROUP_PART: usize = 3;

/// Where a run takes place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Thread {
    /// It must not wait for a disk, or work for long.
    Socket,
    Worker,
}

pub struct Panicked;

pub struct Run<'a> {
    service: &'a Service,
    protocol: &'a dyn Protocol,
    buffers: &'a mut Buffers,
    thread: Thread,
    limit: OutputLimit,
    /// Taken once, since the workers would contend for it on every request.
    default_model: Loaded,
    /// When its requests came.
    received: Instant,
    paused: Option<PausedReply>,
}

impl<'a> Run<'a> {
    pub fn new(
        service: &'a Service,
        protocol: &'a dyn Protocol,
        buffers: &'a mut Buffers,
        thread: Thread,
        limit: OutputLimit,
        received: Instant,
    ) -> Self {
        let default_model = service.models.default_model();
        Self { service, protocol, buffers, thread, limit, default_model, received, paused: None }
    }

    /// Whether another request may be begun, after `out`.
    pub fn has_room(&self, out: &[u8]) -> bool {
        self.paused.is_none() && out.len() < self.limit.bytes
    }

    /// Returns the reply that the run ended in, if it is unfinished.
    pub fn finish(self) -> Option<PausedReply> {
        self.paused
    }

    /// Goes on with the reply that the last run ended in.
    pub fn resume(&mut self, mut paused: PausedReply, out: &mut Vec<u8>) -> Result<(), Panicked> {
        let PausedReply { lease, variant, reply, text, frame, is_last, .. } = &mut paused;
        let model = lease.model().unwrap_or_else(|| {
            let successor = self.service.models.at(lease.index);
            *lease = successor.lease;
            reply.change_model();
            successor.pipeline
        });
        let varied = variant.as_ref().map(|variant| model.varied(variant)).transpose().map_err(|_| Panicked)?;
        let start = out.len();
        let finished = write_parts(varied.as_ref().unwrap_or(&model), reply, text, self.limit, self.buffers, out)?;
        frame(out, start, finished && *is_last);
        if !finished {
            self.paused = Some(paused);
        }
        Ok(())
    }

    /// Lets the protocol answer together as many of `requests` as surely fit in the run.
    pub fn answer_group(&mut self, requests: &[u8], out: &mut Vec<u8>) -> Option<Group> {
        let fitting = (self.limit.bytes - out.len()) / (GROUP_PART * self.limit.token_bytes);
        let requests = &requests[..requests.len().min(fitting).min(self.max_request())];
        let start = out.len();
        let result = catch_panic(self.buffers, |buffers| {
            let group = self.protocol.answer_group(requests, &self.default_model.pipeline, buffers, out)?;
            #[cfg(debug_assertions)]
            panic_if_a_test_asks(&requests[..group.len]);
            Some(group)
        });
        match result {
            Ok(group) => group,
            // One by one, only the request at fault fails.
            Err(Panicked) => {
                out.truncate(start);
                None
            }
        }
    }

    fn named_model(&self, name: &str) -> Result<Loaded, Refusal> {
        let models = &self.service.models;
        models.named(name).ok_or_else(|| {
            let names: Vec<_> = models.all().map(|(name, _)| name).collect();
            Refusal::new(Code::UnknownModel, format!("the models are: {}", names.join(", ")))
        })
    }
}

impl Backend for Run<'_> {
    fn max_request(&self) -> usize {
        self.service.limits().request
    }

    fn may_take_long(&self) -> bool {
        self.thread == Thread::Worker
    }

    fn tag(&mut self, request: TagRequest, out: &mut Vec<u8>) -> Result<bool, Refusal> {
        let TagRequest { text, model, variant, lists_bytes, start_reply, frame } = request;
        let Loaded { pipeline: model, lease } = match model {
            Some(name) => &self.named_model(name)?,
            None => &self.default_model,
        };
        let refusal = |error: Error| Refusal::bad_request(error.to_string());
        let varied = variant.as_ref().map(|variant| model.varied(variant)).transpose().map_err(refusal)?;
        let model = varied.as_ref().unwrap_or(model);
        let mut reply = start_reply(model).map_err(refusal)?;
        let is_shared = self.service.limits().threads > 1 && reply.divisible_len() > Some(2 * PART_BYTES);
        let failed = |Panicked| Refusal::new(Code::Internal, "tagging this request failed");
        if !is_shared && write_parts(model, &mut reply, &text, self.limit, self.buffers, out).map_err(failed)? {
            return Ok(true);
        }
        self.paused = Some(PausedReply {
            lease: Arc::clone(lease),
            variant: variant.map(Arc::new),
            lists_bytes,
            reply,
            text: Arc::new(text.into_owned()),
            frame,
            is_last: true,
            is_shared,
        });
        Ok(false)
    }

    fn models(&self) -> Vec<(&str, Arc<Pipeline>)> {
        self.service.models.all().collect()
    }

    fn is_stopping(&self) -> bool {
        self.service.is_stopping()
    }

    fn status(&self) -> Status {
        self.service.status()
    }

    fn reload(&mut self) -> Result<(), Refusal> {
        self.service
            .reload(self.received)
            .map_err(|error| Refusal::new(Code::Internal, format!("the old models stay: {error}")))?;
        self.default_model = self.service.models.default_model();
        Ok(())
    }
}

/// Writes the reply for `text` to its end, or to the end of the run. Returns whether it is finished.
fn write_parts(
    model: &Pipeline,
    reply: &mut Reply,
    text: &str,
    limit: OutputLimit,
    buffers: &mut Buffers,
    out: &mut Vec<u8>,
) -> Result<bool, Panicked> {
    catch_panic(buffers, |buffers| {
        #[cfg(debug_assertions)]
        panic_if_a_test_asks(text.as_bytes());
        loop {
            let max_tokens = limit.bytes.saturating_sub(out.len()) / limit.token_bytes + 1;
            let finished = model.write_reply(reply, text, max_tokens, buffers, out);
            // Going on inside a piece means tagging it again, which is not worth it for its last few tokens.
            if finished || out.len() >= limit.bytes / 2 {
                return finished;
            }
        }
    })
}

/// A panic may leave `buffers` in any state, so it replaces them.
fn catch_panic<T>(buffers: &mut Buffers, work: impl FnOnce(&mut Buffers) -> T) -> Result<T, Panicked> {
    let result = catch_unwind(AssertUnwindSafe(|| work(buffers)));
    if result.is_err() {
        *buffers = Buffers::default();
    }
    result.map_err(|_| Panicked)
}

/// No known input panics, so the tests of the real binary need a way to cause it. Release builds lack this.
#[cfg(debug_assertions)]
fn panic_if_a_test_asks(text: &[u8]) {
    static TRIGGER: std::sync::LazyLock<Option<String>> =
        std::sync::LazyLock::new(|| std::env::var("HANBEAM_TEST_PANIC").ok());
    if let Some(trigger) = TRIGGER.as_deref() {
        assert!(memchr::memmem::find(text, trigger.as_bytes()).is_none(), "asked to panic on {trigger}");
    }
}

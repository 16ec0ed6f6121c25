//! Answers a batch of requests, in runs of bounded output.
//!
//! A reply can be many times the size of its request. So a run stops when it has written enough, even inside a reply,
//! and the job goes on once the client has read that. A huge request thus neither fills memory nor holds a worker.

use std::borrow::Cow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Instant;

use super::Shared;
use super::protocol::{self, Code, NO_ID, Protocol, Refusal, Request};
use super::status::Status;
use crate::format::{Extras, Progress, Renderer, Shape};
use crate::stream::{decode, lines};
use crate::tagger::Buffers;

/// How much one run may write.
#[derive(Clone, Copy)]
pub struct Room {
    pub bytes: usize,
    /// What a token is taken to need of that.
    pub per_token: usize,
}

/// Where a run takes place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Thread {
    /// It must not wait for a disk, or work for long.
    Socket,
    Worker,
}

/// A reply that a run left unfinished.
struct Reply {
    renderer: Arc<Renderer>,
    text: String,
    progress: (Shape, Progress),
}

/// What one run works with.
struct Run<'a> {
    shared: &'a Shared,
    buffers: &'a mut Buffers,
    thread: Thread,
    room: Room,
    /// Taken once, since the workers would contend for it on every line.
    default_model: Arc<Renderer>,
}

pub struct Job {
    protocol: Protocol,
    /// The whole request lines that have not been begun.
    input: Vec<u8>,
    reply: Option<Reply>,
    pub output: Vec<u8>,
    pub received: Instant,
    pub requests: u64,
    /// A reply failed after part of it was sent, so the connection cannot go on.
    pub broken: bool,
}

impl Job {
    pub fn new(protocol: Protocol, input: Vec<u8>) -> Self {
        let received = Instant::now();
        Self { protocol, input, reply: None, output: Vec::new(), received, requests: 0, broken: false }
    }

    /// A job that is already answered by an error.
    pub fn refused(protocol: Protocol, refusal: &Refusal, shared: &Shared) -> Self {
        let mut job = Self::new(protocol, Vec::new());
        job.refuse(refusal, NO_ID, shared);
        job
    }

    fn refuse(&mut self, refusal: &Refusal, id: &str, shared: &Shared) {
        shared.stats.count_error(refusal.code);
        refusal.write(self.protocol, id, &mut self.output);
    }

    pub fn is_finished(&self) -> bool {
        self.input.is_empty() && self.reply.is_none()
    }

    /// The bytes of request that are still to be answered.
    pub fn unanswered(&self) -> usize {
        self.input.len() + self.reply.as_ref().map_or(0, |reply| reply.text.len())
    }

    /// Fills the empty output with the next replies.
    pub fn run(&mut self, shared: &Shared, buffers: &mut Buffers, thread: Thread, room: Room) {
        let input = std::mem::take(&mut self.input);
        let mut run = Run { shared, buffers, thread, room, default_model: shared.models.default_model() };
        self.output.reserve((2 * input.len()).min(room.bytes));
        if let Some(Reply { renderer, text, progress }) = self.reply.take() {
            self.broken = !self.go_on(&renderer, text.into(), progress, run.room, run.buffers);
        }
        let (requests_before, mut taken) = (self.requests, 0);
        while taken < input.len() && !self.broken && self.reply.is_none() && self.output.len() < room.bytes {
            if let Some(len) = self.answer_group(&input[taken..], &mut run) {
                taken += len;
                continue;
            }
            let line = lines(&input[taken..]).next().unwrap_or_default();
            if !self.answer(line, &mut run) {
                break;
            }
            taken += line.len() + 1;
            self.requests += 1;
        }
        shared.stats.count_lines(self.requests - requests_before);
        if self.broken {
            shared.stats.count_error(Code::Internal);
        }
        // Copying the rest frees what was answered. A run that began no line leaves it as it was.
        self.input = if taken == 0 { input } else { input.get(taken..).unwrap_or_default().to_vec() };
        self.output.shrink_to_fit();
    }

    /// Answers the short lines at the start of `input` together, if their replies surely fit, and returns their length.
    fn answer_group(&mut self, input: &[u8], run: &mut Run) -> Option<usize> {
        let fitting = ((run.room.bytes - self.output.len()) / (3 * run.room.per_token)).min(run.shared.limits.request);
        let input = &input[..if self.protocol == Protocol::Lines { fitting.min(input.len()) } else { 0 }];
        let (group, start) = (run.default_model.group(input)?, self.output.len());
        let answered = catch_unwind(AssertUnwindSafe(|| {
            #[cfg(debug_assertions)]
            group.lines().for_each(panic_if_a_test_asks);
            run.default_model.render_lines(group, run.buffers, &mut self.output)
        }));
        match answered {
            Ok(lines) => self.requests += lines,
            // One by one, only the line at fault fails.
            Err(_) => {
                *run.buffers = Buffers::default();
                self.output.truncate(start);
            }
        }
        answered.is_ok().then_some(group.len())
    }

    /// Answers `line`, or begins to. Returns false if it has to wait for a worker.
    fn answer(&mut self, line: &[u8], run: &mut Run) -> bool {
        let shared = run.shared;
        let (id, request) = match self.protocol {
            _ if line.strip_suffix(b"\r").unwrap_or(line).len() > shared.limits.request => {
                (NO_ID, Err(Refusal::too_large(&shared.limits)))
            }
            Protocol::Lines => {
                (NO_ID, Ok(Request::Tag { text: decode(line), model: None, offsets: None, extras: Extras::default() }))
            }
            Protocol::Json => protocol::parse(line),
        };
        let is_slow = matches!(request, Ok(Request::Reload | Request::Tag { extras: Extras { nbest: 1.., .. }, .. }));
        if run.thread == Thread::Socket && is_slow {
            return false;
        }
        let start = self.output.len();
        if self.protocol == Protocol::Json {
            self.output.extend_from_slice(&[br#"{"id":"#, id.as_bytes(), b","].concat());
        }
        if let Err(refusal) = request.and_then(|request| self.fulfil(request, run)) {
            self.output.truncate(start);
            self.refuse(&refusal, id, shared);
        }
        true
    }

    /// Writes a reply, which in JSON has been opened with its id.
    fn fulfil(&mut self, request: Request, run: &mut Run) -> Result<(), Refusal> {
        let models = &run.shared.models;
        match request {
            Request::Tag { text, model, offsets, extras } => {
                let unknown = || {
                    let names: Vec<_> = models.all().map(|(name, _)| name).collect();
                    Refusal::new(Code::UnknownModel, format!("the models are: {}", names.join(", ")))
                };
                let named = model.map(|name| models.named(&name).ok_or_else(unknown)).transpose()?;
                let shape = match self.protocol {
                    Protocol::Lines => Shape::Line,
                    Protocol::Json => Shape::JsonMembers(offsets.unwrap_or(models.offsets), extras),
                };
                let renderer = named.as_ref().unwrap_or(&run.default_model);
                extras.check(renderer.tagger()).map_err(|error| Refusal::new(Code::BadRequest, error.to_string()))?;
                if !self.go_on(renderer, text, (shape, Progress::default()), run.room, run.buffers) {
                    return Err(Refusal::new(Code::Internal, "tagging this request failed"));
                }
            }
            Request::Status => {
                let object = serde_json::to_vec(&Status::of(run.shared)).expect("plain structs serialise");
                self.output.extend(object[1..].iter().chain(b"\n"));
            }
            Request::Reload => {
                models
                    .reload()
                    .map_err(|error| Refusal::new(Code::Internal, format!("the old models stay: {error}")))?;
                run.default_model = models.default_model();
                self.output.extend_from_slice(b"\"reloaded\":true}\n");
            }
        }
        Ok(())
    }

    /// Writes the reply for `text` to its end, or to the end of the run. Returns false if tagging panicked.
    fn go_on(
        &mut self,
        renderer: &Arc<Renderer>,
        text: Cow<str>,
        mut progress: (Shape, Progress),
        room: Room,
        buffers: &mut Buffers,
    ) -> bool {
        let out = &mut self.output;
        let finished = catch_unwind(AssertUnwindSafe(|| {
            #[cfg(debug_assertions)]
            panic_if_a_test_asks(&text);
            loop {
                let limit = room.bytes.saturating_sub(out.len()) / room.per_token + 1;
                let finished = renderer.render_part(&text, progress.0, limit, &mut progress.1, buffers, out);
                // Stopping at half saves searching a piece again for its last few tokens.
                if finished || out.len() >= room.bytes / 2 {
                    return finished;
                }
            }
        }));
        match finished {
            Ok(true) => {}
            Ok(false) => self.reply = Some(Reply { renderer: Arc::clone(renderer), text: text.into_owned(), progress }),
            Err(_) => *buffers = Buffers::default(),
        }
        finished.is_ok()
    }
}

/// No known input panics, so the tests of the real binary need a way to cause it. Release builds lack this.
#[cfg(debug_assertions)]
fn panic_if_a_test_asks(text: &str) {
    static TRIGGER: std::sync::LazyLock<Option<String>> =
        std::sync::LazyLock::new(|| std::env::var("HANBEAM_TEST_PANIC").ok());
    assert!(TRIGGER.as_deref() != Some(text), "asked to panic on {text}");
}

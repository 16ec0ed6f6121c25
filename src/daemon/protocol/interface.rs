//! What a protocol does for the service, and what it may ask in return.

use std::borrow::Cow;
use std::sync::Arc;
use std::time::Duration;

use super::refusal::{Code, Refusal};
use super::status::Status;
use crate::error::Error;
use crate::stream::{BATCH_BYTES, Pipeline, Reply, Variant};
use crate::tagger::Buffers;

/// One way of spelling requests and replies. All its connections and threads share one value.
pub trait Protocol: Send + Sync {
    /// For a new connection.
    fn framer(&self) -> Box<dyn Framer>;

    fn sizing(&self) -> Sizing;

    /// Appends the reply to the first of `requests`, which are whole ones from the framer. An error is a reply too.
    fn answer(&self, requests: &[u8], backend: &mut dyn Backend, out: &mut Vec<u8>) -> Outcome;

    /// Answers several requests at the start of `requests` together, if that is faster and gives the same bytes.
    /// The last may be cut short. The service has seen to it that all are within the limits.
    fn answer_group(
        &self,
        _requests: &[u8],
        _default_model: &Pipeline,
        _buffers: &mut Buffers,
        _out: &mut Vec<u8>,
    ) -> Option<Group> {
        None
    }

    /// The whole reply for an error that concerns the connection, or a request that has not been read.
    fn refusal_reply(&self, refusal: &Refusal) -> Vec<u8>;

    /// Present if its clients may be strangers, who must not hold connections for ever.
    fn time_limits(&self) -> Option<TimeLimits> {
        None
    }

    /// Whether it goes on taking requests while the daemon stops, to tell the clients so. See [`Framer::stop`].
    fn answers_while_stopping(&self) -> bool {
        false
    }
}

/// Finds the whole requests in one connection's bytes, however those are cut.
pub trait Framer {
    /// Takes the next bytes, and returns the requests that they complete, one after another. It keeps the rest.
    fn push(&mut self, bytes: &[u8]) -> Vec<u8>;

    /// Takes the end of the input, and returns any request that it completes.
    fn end(&mut self, end: InputEnd) -> Vec<u8>;

    /// Whether no more requests will come. The connection is then closed after its last reply.
    fn has_ended(&self) -> bool;

    /// How many bytes it keeps of a request that is not yet whole.
    fn partial_len(&self) -> usize;

    /// Refuses that request if it is sure to be over `--max-request`.
    fn check_partial(&self, max_request: usize) -> Result<(), Refusal>;

    /// Drops that request, which has been refused, and what is still to come of it.
    fn skip_partial(&mut self);

    /// What to send the client now, because it waits for that before it sends the rest of that request.
    fn take_interim_reply(&mut self) -> Option<&'static [u8]> {
        None
    }

    /// If the client owes a request or the rest of one: the time beyond [`TimeLimits::request`] that it has earned.
    fn extra_time(&self) -> Option<Duration> {
        None
    }

    /// The daemon is stopping. Requests that begin from now on are to be refused.
    fn stop(&mut self) {}

    /// Whether a request that it has accepted is still coming in.
    fn is_amid_request(&self) -> bool {
        false
    }
}

/// The service, as a protocol sees it while it answers one request.
pub trait Backend {
    /// `--max-request`, in bytes.
    fn max_request(&self) -> usize;

    /// If not, a request that waits for a disk or works for long must be [`Outcome::Deferred`].
    fn may_take_long(&self) -> bool;

    /// Appends the result, and returns whether that is all of it. This must end the reply: the service may pause after
    /// any token and write the rest later. After an error, `out` may hold part of the result.
    fn tag(&mut self, request: TagRequest, out: &mut Vec<u8>) -> Result<bool, Refusal>;

    /// Each with its name, the default first.
    fn models(&self) -> Vec<(&str, Arc<Pipeline>)>;

    fn is_stopping(&self) -> bool;

    fn status(&self) -> Status;

    /// Returns once the new models are in use, which takes long.
    fn reload(&mut self) -> Result<(), Refusal>;
}

pub struct TagRequest<'a> {
    pub text: Cow<'a, str>,
    /// `None` for the default.
    pub model: Option<&'a str>,
    pub variant: Option<Variant>,
    /// Roughly the memory of its words and stop words, which a reply keeps.
    pub lists_bytes: usize,
    pub start_reply: &'a StartReply<'a>,
    /// For the parts that are written later.
    pub frame: Frame,
}

/// Frames in place one part of a reply, which `out` holds from the byte `start` on.
pub type Frame = fn(out: &mut Vec<u8>, start: usize, is_last: bool);
pub const UNFRAMED: Frame = |_, _, _| {};

#[derive(Clone, Copy)]
pub struct TimeLimits {
    /// For a request to come in.
    pub request: Duration,
    /// Where `--idle-timeout` sets none.
    pub idle: Duration,
}

/// Chooses the form of a result. It fails if the model cannot give what the request asks for.
pub type StartReply<'a> = dyn Fn(&Pipeline) -> Result<Reply, Error> + 'a;

/// What became of a request. `len` is its length in bytes, with its framing.
pub enum Outcome {
    Answered {
        len: usize,
    },
    Refused {
        len: usize,
        code: Code,
    },
    /// Nothing was written, and it is to be answered where it may take long.
    Deferred,
}

/// Requests that were answered together.
pub struct Group {
    /// In bytes.
    pub len: usize,
    pub requests: u64,
}

/// Why a connection's input ended.
#[derive(Clone, Copy)]
pub enum InputEnd {
    ByClient,
    /// The daemon is stopping, perhaps in the middle of a request.
    CutOff,
}

/// How large a protocol's replies are, for the service to plan its memory by.
#[derive(Clone, Copy)]
pub struct Sizing {
    /// The most bytes of reply for a token of one byte, apart from its tag.
    pub token_overhead: usize,
    /// How much to read at once, so that the replies to ordinary text need no pause.
    pub batch_bytes: usize,
}

impl Sizing {
    /// The byte can become U+FFFD, and gets a separator and a space.
    pub const TEXT: Self = Self { token_overhead: 5, batch_bytes: BATCH_BYTES };
    /// The byte can become an escape, and gets its keys and offsets.
    pub const JSON: Self = Self { token_overhead: 80, batch_bytes: BATCH_BYTES / 2 };
}

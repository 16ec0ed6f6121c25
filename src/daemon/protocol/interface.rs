//! What a protocol does for the service, and what it may ask in return.

use std::borrow::Cow;

use super::refusal::{Code, Refusal};
use super::status::Status;
use crate::error::Error;
use crate::stream::{BATCH_BYTES, Pipeline, Reply};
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

    /// Appends one part of a reply that [`Backend::tag`] began, of at most `max_tokens`. Returns whether it was the
    /// last. Every part goes through here, so a protocol can frame them.
    fn write_part(
        &self,
        model: &Pipeline,
        reply: &mut Reply,
        text: &str,
        max_tokens: usize,
        buffers: &mut Buffers,
        out: &mut Vec<u8>,
    ) -> bool {
        model.write_reply(reply, text, max_tokens, buffers, out)
    }

    /// The whole reply for an error that concerns the connection, or a request that has not been read.
    fn refusal_reply(&self, refusal: &Refusal) -> Vec<u8>;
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
}

/// The service, as a protocol sees it while it answers one request.
pub trait Backend {
    /// `--max-request`, in bytes.
    fn max_request(&self) -> usize;

    /// If not, a request that waits for a disk or works for long must be [`Outcome::Deferred`].
    fn may_take_long(&self) -> bool;

    /// Appends the result for `text`, with the named model or the default. This must end the reply: the service may
    /// pause after any token and write the rest later. After an error, `out` may hold part of the result.
    fn tag(
        &mut self,
        text: Cow<str>,
        model: Option<&str>,
        start_reply: &StartReply,
        out: &mut Vec<u8>,
    ) -> Result<(), Refusal>;

    fn status(&self) -> Status;

    /// Returns once the new models are in use, which takes long.
    fn reload(&mut self) -> Result<(), Refusal>;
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

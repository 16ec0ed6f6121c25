//! A reply that waits for its next run, and the parts of a large batch, which several workers write at once.

use std::sync::Arc;

use super::lease::Lease;
use crate::daemon::protocol::Frame;
use crate::stream::{Reply, Variant};

/// How much of a batch's text goes to one part.
pub const PART_BYTES: usize = 16 << 10;

pub struct PausedReply {
    pub lease: Arc<Lease>,
    /// It is applied again for each run, since a varied model could not be taken back as a lease can.
    pub variant: Option<Arc<Variant>>,
    /// The parts of a batch share the lists, and only the last is charged for them.
    pub lists_bytes: usize,
    pub reply: Reply,
    pub text: Arc<String>,
    pub frame: Frame,
    /// Whether it ends the reply, as only the last part of a batch does.
    pub is_last: bool,
    /// Whether it is a batch whose texts are still to be shared out.
    pub is_shared: bool,
}

impl PausedReply {
    /// The bytes of request that it stands for.
    pub fn len(&self) -> usize {
        self.reply.held_bytes(&self.text) + self.lists_bytes
    }

    pub fn has_parts(&self) -> bool {
        self.is_shared && self.reply.divisible_len().is_some()
    }

    /// Takes the next part, if it [`Self::has_parts`]. With `None`, what is left is itself the last.
    pub fn split_off_part(&mut self) -> Option<Self> {
        let part = self.reply.split_off_first(PART_BYTES);
        self.is_shared = part.is_some();
        Some(Self {
            lease: Arc::clone(&self.lease),
            variant: self.variant.clone(),
            lists_bytes: 0,
            reply: part?,
            text: Arc::clone(&self.text),
            frame: self.frame,
            is_last: false,
            is_shared: false,
        })
    }
}

//! What the feeder and the workers tell the writer.

use crossbeam_channel::Receiver;

use super::batch::Batch;
use super::checkpoint::Position;
use crate::error::Error;
use crate::io::Notice;

pub enum Event {
    Batch(Box<Batch>),
    /// A batch whose output is too large to hold: any number of [`Self::Output`], and then the batch with the rest.
    InParts(Receiver<Event>),
    Output {
        file: usize,
        bytes: Vec<u8>,
    },
    Notice(Notice),
    /// A file is over, and the job goes on from here.
    FileEnd(Outcome, Position),
    /// The job cannot go on.
    Fatal(Error),
    /// Proves that nothing before it was lost.
    End,
}

/// How reading a file ended.
pub enum Outcome {
    Read,
    /// With the reason.
    Skipped(String),
    Failed(Error),
}

/// An event with its number, counting from 0.
pub type Delivery = (u64, Event);

//! The reading thread: cuts each input into batches for the pool, and tells the writer what else happens.

use std::io;
use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};

use super::batch::{BATCH_BYTES, Batch};
use super::checkpoint::Position;
use super::event::{Delivery, Event, Outcome};
use super::long_line::{LongLine, boundary_before};
use super::pipeline::Scratch;
use super::plan::Plan;
use super::pool::Pool;
use super::reader::{LineReader, Next};
use super::records::RECORD_BYTES;
use super::task::BatchTask;
use crate::error::{Error, Result};
use crate::io::{Compression, Input};
use crate::tagger::Buffers;

/// A longer line of text is tagged in parts. CoNLL-U shows where, so this must not depend on the threads.
const LINE_BYTES: usize = 1 << 20;

/// With many threads or a wordy format the batches shrink, so that together they stay near this size.
const MEMORY: usize = 16 << 20;
const MIN_BATCH_BYTES: usize = 4 << 10;
/// The n-best analyses of a long line fit no batch. This much of them may wait for the writer, over all the batches.
const WAITING_OUTPUT_BYTES: usize = 128 << 20;

pub struct Feeder {
    plan: Arc<Plan>,
    pool: Pool<BatchTask>,
    done: Sender<Delivery>,
    /// Batches that the writer has finished with.
    returned: Receiver<Box<Batch>>,
    spare: Option<Box<Batch>>,
    /// How many batches are with the workers or the writer, and how much input they hold.
    in_flight: usize,
    in_flight_bytes: usize,
    /// About how much input goes in a batch.
    chunk: usize,
    /// Of the next event.
    number: u64,
    position: Position,
    /// Of the current file's output.
    compression: Option<Compression>,
}

impl Feeder {
    pub fn new(
        plan: Arc<Plan>,
        position: Position,
        done: Sender<Delivery>,
        returned: Receiver<Box<Batch>>,
    ) -> Result<Self> {
        let threads = plan.options.threads;
        let input_per_batch = MEMORY / max_batches(threads) / (1 + plan.pipeline.layout().expansion());
        Ok(Self {
            plan,
            pool: Pool::start(threads)?,
            done,
            returned,
            spare: None,
            in_flight: 0,
            in_flight_bytes: 0,
            chunk: input_per_batch.clamp(MIN_BATCH_BYTES, BATCH_BYTES),
            number: 0,
            position,
            compression: None,
        })
    }

    pub fn run(mut self) {
        while self.position.file < self.plan.sources.len() {
            let outcome = self.feed_file().unwrap_or_else(Outcome::Failed);
            let Position { file, line, earlier_lines, .. } = self.position;
            let earlier_lines = if self.plan.mirrors { 0 } else { earlier_lines + line };
            self.position = Position { file: file + 1, earlier_lines, ..Position::default() };
            if !self.send(Event::FileEnd(outcome, self.position)) {
                return;
            }
        }
        self.send(Event::End);
    }

    fn feed_file(&mut self) -> Result<Outcome> {
        let options = &self.plan.options;
        let source = &self.plan.sources[self.position.file];
        let mut input = if source.was_named {
            Input::open(&source.path, options.encoding)?
        } else {
            match Input::open_if_text(&source.path, options.encoding)? {
                Ok(input) => input,
                Err(reason) => return Ok(Outcome::Skipped(reason)),
            }
        };
        input.skip(self.position.offset)?;
        self.compression = Compression::of_name(&self.plan.target(self.position.file));
        // A lone worker shares its cache with the batches, and only compression needs them large.
        let chunk = if options.threads == 1 && self.compression.is_none() { self.chunk / 2 } else { self.chunk };
        let line_limit = if options.fields.is_some() { RECORD_BYTES } else { LINE_BYTES };
        let mut reader = LineReader::new(input, chunk, line_limit);
        reader.offset = self.position.offset;
        // Nobody waits for compressed output line by line, and small batches compress badly.
        reader.fills_chunks |= self.compression.is_some();
        loop {
            let mut batch = self.take_batch()?;
            match reader.read(&mut batch.lines).map_err(|error| on_line(error, self.position.line + 1))? {
                Next::Lines => {
                    let line = self.position.line + batch.lines.count();
                    batch.start = Position { within: None, ..self.position };
                    self.position = Position { offset: reader.offset, line, ..batch.start };
                    batch.end = Some(self.position);
                    self.submit(batch, &mut reader.input);
                }
                Next::LongLine => {
                    self.spare = Some(batch);
                    self.feed_long_line(&mut reader)?;
                }
                Next::End => {
                    self.spare = Some(batch);
                    return Ok(Outcome::Read);
                }
            }
        }
    }

    /// Cuts a line where its pieces end, so that the parts can be tagged apart.
    fn feed_long_line(&mut self, reader: &mut LineReader) -> Result<()> {
        let plan = Arc::clone(&self.plan);
        let pipeline = &plan.pipeline;
        let mut buffers = Buffers::default();
        let mut sentences = Vec::new();
        let mut scratch = Scratch::new(&mut buffers, &mut sentences);
        let mut line = LongLine::default();
        let mut place = self.position.within.unwrap_or_default();
        if !line.skip_to(reader, place.bytes) {
            let cause = "the line does not fit the checkpoint; to start again, drop --resume";
            return Err(line.failure.unwrap_or_else(|| Error::line(&reader.input.name, self.position.line + 1, cause)));
        }
        loop {
            let mut batch = self.take_batch()?;
            batch.start = Position { within: Some(place), ..self.position };
            // The last piece can start just short of a chunk, and end a horizon later.
            let text = line.fill(reader, self.chunk + 2 * pipeline.horizon());
            let stop = if plan.options.fields.is_some() {
                // A record this large is only copied, so it can be cut anywhere.
                let stop = boundary_before(text, self.chunk);
                place.bytes += stop as u64;
                stop
            } else {
                pipeline.advance(text, self.chunk, &mut place, &mut scratch)
            };
            let is_last = stop == text.len();
            batch.part.text.clear();
            batch.part.text.push_str(&text[..boundary_before(text, stop + pipeline.horizon())]);
            batch.part.stop = stop;
            batch.part.is_damaged = line.slide(stop);
            if is_last {
                self.position.offset = reader.offset;
                self.position.line += 1;
                self.position.within = None;
            } else {
                self.position.within = Some(place);
            }
            // A line that a failure cut short is still closed, so that the next file starts on a line of its own.
            let can_resume_here = line.failure.is_none() && (is_last || !plan.needs_parts_in_order());
            batch.end = can_resume_here.then_some(self.position);
            self.submit(batch, &mut reader.input);
            if is_last {
                return match line.failure {
                    Some(error) => Err(on_line(error, self.position.line)),
                    None => Ok(()),
                };
            }
        }
    }

    /// An empty batch, once few enough are in flight. Long lines make batches large, so their bytes are limited too.
    fn take_batch(&mut self) -> Result<Box<Batch>> {
        let threads = self.plan.options.threads;
        loop {
            let is_full = self.in_flight >= max_batches(threads) || self.in_flight_bytes > threads * LINE_BYTES;
            if !is_full && (self.spare.is_some() || self.returned.is_empty()) {
                return Ok(self.spare.take().unwrap_or_default());
            }
            let mut batch =
                self.returned.recv().map_err(|_| Error::io("the writer", io::ErrorKind::BrokenPipe.into()))?;
            self.in_flight -= 1;
            self.in_flight_bytes -= batch.input_bytes();
            batch.recycle();
            self.spare = Some(batch);
        }
    }

    fn submit(&mut self, mut batch: Box<Batch>, input: &mut Input) {
        if let Some(notice) = input.notice.take() {
            self.send(Event::Notice(notice));
        }
        batch.encoding = input.encoding();
        batch.stored_bytes = input.stored_bytes();
        batch.compression = self.compression;
        self.in_flight += 1;
        self.in_flight_bytes += batch.input_bytes();
        let task = BatchTask {
            number: self.number,
            batch,
            plan: Arc::clone(&self.plan),
            done: self.done.clone(),
            most_waiting_bytes: WAITING_OUTPUT_BYTES / max_batches(self.plan.options.threads),
        };
        self.pool.submit(task);
        self.number += 1;
    }

    /// Returns whether the writer is still there.
    fn send(&mut self, event: Event) -> bool {
        let is_delivered = self.done.send((self.number, event)).is_ok();
        self.number += 1;
        is_delivered
    }
}

/// Says which line a read failed on.
fn on_line(error: Error, line: u64) -> Error {
    match error {
        Error::Io { name, cause } => Error::line(&name, line, cause.to_string()),
        other => other,
    }
}

/// One being tagged and one waiting for each worker, one being read, and one being written.
fn max_batches(threads: usize) -> usize {
    2 * threads + 2
}

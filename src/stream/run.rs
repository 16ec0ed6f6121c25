//! One job: starts the feeder, and takes its events in order.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender, unbounded};

use super::batch::Batch;
use super::checkpoint::Position;
use super::event::{Delivery, Event, Outcome};
use super::feeder::Feeder;
use super::pipeline::LineInOrder;
use super::plan::Plan;
use super::pool;
use super::progress::Progress;
use super::reorder::Reorder;
use super::warnings::Warnings;
use super::writer::Writer;
use crate::analysis::new_words::Statistics;
use crate::error::{Error, Result};
use crate::tagger::Buffers;

/// How many failed files the last message names.
const NAMED_FAILURES: usize = 10;

pub fn run(plan: Plan, mut warnings: Warnings) -> Result<()> {
    let plan = Arc::new(plan);
    let writer = Writer::open(&plan)?;
    let state = writer.state().clone();
    warnings.restore(state.warnings);
    let (done, deliveries) = unbounded();
    let (recycle, returned) = unbounded();
    let feeder = Feeder::new(Arc::clone(&plan), state.position, done, returned)?;
    // Never joined: it may be waiting on an idle pipe when the writer fails.
    pool::spawn("reader", move || feeder.run())?;

    let is_resumed = state.position != Position::default();
    let progress = Progress::new(&plan, is_resumed);
    let mut run =
        Run { plan: &plan, writer, warnings, progress, failed: state.failed, recycle, in_order: InOrder::default() };
    let result = run.take_all(deliveries);
    run.progress.finish(result.is_ok());
    run.warnings.sum_up();
    let Run { mut writer, failed, in_order, .. } = run;
    match result {
        Ok(()) => {
            if let Some(summary) = &plan.options.summary {
                summary
                    .finish(plan.pipeline.tagger(), &in_order.statistics, |bytes| writer.pack_and_write(0, bytes))?;
            }
            writer.finish().inspect_err(|_| suggest_resuming(&plan))?;
            report_failures(&plan, &failed)
        }
        Err(Stop::Input(error)) => {
            // What came before is sound, and the files that it finished should have their names.
            writer.save()?;
            Err(error)
        }
        Err(Stop::Output(error)) => {
            suggest_resuming(&plan);
            Err(error)
        }
    }
}

/// Why a job stops early. After an error in writing, nothing more is written.
enum Stop {
    Input(Error),
    Output(Error),
}

struct Run<'a> {
    plan: &'a Plan,
    writer: Writer<'a>,
    warnings: Warnings,
    progress: Progress,
    /// The files that could not be read to their end.
    failed: Vec<usize>,
    /// Returns batches to the feeder.
    recycle: Sender<Box<Batch>>,
    in_order: InOrder,
}

/// The memory of the work that has to be done in the order of the input.
#[derive(Default)]
struct InOrder {
    buffers: Box<Buffers>,
    line: LineInOrder,
    statistics: Statistics,
}

impl Run<'_> {
    fn take_all(&mut self, deliveries: Receiver<Delivery>) -> Result<(), Stop> {
        let mut order = Reorder::default();
        for (number, event) in deliveries {
            order.insert(number, event);
            while let Some(event) = order.pop() {
                if matches!(event, Event::End) {
                    return Ok(());
                }
                self.take(event)?;
            }
        }
        Err(Stop::Output(Error::Invalid("internal error: the reader stopped before the end of the input".into())))
    }

    fn take(&mut self, event: Event) -> Result<(), Stop> {
        match event {
            Event::Batch(batch) => self.take_batch(batch),
            Event::InParts(parts) => parts.into_iter().try_for_each(|part| self.take(part)),
            Event::Output { file, bytes } => self.writer.write_part(file, &bytes).map_err(Stop::Output),
            Event::Notice(notice) => self.progress.suspend(|| self.warnings.notice(notice)).map_err(Stop::Input),
            Event::FileEnd(outcome, next) => self.end_file(outcome, next),
            Event::Fatal(error) => Err(Stop::Input(error)),
            Event::End => Ok(()),
        }
    }

    fn take_batch(&mut self, mut batch: Box<Batch>) -> Result<(), Stop> {
        self.work_in_order(&mut batch).map_err(Stop::Output)?;
        self.writer.write(&batch).map_err(Stop::Output)?;
        let Batch { end, stored_bytes, .. } = *batch;
        let file = batch.start.file;
        if !batch.faults.is_empty() {
            let name = self.plan.name(file);
            let warn = || {
                for &(line, fault) in &batch.faults {
                    self.warnings.fault(&name, line, fault)?;
                }
                Ok(())
            };
            self.progress.suspend(warn).map_err(Stop::Input)?;
        }
        let _the_feeder_may_have_finished = self.recycle.send(batch);
        self.progress.update(file, stored_bytes);
        if let Some(end) = end {
            self.writer.reach(end, self.warnings.counts()).map_err(Stop::Output)?;
        }
        Ok(())
    }

    fn work_in_order(&mut self, batch: &mut Batch) -> Result<()> {
        let InOrder { buffers, line, statistics } = &mut self.in_order;
        statistics.take(&mut batch.occurrences);
        match &self.plan.options.summary {
            _ if !batch.is_left_untagged => Ok(()),
            Some(summary) => batch.gather_part(summary, self.plan, buffers),
            None => {
                let write = |bytes: &[u8]| self.writer.pack_and_write(batch.start.file, bytes);
                self.plan.pipeline.write_in_order(batch.part.span(batch.start), line, buffers, write)
            }
        }
    }

    fn end_file(&mut self, outcome: Outcome, next: Position) -> Result<(), Stop> {
        let file = next.file - 1;
        match outcome {
            Outcome::Read => self.writer.end_file(file).map_err(Stop::Output)?,
            Outcome::Skipped(reason) => self.progress.suspend(|| self.warnings.skip(self.plan.name(file), &reason)),
            Outcome::Failed(error) if self.plan.options.strict || self.plan.sources.len() == 1 => {
                return Err(Stop::Input(error));
            }
            Outcome::Failed(error) => {
                self.progress.suspend(|| log::error!("{error}"));
                self.failed.push(file);
                self.writer.abandon_file(file);
            }
        }
        self.progress.update(next.file, 0);
        self.writer.reach(next, self.warnings.counts()).map_err(Stop::Output)
    }
}

fn suggest_resuming(plan: &Plan) {
    if plan.can_resume {
        log::info!("once the error below is put right, add --resume to go on from the last checkpoint");
    }
}

fn report_failures(plan: &Plan, failed: &[usize]) -> Result<()> {
    if failed.is_empty() {
        return Ok(());
    }
    let names = Vec::from_iter(failed.iter().take(NAMED_FAILURES).map(|&file| plan.name(file))).join(", ");
    let more = if failed.len() > NAMED_FAILURES { ", …" } else { "" };
    let count = failed.len();
    let all = plan.sources.len();
    Err(Error::Invalid(format!(
        "{count} of {all} files could not be read to the end, so the output is incomplete: {names}{more}"
    )))
}

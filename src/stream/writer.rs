//! Writes results to their files, and keeps the checkpoint true.
//!
//! The order is what makes a kill safe at any moment: results are synced, then the checkpoint that counts them is
//! saved, and only then do the files that it calls finished lose their `.partial`.

use std::fs;
use std::path::Path;
use std::time::{Duration, Instant};

use super::batch::Batch;
use super::checkpoint::{Checkpoint, Position, State};
use super::plan::Plan;
use crate::error::{Error, Result};
use crate::io::{Compression, Output};

/// The time between checkpoints doubles from the first to the second.
const INTERVALS: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(10)];
/// Finished files stay open until the next checkpoint, so this many bring it forward.
const MAX_FINISHED: usize = 64;

pub struct Writer<'a> {
    plan: &'a Plan,
    /// In a folder, it is opened at its input's first result.
    output: Option<Output>,
    rejects: Option<Output>,
    finished: Vec<Output>,
    /// Its state is always one that the job could be taken up from, once the outputs are synced.
    checkpoint: Checkpoint,
    /// A file failed and others share its output, so no later state could be taken up.
    is_stuck: bool,
    saved: Instant,
    interval: Duration,
    longest_interval: Duration,
}

impl<'a> Writer<'a> {
    pub fn open(plan: &'a Plan) -> Result<Self> {
        let (options, files) = (&plan.options, plan.sources.len());
        let mut checkpoint = Checkpoint::new(plan.identity());
        let is_resumed = match &plan.checkpoint {
            Some(path) if options.resume => checkpoint.load(path, files)?,
            _ => false,
        };
        let State { position, output_bytes, rejects_bytes, ref failed, .. } = checkpoint.state;
        if plan.mirrors {
            make_folder(&options.output)?;
            let mut finished = (0..position.file).filter(|file| failed.binary_search(file).is_err());
            finished.try_for_each(|file| Output::publish_leftover(&plan.target(file)))?;
        }
        let open = |path: &Path, keep| match is_resumed && position.file == files {
            true => Output::publish_leftover(path).and_then(|()| exists(path)).map(|()| None),
            false => Output::open(path, keep).map(Some),
        };
        let is_between_files = plan.mirrors && (output_bytes == 0 || position.file == files);
        let output = if is_between_files { None } else { open(&plan.target(position.file), output_bytes)? };
        let rejects = options.rejects.as_deref().map(|path| open(path, rejects_bytes)).transpose()?.flatten();

        let fixed =
            std::env::var("HANBEAM_CHECKPOINT_MS").ok().and_then(|ms| ms.parse().ok()).map(Duration::from_millis);
        let [interval, longest_interval] = fixed.map_or(INTERVALS, |fixed| [fixed; 2]);
        let (finished, saved) = (Vec::new(), Instant::now());
        let writer =
            Self { plan, output, rejects, finished, checkpoint, is_stuck: false, saved, interval, longest_interval };
        match &plan.checkpoint {
            Some(_) if is_resumed && position.file < files => {
                log::info!("resuming at {}:{}", plan.name(position.file), position.line + 1);
            }
            Some(_) if is_resumed => {}
            Some(path) if plan.can_resume => writer.checkpoint.save(path)?,
            // An earlier job's checkpoint would now point into this job's output.
            Some(path) => drop(fs::remove_file(path)),
            None => {}
        }
        Ok(writer)
    }

    pub fn state(&self) -> &State {
        &self.checkpoint.state
    }

    pub fn write(&mut self, batch: &Batch) -> Result<()> {
        self.output(batch.start.file)?.write(&batch.output)?;
        // Not an `Io` error, since a broken pipe counts as success only for the results.
        let written = self.rejects.iter_mut().try_for_each(|rejects| rejects.write(&batch.rejects));
        written.map_err(|error| Error::Invalid(error.to_string()))
    }

    /// Notes that all the input before `position` has its result, and saves that if it is time.
    pub fn reach(&mut self, position: Position, warnings: [u64; 2]) -> Result<()> {
        if self.is_stuck {
            return Ok(());
        }
        let written = |output: &Option<Output>| output.as_ref().map_or(0, Output::written);
        let state = &mut self.checkpoint.state;
        (state.output_bytes, state.rejects_bytes) = (written(&self.output), written(&self.rejects));
        (state.position, state.warnings) = (position, warnings);
        // The state past the last file means that all is written, which only `finish` can say.
        let is_due = self.finished.len() >= MAX_FINISHED || self.saved.elapsed() >= self.interval;
        if is_due && position.file < self.plan.sources.len() { self.save() } else { Ok(()) }
    }

    /// Ends the result of a file that was read to its end.
    pub fn end_file(&mut self, file: usize) -> Result<()> {
        if self.plan.mirrors {
            let target = self.plan.target(file);
            seal(self.output(file)?, &target)?;
            self.finished.extend(self.output.take());
        }
        Ok(())
    }

    /// Leaves the result of a file that failed as it is, under its `.partial` name.
    pub fn abandon_file(&mut self, file: usize) {
        if self.plan.mirrors {
            self.output = None;
            self.checkpoint.state.failed.push(file);
        } else {
            self.is_stuck = true;
        }
    }

    pub fn save(&mut self) -> Result<()> {
        if let Some(path) = self.plan.checkpoint.as_ref().filter(|_| self.plan.can_resume) {
            Output::sync_all(self.finished.iter().chain(&self.output).chain(&self.rejects))?;
            self.checkpoint.save(path)?;
        } else {
            Output::sync_all(&self.finished)?;
        }
        Output::publish_all(&std::mem::take(&mut self.finished))?;
        (self.saved, self.interval) = (Instant::now(), self.longest_interval.min(2 * self.interval));
        Ok(())
    }

    /// Gives every complete output its name. The checkpoint stays if any is not complete.
    pub fn finish(mut self) -> Result<()> {
        if self.is_stuck {
            return self.save();
        }
        let options = &self.plan.options;
        for (output, path) in
            [(self.output.take(), Some(&options.output)), (self.rejects.take(), options.rejects.as_ref())]
        {
            if let Some((mut output, path)) = output.zip(path) {
                seal(&mut output, path)?;
                self.finished.push(output);
            }
        }
        self.save()?;
        match &self.plan.checkpoint {
            Some(path) if self.plan.can_resume && self.state().failed.is_empty() => {
                fs::remove_file(path).map_err(|cause| Error::io(path.display(), cause))
            }
            _ => Ok(()),
        }
    }

    fn output(&mut self, file: usize) -> Result<&mut Output> {
        match &mut self.output {
            Some(output) => Ok(output),
            slot => {
                let target = self.plan.target(file);
                target.parent().map_or(Ok(()), make_folder)?;
                Ok(slot.insert(Output::open(&target, 0)?))
            }
        }
    }
}

/// Makes an empty result a valid archive, if its name promises one.
fn seal(output: &mut Output, path: &Path) -> Result<()> {
    let mut bytes = Vec::new();
    if let Some(compression) = Compression::of_name(path).filter(|_| output.written() == 0) {
        compression.pack(&[], &mut bytes).map_err(|cause| Error::io(path.display(), cause))?;
    }
    output.write(&bytes)
}

fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::io(path.display(), cause))
}

fn exists(path: &Path) -> Result<()> {
    let gone = || format!("{}: the job had finished, but this is gone; to start again, drop --resume", path.display());
    if path.exists() { Ok(()) } else { Err(Error::Invalid(gone())) }
}

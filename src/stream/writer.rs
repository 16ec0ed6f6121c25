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
use super::warnings::WarningCounts;
use crate::error::{Error, Result};
use crate::io::{Compression, Output, is_special, is_stdin};

/// The time between checkpoints doubles from the first to the longest.
const FIRST_INTERVAL: Duration = Duration::from_millis(250);
const LONGEST_INTERVAL: Duration = Duration::from_secs(10);
/// Finished files stay open until the next checkpoint, so this many bring it forward. A job may be allowed few
/// descriptors.
const MAX_FINISHED: usize = 16;

pub struct Writer<'a> {
    plan: &'a Plan,
    /// In a folder, it is opened at its input's first result.
    output: Option<Output>,
    rejects: Option<Output>,
    /// Complete files that still have their `.partial`.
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
        let options = &plan.options;
        let files = plan.sources.len();
        let mut checkpoint = Checkpoint::new(plan.identity());
        let is_resumed = match &plan.checkpoint {
            Some(path) if options.resume => checkpoint.load(path, files)?,
            _ => false,
        };
        let State { position, output_bytes, rejects_bytes, ref failed, .. } = checkpoint.state;
        if plan.mirrors {
            make_folder(&options.output)?;
            // A kill may have come between saving the checkpoint and renaming the files.
            for file in 0..position.file {
                if failed.binary_search(&file).is_err() {
                    Output::publish_leftover(&plan.target(file))?;
                }
            }
        }

        let is_past_last_file = position.file == files;
        if options.shard.is_some() && !(is_resumed && is_past_last_file) {
            warn_of_replacing(plan, position.file);
        }
        let open = |path: &Path, kept_bytes| {
            if is_resumed && is_past_last_file {
                Output::publish_leftover(path)?;
                require_finished(path)?;
                return Ok(None);
            }
            Output::open(path, kept_bytes).map(Some)
        };
        let is_between_files = plan.mirrors && (output_bytes == 0 || is_past_last_file);
        let output = if is_between_files { None } else { open(&plan.target(position.file), output_bytes)? };
        let rejects = match &options.rejects {
            Some(path) => open(path, rejects_bytes)?,
            None => None,
        };

        let fixed_interval = fixed_interval();
        let writer = Self {
            plan,
            output,
            rejects,
            finished: Vec::new(),
            checkpoint,
            is_stuck: false,
            saved: Instant::now(),
            interval: fixed_interval.unwrap_or(FIRST_INTERVAL),
            longest_interval: fixed_interval.unwrap_or(LONGEST_INTERVAL),
        };
        if is_resumed {
            if !is_past_last_file {
                log::info!("resuming at {}:{}", plan.name(position.file), position.line + 1);
            }
        } else if let Some(path) = writer.checkpoint_path() {
            writer.checkpoint.save(path)?;
        } else if let Some(path) = &plan.checkpoint {
            // An earlier job's checkpoint would point into this job's output.
            let _there_may_be_none = fs::remove_file(path);
        }
        Ok(writer)
    }

    /// Where the checkpoint is saved, if this job keeps one.
    fn checkpoint_path(&self) -> Option<&'a Path> {
        if self.plan.can_resume { self.plan.checkpoint.as_deref() } else { None }
    }

    pub fn state(&self) -> &State {
        &self.checkpoint.state
    }

    /// Writes some of the result of `file`.
    pub fn write_part(&mut self, file: usize, bytes: &[u8]) -> Result<()> {
        self.output(file)?.write(bytes)
    }

    /// The same for bytes that no worker has compressed.
    pub fn pack_and_write(&mut self, file: usize, bytes: &[u8]) -> Result<()> {
        let target = self.plan.target(file);
        let Some(compression) = Compression::of_name(&target).filter(|_| !bytes.is_empty()) else {
            return self.write_part(file, bytes);
        };
        let mut packed = Vec::new();
        compression.pack(bytes, &mut packed).map_err(|cause| Error::io(target.display(), cause))?;
        self.write_part(file, &packed)
    }

    pub fn write(&mut self, batch: &Batch) -> Result<()> {
        self.write_part(batch.start.file, &batch.output)?;
        if let Some(rejects) = &mut self.rejects {
            // Not an `Io` error, since a broken pipe counts as success only for the results.
            rejects.write(&batch.rejects).map_err(|error| Error::Invalid(error.to_string()))?;
        }
        Ok(())
    }

    /// Notes that all the input before `position` has its result, and saves that if it is time.
    pub fn reach(&mut self, position: Position, warnings: WarningCounts) -> Result<()> {
        if self.is_stuck {
            return Ok(());
        }
        let written = |output: &Option<Output>| output.as_ref().map_or(0, Output::written);
        let state = &mut self.checkpoint.state;
        state.position = position;
        state.output_bytes = written(&self.output);
        state.rejects_bytes = written(&self.rejects);
        state.warnings = warnings;
        let is_due = self.finished.len() >= MAX_FINISHED || self.saved.elapsed() >= self.interval;
        // The state past the last file means that all is written, which only `finish` can say.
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

    /// Saves the checkpoint, and gives the finished files their names.
    pub fn save(&mut self) -> Result<()> {
        if let Some(path) = self.checkpoint_path() {
            Output::sync_all(self.finished.iter().chain(&self.output).chain(&self.rejects))?;
            self.checkpoint.save(path)?;
        } else {
            Output::sync_all(&self.finished)?;
        }
        Output::publish_all(&std::mem::take(&mut self.finished))?;
        self.saved = Instant::now();
        self.interval = self.longest_interval.min(2 * self.interval);
        Ok(())
    }

    /// Gives every complete output its name. The checkpoint stays if any is not complete.
    pub fn finish(mut self) -> Result<()> {
        if self.is_stuck {
            return self.save();
        }
        let options = &self.plan.options;
        if let Some(mut output) = self.output.take() {
            seal(&mut output, &options.output)?;
            self.finished.push(output);
        }
        if let Some(mut rejects) = self.rejects.take()
            && let Some(path) = &options.rejects
        {
            seal(&mut rejects, path)?;
            self.finished.push(rejects);
        }
        self.save()?;
        if let Some(path) = self.checkpoint_path()
            && self.state().failed.is_empty()
        {
            fs::remove_file(path).map_err(|cause| Error::io(path.display(), cause))?;
        }
        Ok(())
    }

    /// The output for the results of `file`, opened if need be.
    fn output(&mut self, file: usize) -> Result<&mut Output> {
        match &mut self.output {
            Some(output) => Ok(output),
            slot => {
                let target = self.plan.target(file);
                if let Some(folder) = target.parent() {
                    make_folder(folder)?;
                }
                Ok(slot.insert(Output::open(&target, 0)?))
            }
        }
    }
}

/// Shards that are given one output file would each replace the result of the last. `first` is the first file to do.
fn warn_of_replacing(plan: &Plan, first: usize) {
    let is_replaced = |path: &Path| !is_stdin(path) && !is_special(path) && path.is_file();
    let options = &plan.options;
    for path in [&options.output].into_iter().chain(&options.rejects).filter(|path| is_replaced(path)) {
        log::warn!("{}: this shard replaces the file that exists; give each shard a name of its own", path.display());
    }
    if plan.mirrors {
        let mut replaced = (first..plan.sources.len()).map(|file| plan.target(file)).filter(|path| is_replaced(path));
        if let Some(path) = replaced.next() {
            log::warn!("{}: this shard replaces the file that exists, and {} more", path.display(), replaced.count());
        }
    }
}

/// The time between checkpoints, if the environment sets one.
fn fixed_interval() -> Option<Duration> {
    let milliseconds = std::env::var("HANBEAM_CHECKPOINT_MS").ok()?;
    milliseconds.parse().ok().map(Duration::from_millis)
}

/// Makes an empty result a valid archive, if its name promises one.
fn seal(output: &mut Output, path: &Path) -> Result<()> {
    let mut bytes = Vec::new();
    if output.written() == 0
        && let Some(compression) = Compression::of_name(path)
    {
        compression.pack(&[], &mut bytes).map_err(|cause| Error::io(path.display(), cause))?;
    }
    output.write(&bytes)
}

fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::io(path.display(), cause))
}

/// Checks that the output of a job that had finished is still there.
fn require_finished(path: &Path) -> Result<()> {
    let gone = || format!("{}: the job had finished, but this is gone; to start again, drop --resume", path.display());
    if path.exists() { Ok(()) } else { Err(Error::Invalid(gone())) }
}

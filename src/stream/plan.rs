//! Settles what a job reads and where it writes, before anything is touched.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::checkpoint::Identity;
use super::listing::{Listing, Shard, Source};
use super::pipeline::{Extras, Layout, Pipeline};
use super::records::Fields;
use super::summary::Summary;
use super::warnings::Warnings;
use crate::error::{Error, Result};
use crate::io::{Compression, Encoding, Guard, is_special, is_stdin, name_of, resolved, with_suffix};

pub struct Options {
    pub inputs: Vec<PathBuf>,
    /// Other files that no output may overwrite.
    pub protected: Vec<PathBuf>,
    pub include: Vec<glob::Pattern>,
    pub shard: Option<Shard>,
    pub encoding: Option<Encoding>,
    pub fields: Option<Fields>,
    /// `-` is standard output.
    pub output: PathBuf,
    pub rejects: Option<PathBuf>,
    /// What is written at the end, in place of a result for each line.
    pub summary: Option<Summary>,
    pub strict: bool,
    /// If not, no checkpoint is kept.
    pub takes_resume: bool,
    pub resume: bool,
    pub progress: bool,
    pub threads: usize,
}

pub struct Plan {
    pub options: Options,
    pub pipeline: Pipeline,
    /// This shard's files, in order.
    pub(super) sources: Vec<Source>,
    /// Whether the output is a folder, with a file for each input.
    pub(super) mirrors: bool,
    /// Where the output's checkpoint belongs, unless the output is a stream.
    pub(super) checkpoint: Option<PathBuf>,
    /// Only a job from files to files keeps a checkpoint.
    pub can_resume: bool,
}

impl Plan {
    pub fn new(options: Options, pipeline: Pipeline, warnings: &mut Warnings) -> Result<Self> {
        let Listing { mut sources, folders, loose } = Listing::new(&options.inputs, &options.include, warnings)?;
        let output = &options.output;
        let names_folder = output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
        let names_file = is_special(output) || Compression::of_name(output).is_some();
        let reads_folder = !folders.is_empty();
        if options.summary.is_some() && names_folder && !is_stdin(output) {
            return Err(Error::Invalid(format!("{}: the result is one file; give -o its name", output.display())));
        }
        let mirrors = options.summary.is_none() && !is_stdin(output) && (names_folder || (reads_folder && !names_file));
        if mirrors {
            check_mirror(output, &sources)?;
        }
        if let Some(Shard { index, count }) = options.shard {
            let all = sources.len();
            sources = sources.into_iter().skip(index).step_by(count).collect();
            if sources.is_empty() {
                log::info!("shard {index}/{count} has nothing to do: shards get whole files, and there are only {all}");
            }
        }

        let is_file = |path: &PathBuf| !is_stdin(path) && !is_special(path);
        let checkpoint = (mirrors || is_file(output)).then(|| checkpoint_path(output, mirrors, options.shard));
        let can_resume = options.takes_resume
            && checkpoint.is_some()
            && sources.iter().all(|source| source.stamp.is_some())
            && options.rejects.iter().all(is_file);
        let plan = Self { options, pipeline, sources, mirrors, checkpoint, can_resume };
        plan.check_overwrites(&loose, &folders)?;
        Ok(plan)
    }

    /// Refuses a job that would write over what it reads, or write one file twice.
    fn check_overwrites(&self, loose: &[PathBuf], folders: &[PathBuf]) -> Result<()> {
        let mut guard = Guard::new(loose.iter().chain(&self.options.protected), folders);
        if self.mirrors {
            guard.check(&resolved(&self.options.output))?;
            for file in 0..self.sources.len() {
                guard.claim(&self.target(file))?;
            }
        } else {
            guard.claim(&self.options.output)?;
        }
        for path in self.options.rejects.iter().chain(&self.checkpoint) {
            guard.claim(path)?;
        }
        Ok(())
    }

    /// Whether the parts of a long line are tagged by the writer's thread, one after another.
    pub(super) fn needs_parts_in_order(&self) -> bool {
        match &self.options.summary {
            _ if self.options.fields.is_some() => false,
            Some(summary) => summary.needs_parts_in_order(),
            None => self.pipeline.needs_parts_in_order(),
        }
    }

    /// What stands for a source in messages.
    pub(super) fn name(&self, file: usize) -> String {
        name_of(&self.sources[file].path)
    }

    /// Where the result of a source goes.
    pub(super) fn target(&self, file: usize) -> PathBuf {
        let output = &self.options.output;
        if self.mirrors { output.join(&self.sources[file].relative) } else { output.clone() }
    }

    pub fn identity(&self) -> Identity {
        let mut inputs = crc32fast::Hasher::new();
        for source in &self.sources {
            let stamp = source.stamp.unwrap_or_default();
            inputs.update(source.relative.as_os_str().as_encoded_bytes());
            inputs.update(format!("\0{} {}\0", stamp.size, stamp.modified.as_nanos()).as_bytes());
        }
        let mut options = options_text(self.pipeline.layout(), &self.options);
        let filter = self.pipeline.extractor().filter();
        if !filter.is_empty() {
            options += &filter.identity();
        }
        Identity {
            release: env!("CARGO_PKG_VERSION").into(),
            tagger: self.pipeline.tagger().identity(),
            options: format!("{:08x}", crc32fast::hash(options.as_bytes())),
            inputs: format!("{:08x}", inputs.finalize()),
        }
    }
}

/// The options that the output depends on. Checkpoints store a hash of this, so the same options must keep their text.
fn options_text(layout: Layout, options: &Options) -> String {
    let Layout { format, offsets, sentences, extras: Extras { nbest, confidence, terms, .. } } = layout;
    let extras = format!("Extras {{ nbest: {nbest}, confidence: {confidence} }}{}", if terms { ", terms" } else { "" });
    let fields = options.fields.as_ref().map(|fields| (&fields.path, fields.output.as_deref().unwrap_or_default()));
    let rejects = options.rejects.as_deref().map(resolved);
    let Options { encoding, shard, .. } = options;
    format!("(({format:?}, {offsets:?}, {sentences}, {extras}), {encoding:?}, {fields:?}, {rejects:?}, {shard:?})")
}

/// Every shard checks all the files, so that two cannot write the same one.
fn check_mirror(output: &Path, sources: &[Source]) -> Result<()> {
    let refuse = |path: &Path, cause| Err(Error::Invalid(format!("{}: {cause}", path.display())));
    if output.is_file() {
        return refuse(output, "this is a file, and a folder in gives a folder out; choose another name");
    }
    let mut names = HashSet::new();
    for Source { path, relative, .. } in sources {
        if is_stdin(path) {
            return refuse(output, "standard input has no name to take in this folder; give -o a file");
        }
        if !names.insert(relative) {
            return refuse(&output.join(relative), "two inputs would both be written here; tag them apart");
        }
    }
    Ok(())
}

/// A folder's checkpoint lies inside it, since the folder may be a mount with nothing writable around it.
fn checkpoint_path(output: &Path, mirrors: bool, shard: Option<Shard>) -> PathBuf {
    match shard {
        _ if !mirrors => with_suffix(output, ".checkpoint"),
        Some(Shard { index, count }) => output.join(format!("hanbeam.{index}-of-{count}.checkpoint")),
        None => output.join("hanbeam.checkpoint"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{Format, Offsets};

    #[test]
    fn options_keep_the_text_that_stored_checkpoints_hashed() {
        let extras = Extras { nbest: 2, confidence: true, ..Extras::default() };
        let layout = Layout { format: Format::Jsonl, offsets: Offsets::Utf16, sentences: true, extras };
        let options = Options {
            inputs: Vec::new(),
            protected: Vec::new(),
            include: Vec::new(),
            shard: Some(Shard { index: 0, count: 3 }),
            encoding: Some(Encoding::Utf8),
            fields: Some(Fields::new("text".into(), "tokens".into())),
            output: "out".into(),
            rejects: None,
            summary: None,
            strict: false,
            takes_resume: true,
            resume: false,
            progress: false,
            threads: 1,
        };
        let expected = concat!(
            "((Jsonl, Utf16, true, Extras { nbest: 2, confidence: true }), ",
            r#"Some(Utf8), Some(("text", "tokens")), None, Some(Shard { index: 0, count: 3 }))"#
        );
        assert_eq!(options_text(layout, &options), expected);
    }
}

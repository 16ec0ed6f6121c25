//! Settles what a job reads and where it writes, before anything is touched.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use super::checkpoint::Identity;
use super::listing::{Listing, Shard, Source};
use super::record::Fields;
use super::warnings::Warnings;
use crate::error::{Error, Result};
use crate::format::Renderer;
use crate::io::{Compression, Encoding, Guard, is_special, is_stdin, name_of, resolved};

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
    pub strict: bool,
    pub resume: bool,
    pub progress: bool,
    pub threads: usize,
}

pub struct Plan {
    pub options: Options,
    pub renderer: Renderer,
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
    pub fn new(options: Options, renderer: Renderer, warnings: &mut Warnings) -> Result<Self> {
        let Listing { mut sources, folders, loose } = Listing::new(&options.inputs, &options.include, warnings)?;
        let output = &options.output;
        let names_folder = output.is_dir() || output.to_string_lossy().ends_with(std::path::is_separator);
        let names_file = is_special(output) || Compression::of_name(output).is_some();
        let mirrors = !is_stdin(output) && (names_folder || !(folders.is_empty() || names_file));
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
        let can_resume = checkpoint.is_some()
            && sources.iter().all(|source| source.stamp.is_some())
            && options.rejects.iter().all(is_file);
        let plan = Self { options, renderer, sources, mirrors, checkpoint, can_resume };

        let mut guard = Guard::new(loose.iter().chain(&plan.options.protected), &folders);
        if mirrors {
            guard.check(&resolved(&plan.options.output))?;
        }
        let targets = (0..if mirrors { plan.sources.len() } else { 1 }).map(|file| plan.target(file));
        targets
            .chain(plan.options.rejects.clone())
            .chain(plan.checkpoint.clone())
            .try_for_each(|path| guard.claim(&path))?;
        Ok(plan)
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
        let Options { encoding, fields, rejects, shard, .. } = &self.options;
        let fields = fields.as_ref().map(|fields| (&fields.path, &fields.output));
        let options = (self.renderer.layout(), encoding, fields, rejects.as_deref().map(resolved), shard);
        let mut inputs = crc32fast::Hasher::new();
        for Source { relative, stamp, .. } in &self.sources {
            let (size, changed) = stamp.unwrap_or_default();
            let changed = changed.and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default();
            inputs.update(relative.as_os_str().as_encoded_bytes());
            inputs.update(format!("\0{size} {}\0", changed.as_nanos()).as_bytes());
        }
        Identity {
            release: env!("CARGO_PKG_VERSION").into(),
            tagger: self.renderer.tagger().identity(),
            options: format!("{:08x}", crc32fast::hash(format!("{options:?}").as_bytes())),
            inputs: format!("{:08x}", inputs.finalize()),
        }
    }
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

/// A folder's lies inside it, since the folder may be a mount with nothing writable around it.
fn checkpoint_path(output: &Path, mirrors: bool, shard: Option<Shard>) -> PathBuf {
    let mut path = if mirrors { output.join("hanbeam") } else { output.into() };
    if let Some(Shard { index, count }) = shard.filter(|_| mirrors) {
        path.as_mut_os_string().push(format!(".{index}-of-{count}"));
    }
    path.as_mut_os_string().push(".checkpoint");
    path
}

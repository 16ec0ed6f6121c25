//! Turns the paths on the command line into the files to read.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::{Duration, UNIX_EPOCH};

use glob::Pattern;
use walkdir::{DirEntry, WalkDir};

use super::warnings::Warnings;
use crate::error::{Error, Result};
use crate::io::{is_stdin, resolved};

/// One of `count` jobs that share the files out.
#[derive(Clone, Copy, Debug)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected I/N, where I counts from 0 and is less than N";
        let (index, count) = text.split_once('/').ok_or(EXPECTED)?;
        match (index.parse(), count.parse()) {
            (Ok(index), Ok(count)) if index < count => Ok(Self { index, count }),
            _ => Err(EXPECTED),
        }
    }
}

/// What shows whether a file has changed.
#[derive(Clone, Copy, Default)]
pub struct Stamp {
    pub size: u64,
    /// Since the Unix epoch, or zero if that is not known.
    pub modified: Duration,
}

impl Stamp {
    /// Only a regular file has one.
    fn of(metadata: &Metadata) -> Option<Self> {
        let modified = metadata.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        metadata.is_file().then(|| Self { size: metadata.len(), modified: modified.unwrap_or_default() })
    }
}

pub struct Source {
    pub path: PathBuf,
    /// Its path in a mirrored folder.
    pub relative: PathBuf,
    /// A file that was named is always read. One that was only found may be skipped as binary.
    pub was_named: bool,
    /// `None` for a pipe or a device.
    pub stamp: Option<Stamp>,
}

impl Source {
    pub fn size(&self) -> Option<u64> {
        self.stamp.map(|stamp| stamp.size)
    }
}

#[derive(Default)]
pub struct Listing {
    pub sources: Vec<Source>,
    /// The folders that were named, and those that links in them lead to.
    pub folders: Vec<PathBuf>,
    /// The files that lie in none of the folders.
    pub loose: Vec<PathBuf>,
}

impl Listing {
    /// A mistyped name fails here, not hours into the job.
    pub fn new(paths: &[PathBuf], include: &[Pattern], warnings: &mut Warnings) -> Result<Self> {
        let mut listing = Self::default();
        for path in paths {
            let mut stamp = None;
            if !is_stdin(path) {
                let metadata = fs::metadata(path).map_err(|cause| Error::io(path.display(), cause))?;
                if metadata.is_dir() {
                    // Like `cp -r`, several inputs each keep their name.
                    let prefix = if paths.len() > 1 { last_name(path) } else { PathBuf::new() };
                    listing.walk(path, &prefix, include, warnings);
                    continue;
                }
                stamp = Stamp::of(&metadata);
            }
            listing.sources.push(Source { path: path.clone(), relative: last_name(path), was_named: true, stamp });
            listing.loose.push(path.clone());
        }
        Ok(listing)
    }

    fn walk(&mut self, root: &Path, prefix: &Path, include: &[Pattern], warnings: &mut Warnings) {
        self.folders.push(root.into());
        let sources_before = self.sources.len();
        let mut entries = WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter();
        while let Some(entry) = entries.next() {
            let path = match &entry {
                Ok(entry) if entry.depth() == 0 => continue,
                Ok(entry) => entry.path(),
                Err(error) => error.path().unwrap_or(root),
            };
            let relative = path.strip_prefix(root).unwrap_or(path);
            let name = path.file_name().unwrap_or_default();
            let is_folder = entry.as_ref().is_ok_and(|entry| entry.file_type().is_dir());
            let is_link = entry.as_ref().is_ok_and(DirEntry::path_is_symlink);

            let matches = |glob: &Pattern| glob.matches_path(relative) || glob.matches_path(name.as_ref());
            let is_included = include.is_empty() || is_folder || include.iter().any(matches);
            let is_unreadable_folder = entry.is_err() && path.is_dir();
            if !is_included && !is_unreadable_folder {
                continue;
            }
            if path != root && name.as_encoded_bytes().starts_with(b".") {
                warnings.skip(path.display(), "it is hidden");
                if is_folder {
                    entries.skip_current_dir();
                }
            } else if entry.as_ref().is_err_and(|error| error.loop_ancestor().is_some()) {
                warnings.skip(path.display(), "it links back to a folder above");
            } else if is_folder {
                if is_link {
                    self.folders.push(path.into());
                }
            } else if entry.as_ref().is_ok_and(|entry| !entry.file_type().is_file()) {
                warnings.skip(path.display(), "it is not a regular file");
            } else {
                // What cannot be listed fails when it is opened, and the other files still finish.
                let stamp = fs::metadata(path).ok().and_then(|metadata| Stamp::of(&metadata)).unwrap_or_default();
                let relative = prefix.join(relative);
                self.sources.push(Source { path: path.into(), relative, was_named: false, stamp: Some(stamp) });
                if is_link {
                    self.loose.push(path.into());
                }
            }
        }
        if self.sources.len() == sources_before {
            let which = if include.is_empty() { "" } else { " that --include matches" };
            log::warn!("{}: the folder has no files{which}", root.display());
        }
    }
}

/// The last name in `path`, or for one like `..` the name that it stands for. The root has none.
fn last_name(path: &Path) -> PathBuf {
    match path.file_name() {
        Some(name) => name.into(),
        None => resolved(path).file_name().unwrap_or_default().into(),
    }
}

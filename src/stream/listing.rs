//! Turns the paths on the command line into the files to read.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::SystemTime;

use glob::Pattern;
use walkdir::WalkDir;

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
        let parse =
            |(index, count): (&str, &str)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? });
        let shard = text.split_once('/').and_then(parse).filter(|shard| shard.index < shard.count);
        shard.ok_or("expected I/N, where I counts from 0 and is less than N")
    }
}

pub struct Source {
    pub path: PathBuf,
    /// Its path in a mirrored folder.
    pub relative: PathBuf,
    /// A file that was named is always read. One that was only found may be skipped as binary.
    pub was_named: bool,
    /// The size of a regular file, and when it last changed.
    pub stamp: Option<(u64, Option<SystemTime>)>,
}

impl Source {
    pub fn size(&self) -> Option<u64> {
        self.stamp.map(|(size, _)| size)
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
            let metadata = (!is_stdin(path)).then(|| fs::metadata(path)).transpose();
            let metadata = metadata.map_err(|cause| Error::io(path.display(), cause))?;
            let name = || path.file_name().map(PathBuf::from).or_else(|| Some(resolved(path).file_name()?.into()));
            if metadata.as_ref().is_some_and(Metadata::is_dir) {
                // Like `cp -r`, several inputs each keep their name.
                let prefix = if paths.len() > 1 { name() } else { None };
                listing.walk(path, &prefix.unwrap_or_default(), include, warnings);
            } else {
                let (relative, stamp) = (name().unwrap_or_default(), metadata.and_then(stamp));
                listing.sources.push(Source { path: path.clone(), relative, was_named: true, stamp });
                listing.loose.push(path.clone());
            }
        }
        Ok(listing)
    }

    fn walk(&mut self, root: &Path, prefix: &Path, include: &[Pattern], warnings: &mut Warnings) {
        self.folders.push(root.into());
        let (before, mut entries) =
            (self.sources.len(), WalkDir::new(root).follow_links(true).sort_by_file_name().into_iter());
        while let Some(entry) = entries.next() {
            let path = entry.as_ref().map_or_else(|error| error.path().unwrap_or(root), |entry| entry.path());
            let (relative, name) = (path.strip_prefix(root).unwrap_or(path), path.file_name().unwrap_or_default());
            let is_folder = entry.as_ref().is_ok_and(|entry| entry.file_type().is_dir());
            let is_link = entry.as_ref().is_ok_and(|entry| entry.path_is_symlink());
            let matches = |glob: &Pattern| glob.matches_path(relative) || glob.matches_path(name.as_ref());
            match &entry {
                Ok(entry) if entry.depth() == 0 => {}
                _ if !(include.is_empty()
                    || is_folder
                    || include.iter().any(matches)
                    || (entry.is_err() && path.is_dir())) => {}
                _ if path != root && name.as_encoded_bytes().starts_with(b".") => {
                    warnings.skip(path.display(), "it is hidden");
                    if is_folder {
                        entries.skip_current_dir();
                    }
                }
                Err(error) if error.loop_ancestor().is_some() => {
                    warnings.skip(path.display(), "it links back to a folder above")
                }
                Ok(_) if is_folder => self.folders.extend(is_link.then(|| path.into())),
                Ok(entry) if !entry.file_type().is_file() => warnings.skip(path.display(), "it is not a regular file"),
                // What cannot be listed fails when it is opened, and the other files still finish.
                _ => {
                    let stamp = fs::metadata(path).ok().and_then(stamp).or(Some((0, None)));
                    self.sources.push(Source {
                        path: path.into(),
                        relative: prefix.join(relative),
                        was_named: false,
                        stamp,
                    });
                    self.loose.extend(is_link.then(|| path.into()));
                }
            }
        }
        if self.sources.len() == before {
            let which = if include.is_empty() { "" } else { " that --include matches" };
            log::warn!("{}: the folder has no files{which}", root.display());
        }
    }
}

fn stamp(metadata: Metadata) -> Option<(u64, Option<SystemTime>)> {
    metadata.is_file().then(|| (metadata.len(), metadata.modified().ok()))
}

//! Where paths lead, and the rule that no output lands on an input.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use super::input::is_stdin;
use crate::error::{Error, Result};

/// Where `path` leads, or would once it was made, so that renaming replaces a link's target and not the link.
pub fn resolved(path: &Path) -> PathBuf {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    fs::canonicalize(path).unwrap_or_else(|_| match (path.parent(), path.file_name()) {
        (Some(parent), Some(name)) => resolved(parent).join(name),
        (Some(parent), None) if path.ends_with("..") => resolved(parent).parent().unwrap_or(path).into(),
        _ => path.into(),
    })
}

pub(super) fn partial_of(path: &Path) -> PathBuf {
    let mut partial = path.to_owned();
    partial.as_mut_os_string().push(".partial");
    partial
}

/// A device, a pipe or an open descriptor, which must be written to and never replaced.
pub fn is_special(path: &Path) -> bool {
    let is_descriptor = |name| path.starts_with(name);
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].into_iter().any(is_descriptor)
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Keeps a job's outputs off its inputs, out of its input folders, and apart from one another.
pub struct Guard<'a> {
    /// By where each leads.
    files: HashMap<PathBuf, &'a Path>,
    folders: HashMap<PathBuf, &'a Path>,
    claimed: HashSet<PathBuf>,
}

impl<'a> Guard<'a> {
    pub fn new(files: impl IntoIterator<Item = &'a PathBuf>, folders: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        let entry =
            |path: &'a PathBuf| (resolved(if is_stdin(path) { Path::new("/dev/stdin") } else { path }), &**path);
        let (files, folders) = (files.into_iter().map(entry).collect(), folders.into_iter().map(entry).collect());
        Self { files, folders, claimed: HashSet::new() }
    }

    /// Checks a file that is to be written, with its `.partial` file. `-` is standard output.
    pub fn claim(&mut self, output: &Path) -> Result<()> {
        let output = if is_stdin(output) { Path::new("/dev/stdout") } else { output };
        let target = resolved(output);
        if is_special(output) {
            // A descriptor can still lead to a file, as in `tag folder >folder/out`.
            return if target.is_file() { self.check(&target) } else { Ok(()) };
        }
        for path in [resolved(&partial_of(&target)), target].into_iter().rev() {
            self.check(&path)?;
            if let Some(path) = self.claimed.replace(path) {
                return Err(Error::Invalid(format!("{}: two outputs would have this name", path.display())));
            }
        }
        Ok(())
    }

    /// Checks a path that has been resolved.
    pub fn check(&self, target: &Path) -> Result<()> {
        let refuse =
            |input: &Path, cause| Err(Error::Invalid(format!("{}: {cause}; write elsewhere", input.display())));
        match (self.files.get(target), target.ancestors().find_map(|folder| self.folders.get(folder))) {
            (Some(file), _) => refuse(file, "the output would overwrite this input"),
            (_, Some(folder)) => refuse(folder, "the output would lie inside this input folder"),
            (None, None) => Ok(()),
        }
    }
}

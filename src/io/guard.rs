//! Keeps a job's outputs off its inputs, out of its input folders, and apart from one another.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::input::is_stdin;
use super::paths::{is_special, partial_of, resolved};
use crate::error::{Error, Result};

/// A job's inputs, by where each leads, and the outputs that it has claimed so far.
pub struct Guard<'a> {
    files: HashMap<PathBuf, &'a Path>,
    folders: HashMap<PathBuf, &'a Path>,
    claimed: HashSet<PathBuf>,
}

impl<'a> Guard<'a> {
    pub fn new(files: impl IntoIterator<Item = &'a PathBuf>, folders: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        Self { files: by_target(files), folders: by_target(folders), claimed: HashSet::new() }
    }

    /// Checks a file that is to be written, with its `.partial` file. `-` is standard output.
    pub fn claim(&mut self, output: &Path) -> Result<()> {
        let output = if is_stdin(output) { Path::new("/dev/stdout") } else { output };
        let target = resolved(output);
        if is_special(output) {
            // A descriptor can still lead to a file, as in `tag folder >folder/out`.
            return if target.is_file() { self.check(&target) } else { Ok(()) };
        }
        let partial = resolved(&partial_of(&target));
        for path in [target, partial] {
            self.check(&path)?;
            if self.claimed.contains(&path) {
                return Err(Error::Invalid(format!("{}: two outputs would have this name", path.display())));
            }
            self.claimed.insert(path);
        }
        Ok(())
    }

    /// Checks a path that has been resolved.
    pub fn check(&self, target: &Path) -> Result<()> {
        let refuse = |input: &Path, cause| Error::Invalid(format!("{}: {cause}; write elsewhere", input.display()));
        if let Some(file) = self.files.get(target) {
            return Err(refuse(file, "the output would overwrite this input"));
        }
        if let Some(folder) = target.ancestors().find_map(|folder| self.folders.get(folder)) {
            return Err(refuse(folder, "the output would lie inside this input folder"));
        }
        Ok(())
    }
}

fn by_target<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>) -> HashMap<PathBuf, &'a Path> {
    let mut targets = HashMap::new();
    for input in inputs {
        let path = if is_stdin(input) { Path::new("/dev/stdin") } else { input };
        targets.insert(resolved(path), input.as_path());
    }
    targets
}

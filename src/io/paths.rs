//! What the path of an output leads to: a file that can be replaced, or a device that cannot.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// The names of open descriptors, and the folders that hold such names.
const DESCRIPTORS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];

/// Where `path` leads, or would once it was made, so that renaming replaces a link's target and not the link.
pub fn resolved(path: &Path) -> PathBuf {
    let path = if path.as_os_str().is_empty() { Path::new(".") } else { path };
    if let Ok(existing) = fs::canonicalize(path) {
        return existing;
    }
    let Some(parent) = path.parent() else { return path.into() };
    match path.file_name() {
        Some(name) => resolved(parent).join(name),
        None if path.ends_with("..") => resolved(parent).parent().unwrap_or(path).into(),
        None => path.into(),
    }
}

/// The name that an output has until it is complete.
pub(super) fn partial_of(path: &Path) -> PathBuf {
    let mut partial = path.to_owned();
    partial.as_mut_os_string().push(".partial");
    partial
}

/// A device, a pipe or an open descriptor, which must be written to and never replaced.
pub fn is_special(path: &Path) -> bool {
    let is_descriptor = DESCRIPTORS.iter().any(|name| path.starts_with(name));
    is_descriptor || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

pub(super) fn open_special(path: &Path) -> io::Result<File> {
    File::options().append(true).open(path)
}

/// Gives `file` the permissions of the one that it will replace, if there is one.
pub(super) fn inherit_permissions(file: &File, replaced: &Path) -> io::Result<()> {
    match fs::metadata(replaced) {
        Ok(metadata) => file.set_permissions(metadata.permissions()),
        Err(_) => Ok(()),
    }
}

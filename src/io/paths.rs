//! What the path of an output leads to: a file that can be replaced, or a device that cannot.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// The names of open descriptors, and the folders that hold such names.
const DESCRIPTORS: [&str; 4] = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"];

/// The limit of the common file systems.
const LONGEST_NAME_BYTES: usize = 255;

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
    with_suffix(path, ".partial")
}

/// `path` and then `suffix`. A name that would be too long is cut short, with a hash to keep it distinct.
pub fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.file_name().unwrap_or_default().to_owned();
    if name.len() + suffix.len() > LONGEST_NAME_BYTES {
        let hash = format!("~{:016x}", name_hash(name.as_encoded_bytes()));
        let mut start = name.to_string_lossy().into_owned();
        while start.len() + hash.len() + suffix.len() > LONGEST_NAME_BYTES {
            start.pop();
        }
        name = (start + &hash).into();
    }
    name.push(suffix);
    path.with_file_name(name)
}

/// A resumed job must find the same name, so this is built on a checksum that is fixed by a standard.
fn name_hash(name: &[u8]) -> u64 {
    let reversed = Vec::from_iter(name.iter().rev().copied());
    u64::from(crc32fast::hash(name)) << u32::BITS | u64::from(crc32fast::hash(&reversed))
}

/// Makes the names in `folder` outlast a power cut.
pub(super) fn sync_folder(folder: &Path) {
    // Some systems cannot sync a folder, and keep its entries safe in their own way.
    let _ = File::open(folder).and_then(|folder| folder.sync_all());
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

//! Writes a file, such as a model, that appears whole or not at all.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::paths::{inherit_permissions, is_special, open_special, resolved, sync_folder};
use crate::error::{Error, Result};

/// A file that is written under a temporary name, and then renamed.
pub struct AtomicFile {
    path: PathBuf,
}

impl AtomicFile {
    /// Fails now if the file could not be written later.
    pub fn reserve(path: &Path) -> Result<Self> {
        // Only the kind of error is given, since the temporary file's own name would confuse.
        let refuse = |kind: io::ErrorKind| Error::io(path.display(), kind.into());
        if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(refuse(io::ErrorKind::IsADirectory));
        }
        if let Err(cause) = path.metadata()
            && cause.kind() == io::ErrorKind::InvalidFilename
        {
            return Err(Error::io(path.display(), cause));
        }
        if !folder_of(path).exists() {
            let cause = format!("the folder {} does not exist; make it first", folder_of(path).display());
            return Err(Error::io(path.display(), io::Error::new(io::ErrorKind::NotFound, cause)));
        }
        if is_special(path) {
            return Ok(Self { path: path.into() });
        }
        let file = Self { path: resolved(path) };
        file.temporary().map_err(|cause| refuse(cause.kind()))?;
        Ok(file)
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        self.replace(bytes).map_err(|cause| Error::io(self.path.display(), cause))
    }

    fn replace(&self, bytes: &[u8]) -> io::Result<()> {
        if is_special(&self.path) {
            return open_special(&self.path)?.write_all(bytes);
        }
        let mut temporary = self.temporary()?;
        inherit_permissions(temporary.as_file(), &self.path)?;
        temporary.as_file_mut().write_all(bytes)?;
        temporary.as_file().sync_all()?;
        temporary.persist(&self.path)?;
        sync_folder(folder_of(&self.path));
        Ok(())
    }

    fn temporary(&self) -> io::Result<NamedTempFile> {
        // Created like any other file, since the default of owner-only would outlive the rename.
        tempfile::Builder::new().prefix(".hanbeam").make_in(folder_of(&self.path), |path| File::create_new(path))
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

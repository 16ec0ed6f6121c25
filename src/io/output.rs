//! Writes results so that an unfinished file never passes for a finished one.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::paths::{is_special, partial_of, resolved};
use crate::error::{Error, Result};

fn open_special(path: &Path) -> io::Result<File> {
    File::options().append(true).open(path)
}

/// Gives `file` the permissions of the one that it will replace, if there is one.
fn inherit_permissions(file: &File, replaced: &Path) -> io::Result<()> {
    fs::metadata(replaced).map_or(Ok(()), |metadata| file.set_permissions(metadata.permissions()))
}

/// A file that appears whole or not at all.
pub struct AtomicFile {
    path: PathBuf,
}

impl AtomicFile {
    /// Fails now if the file could not be written later.
    pub fn reserve(path: &Path) -> Result<Self> {
        let file = Self { path: if is_special(path) { path.into() } else { resolved(path) } };
        let checked = match path {
            _ if path.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            _ if is_special(path) => Ok(()),
            _ => file.temporary().map(drop),
        };
        // The temporary file's own name would only confuse.
        checked.map_err(|cause: io::Error| Error::io(path.display(), cause.kind().into()))?;
        Ok(file)
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        let write = || {
            if is_special(&self.path) {
                return open_special(&self.path)?.write_all(bytes);
            }
            let mut temporary = self.temporary()?;
            inherit_permissions(temporary.as_file(), &self.path)?;
            temporary.as_file_mut().write_all(bytes)?;
            temporary.as_file().sync_all()?;
            temporary.persist(&self.path).map(drop).map_err(|failure| failure.error)
        };
        write().map_err(|cause| Error::io(self.path.display(), cause))
    }

    fn temporary(&self) -> io::Result<NamedTempFile> {
        let folder = self.path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Created like any other file, since the default of owner-only would outlive the rename.
        tempfile::Builder::new().prefix(".hanbeam").make_in(folder, |path| File::create_new(path))
    }
}

enum Sink {
    Stream(Box<dyn Write>),
    /// `PATH.partial`, to be renamed to `PATH`.
    Partial {
        file: File,
        path: PathBuf,
    },
}

/// A stream of results.
pub struct Output {
    name: String,
    sink: Sink,
    written: u64,
}

impl Output {
    pub fn stdout() -> Self {
        Self { name: "<stdout>".into(), sink: Sink::Stream(Box::new(io::stdout().lock())), written: 0 }
    }

    /// Goes on after the first `keep` bytes of `PATH.partial`, or writes straight to a device or a pipe.
    pub fn open(path: &Path, keep: u64) -> Result<Self> {
        let name = path.display().to_string();
        let sink = match path {
            _ if path == Path::new("-") => return Ok(Self::stdout()),
            _ if is_special(path) => open_special(path).map(|file| Sink::Stream(Box::new(file))),
            _ => open_partial(resolved(path), keep),
        };
        Ok(Self { sink: sink.map_err(|cause| Error::io(&name, cause))?, name, written: keep })
    }

    pub fn written(&self) -> u64 {
        self.written
    }

    /// Writes `bytes` through, so that whoever waits for them gets them.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let result = match &mut self.sink {
            Sink::Stream(stream) => stream.write_all(bytes).and_then(|()| stream.flush()),
            Sink::Partial { file, .. } => file.write_all(bytes),
        };
        self.written += bytes.len() as u64;
        result.map_err(|cause| Error::io(&self.name, cause))
    }

    /// Makes what was written to `outputs` outlast a power cut.
    pub fn sync_all<'a>(outputs: impl IntoIterator<Item = &'a Self>) -> Result<()> {
        Self::for_each_file(outputs, |file, _| file.sync_all())
    }

    /// Gives `outputs`, which must have been synced, their final names.
    pub fn publish_all(outputs: &[Self]) -> Result<()> {
        Self::for_each_file(outputs, |_, path| fs::rename(partial_of(path), path))
    }

    /// Acts on each file, and then syncs the folders that list them.
    fn for_each_file<'a>(
        outputs: impl IntoIterator<Item = &'a Self>,
        act: impl Fn(&File, &Path) -> io::Result<()>,
    ) -> Result<()> {
        let mut folders = BTreeSet::new();
        for Self { name, sink, .. } in outputs {
            if let Sink::Partial { file, path } = sink {
                act(file, path).map_err(|cause| Error::io(name, cause))?;
                folders.extend(path.parent());
            }
        }
        // Some systems cannot sync a folder, and keep its entries safe in their own way.
        folders.into_iter().for_each(|folder| drop(File::open(folder).and_then(|folder| folder.sync_all())));
        Ok(())
    }

    /// Renames a `PATH.partial` that is known to be complete, if that has not been done.
    pub fn publish_leftover(path: &Path) -> Result<()> {
        let target = resolved(path);
        match fs::rename(partial_of(&target), &target) {
            Err(cause) if cause.kind() != io::ErrorKind::NotFound => Err(Error::io(path.display(), cause)),
            _ => Ok(()),
        }
    }
}

fn open_partial(path: PathBuf, keep: u64) -> io::Result<Sink> {
    let mut file = File::options().write(true).create(true).truncate(false).open(partial_of(&path))?;
    // A file system that has no locks is no reason to stop.
    if let Err(TryLockError::WouldBlock) = file.try_lock() {
        return Err(io::Error::other("another job is writing this; wait for it, or choose another name"));
    }
    // Emptying it would empty it under its other names too, and one of those may be an input.
    #[cfg(unix)]
    if keep == 0 && std::os::unix::fs::MetadataExt::nlink(&file.metadata()?) > 1 {
        return fs::remove_file(partial_of(&path)).and_then(|()| open_partial(path, keep));
    }
    if file.metadata()?.len() < keep {
        return Err(io::Error::other(
            "its .partial file is missing or shorter than the checkpoint says; start again without --resume",
        ));
    }
    file.set_len(keep)?;
    file.seek(io::SeekFrom::End(0))?;
    inherit_permissions(&file, &path)?;
    Ok(Sink::Partial { file, path })
}

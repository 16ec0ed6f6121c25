//! Writes results so that an unfinished file never passes for a finished one.

use std::collections::BTreeSet;
use std::fs::{self, File, TryLockError};
use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};

use super::paths::{inherit_permissions, is_special, open_special, partial_of, resolved, sync_folder};
use crate::error::{Error, Result};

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
        if path == Path::new("-") {
            return Ok(Self::stdout());
        }
        let name = path.display().to_string();
        let failed = |cause| Error::io(&name, cause);
        let sink = if is_special(path) {
            Sink::Stream(Box::new(open_special(path).map_err(failed)?))
        } else {
            open_partial(resolved(path), keep).map_err(failed)?
        };
        Ok(Self { name, sink, written: keep })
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
        folders.into_iter().for_each(sync_folder);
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
        fs::remove_file(partial_of(&path))?;
        return open_partial(path, keep);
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

//! Writes results so that an unfinished file never passes for a finished one.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// Where `path` leads, so that renaming replaces a link's target and not the link.
fn resolved(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.into())
}

/// A device, a pipe or an open descriptor, which must be written to and never replaced.
fn is_special(path: &Path) -> bool {
    let is_descriptor = |name| path.starts_with(name);
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].into_iter().any(is_descriptor)
        || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

fn open_special(path: &Path) -> io::Result<File> {
    File::options().append(true).open(path)
}

/// Gives `file` the permissions of the one that it will replace, if there is one.
fn inherit_permissions(file: &File, replaced: &Path) -> io::Result<()> {
    fs::metadata(replaced).map_or(Ok(()), |metadata| file.set_permissions(metadata.permissions()))
}

pub fn refuse_to_overwrite<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let output = resolved(output);
    match inputs.into_iter().find(|input| resolved(input) == output) {
        Some(input) => Err(Error::Invalid(format!("{}: the output would overwrite this input", input.display()))),
        None => Ok(()),
    }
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
    /// `OUT.partial`, to be renamed to `OUT`.
    Partial {
        file: File,
        partial: PathBuf,
        path: PathBuf,
    },
}

/// A stream of results.
pub struct Output {
    name: String,
    sink: Sink,
}

impl Output {
    /// Opens `path`, or standard output. It refuses to overwrite one of `inputs`.
    pub fn create(path: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        let Some(path) = path.filter(|&path| path != Path::new("-")) else {
            return Ok(Self { name: "<stdout>".into(), sink: Sink::Stream(Box::new(io::stdout().lock())) });
        };
        let name = path.display().to_string();
        let failed = |cause| Error::io(&name, cause);
        if is_special(path) {
            return Ok(Self { sink: Sink::Stream(Box::new(open_special(path).map_err(failed)?)), name });
        }
        let path = resolved(path);
        let mut partial = path.clone();
        partial.as_mut_os_string().push(".partial");
        refuse_to_overwrite(&path, inputs)?;
        refuse_to_overwrite(&partial, inputs)?;
        let file = File::create(&partial).map_err(failed)?;
        inherit_permissions(&file, &path).map_err(failed)?;
        Ok(Self { sink: Sink::Partial { file, partial, path }, name })
    }

    /// Writes `bytes` through, so that whoever waits for them gets them.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        let written = match &mut self.sink {
            Sink::Stream(stream) => stream.write_all(bytes).and_then(|()| stream.flush()),
            Sink::Partial { file, .. } => file.write_all(bytes),
        };
        written.map_err(|cause| Error::io(&self.name, cause))
    }

    pub fn finish(self) -> Result<()> {
        let Sink::Partial { file, partial, path } = self.sink else { return Ok(()) };
        file.sync_all().and_then(|()| fs::rename(partial, path)).map_err(|cause| Error::io(&self.name, cause))
    }
}

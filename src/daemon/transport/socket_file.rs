//! The file of a Unix socket: creating it safely, and removing it.

use std::fs::{self, File, Permissions, TryLockError};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use mio::net::{UnixListener, UnixStream};
use rustix::fs::Mode;

const LOCK_ATTEMPTS: usize = 100;
const LOCK_RETRY: Duration = Duration::from_millis(10);

/// A socket's file that the daemon made. It is removed when this is dropped.
pub struct SocketFile {
    path: PathBuf,
    id: FileId,
}

#[derive(PartialEq, Eq)]
struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    fn of(path: &Path) -> io::Result<Self> {
        let metadata = fs::symlink_metadata(path)?;
        Ok(Self { device: metadata.dev(), inode: metadata.ino() })
    }
}

impl SocketFile {
    /// Listens at `path`, which has the permissions `mode` from its first moment.
    pub fn bind(path: &Path, mode: u32) -> io::Result<(Self, UnixListener)> {
        address(path)?;
        let _one_daemon_at_a_time = lock_folder(path);
        remove_stale_socket(path)?;
        let umask = rustix::process::umask(Mode::from_bits_truncate((0o777 & !mode) as _));
        let socket = UnixListener::bind(path);
        rustix::process::umask(umask);
        let socket = socket?;
        // A folder's default ACL overrides the umask.
        fs::set_permissions(path, Permissions::from_mode(mode))?;
        let file = Self { path: path.into(), id: FileId::of(path)? };
        Ok((file, socket))
    }

    /// Removes the file, unless something else has taken its place.
    pub fn remove(&self) {
        let is_ours = FileId::of(&self.path).is_ok_and(|id| id == self.id);
        if is_ours && let Err(error) = fs::remove_file(&self.path) {
            log::warn!("{}: cannot remove the socket: {error}", self.path.display());
        }
    }
}

impl Drop for SocketFile {
    fn drop(&mut self) {
        self.remove();
    }
}

pub fn address(path: &Path) -> io::Result<SocketAddr> {
    SocketAddr::from_pathname(path).map_err(|_| {
        let len = path.as_os_str().len();
        io::Error::other(format!("the path is too long for a socket: it has {len} bytes, and about 100 fit"))
    })
}

/// Fails if `path` holds anything but a socket on which nobody listens.
fn remove_stale_socket(path: &Path) -> io::Result<()> {
    let Ok(metadata) = fs::symlink_metadata(path) else { return Ok(()) };
    if !metadata.file_type().is_socket() {
        return Err(io::Error::other("this exists and is not a socket; choose another path"));
    }
    match UnixStream::connect(path) {
        Err(error) if error.kind() == ErrorKind::ConnectionRefused => fs::remove_file(path),
        Err(error) if error.kind() != ErrorKind::WouldBlock => Err(error),
        _ => Err(io::Error::other("another daemon is listening here; stop it, or choose another path")),
    }
}

/// Keeps two daemons that start together from both replacing one stale socket. It gives up after a second.
fn lock_folder(path: &Path) -> Option<File> {
    let path = std::path::absolute(path).ok()?;
    let folder = File::open(path.parent()?).ok()?;
    for _ in 0..LOCK_ATTEMPTS {
        match folder.try_lock() {
            Ok(()) => return Some(folder),
            Err(TryLockError::WouldBlock) => std::thread::sleep(LOCK_RETRY),
            Err(TryLockError::Error(_)) => break,
        }
    }
    None
}

//! Listening sockets: creating their files safely, inheriting them from systemd, and removing them.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{FileTypeExt, MetadataExt, PermissionsExt};
use std::os::unix::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::time::Duration;

use mio::net::{UnixListener, UnixStream};
use rustix::fs::Mode;

use super::protocol::Protocol;
use crate::error::{Error, Result};

pub struct Listener {
    pub socket: UnixListener,
    pub protocol: Protocol,
    /// The file that we made, with its device and inode. An inherited socket's file is not ours.
    file: Option<(PathBuf, (u64, u64))>,
}

impl Listener {
    pub fn is_inherited(&self) -> bool {
        self.file.is_none()
    }

    /// Removes our file, unless something else has taken its place.
    pub fn unlink(&self) {
        if let Some((path, ours)) = &self.file
            && identity(path).is_ok_and(|found| found == *ours)
            && let Err(error) = fs::remove_file(path)
        {
            log::warn!("{}: cannot remove the socket: {error}", path.display());
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        self.unlink();
    }
}

fn identity(path: &Path) -> io::Result<(u64, u64)> {
    fs::symlink_metadata(path).map(|metadata| (metadata.dev(), metadata.ino()))
}

/// The sockets that a daemon is asked to listen on.
pub struct Sockets {
    wanted: Vec<(PathBuf, Protocol)>,
    inherited: Vec<Listener>,
    mode: u32,
}

impl Sockets {
    /// Takes over any sockets that systemd passed. One whose path or name says so speaks JSON.
    pub fn new(lines: Option<PathBuf>, json: Option<PathBuf>, mode: u32) -> Result<Self> {
        let wanted = [(lines, Protocol::Lines), (json, Protocol::Json)];
        let mut wanted: Vec<_> = wanted.into_iter().filter_map(|(path, protocol)| Some((path?, protocol))).collect();
        let names = std::env::var("LISTEN_FDNAMES").unwrap_or_default();
        let (mut passed, mut inherited) = (listenfd::ListenFd::from_env(), Vec::new());
        let failed = |cause| Error::io("the socket passed by systemd", cause);
        for index in 0..passed.len() {
            let Some(socket) = passed.take_unix_listener(index).map_err(failed)? else { continue };
            socket.set_nonblocking(true).map_err(failed)?;
            let address = socket.local_addr().map_err(failed)?;
            let protocol = match wanted.iter().position(|(path, _)| Some(&**path) == address.as_pathname()) {
                Some(same) => wanted.remove(same).1,
                None if names.split(':').nth(index) == Some("json") => Protocol::Json,
                None => Protocol::Lines,
            };
            inherited.push(Listener { socket: UnixListener::from_std(socket), protocol, file: None });
        }
        Ok(Self { wanted, inherited, mode })
    }

    pub fn is_empty(&self) -> bool {
        self.wanted.is_empty() && self.inherited.is_empty()
    }

    /// Call this before any thread starts, since it changes the process's umask for a moment.
    pub(super) fn listen(mut self) -> Result<Vec<Listener>> {
        for (path, protocol) in self.wanted {
            let (socket, id) = bind(&path, self.mode).map_err(|cause| Error::io(path.display(), cause))?;
            log::info!("listening on {}", path.display());
            self.inherited.push(Listener { socket, protocol, file: Some((path, id)) });
        }
        Ok(self.inherited)
    }
}

pub fn address(path: &Path) -> io::Result<SocketAddr> {
    SocketAddr::from_pathname(path).map_err(|_| {
        let len = path.as_os_str().len();
        io::Error::other(format!("the path is too long for a socket: it has {len} bytes, and about 100 fit"))
    })
}

fn bind(path: &Path, mode: u32) -> io::Result<(UnixListener, (u64, u64))> {
    address(path)?;
    let _one_daemon_at_a_time = lock_folder(path);
    match fs::symlink_metadata(path) {
        Err(_) => {}
        Ok(metadata) if !metadata.file_type().is_socket() => {
            return Err(io::Error::other("this exists and is not a socket; choose another path"));
        }
        Ok(_) => match UnixStream::connect(path) {
            Err(error) if error.kind() == ErrorKind::ConnectionRefused => fs::remove_file(path)?,
            Err(error) if error.kind() != ErrorKind::WouldBlock => return Err(error),
            _ => return Err(io::Error::other("another daemon is listening here; stop it, or choose another path")),
        },
    }
    let umask = rustix::process::umask(Mode::from_bits_truncate((0o777 & !mode) as _));
    let socket = UnixListener::bind(path);
    rustix::process::umask(umask);
    let socket = socket?;
    // A folder's default ACL overrides the umask.
    fs::set_permissions(path, Permissions::from_mode(mode))?;
    Ok((socket, identity(path)?))
}

/// Keeps two daemons that start together from both replacing one stale socket. It gives up after a second.
fn lock_folder(path: &Path) -> Option<File> {
    let folder = File::open(std::path::absolute(path).ok()?.parent()?).ok()?;
    for _ in 0..100 {
        match folder.try_lock() {
            Err(fs::TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
            result => return result.ok().map(|()| folder),
        }
    }
    None
}

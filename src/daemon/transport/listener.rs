//! The listening sockets, each with its protocol: those asked for by path, and those inherited from systemd.

use std::path::PathBuf;
use std::sync::Arc;

use mio::net::UnixListener;

use super::socket_file::SocketFile;
use crate::daemon::protocol::Protocol;
use crate::error::{Error, Result};

/// A protocol, and the sockets that speak it.
pub struct Endpoint {
    /// The `FileDescriptorName` by which systemd's sockets choose it.
    pub name: &'static str,
    pub path: Option<PathBuf>,
    pub protocol: Arc<dyn Protocol>,
}

pub struct Listener {
    /// `None` for an inherited socket, whose file is not ours. It comes first so that it is removed before the socket
    /// closes, when another daemon could take it for stale.
    file: Option<SocketFile>,
    pub socket: UnixListener,
    pub protocol: Arc<dyn Protocol>,
}

impl Listener {
    pub fn is_inherited(&self) -> bool {
        self.file.is_none()
    }

    pub fn remove_file(&self) {
        if let Some(file) = &self.file {
            file.remove();
        }
    }
}

/// The sockets that a daemon is to listen on.
pub struct Sockets {
    /// Their paths are those still to be bound.
    endpoints: Vec<Endpoint>,
    inherited: Vec<Listener>,
    mode: u32,
}

impl Sockets {
    /// Takes over any sockets that systemd passed. Each speaks the protocol of the endpoint with its path, or else of
    /// the one with its name, or else of the first.
    pub fn new(mut endpoints: Vec<Endpoint>, mode: u32) -> Result<Self> {
        let names = std::env::var("LISTEN_FDNAMES").unwrap_or_default();
        let failed = |cause| Error::io("the socket passed by systemd", cause);
        let mut passed = listenfd::ListenFd::from_env();
        let mut inherited = Vec::new();
        for index in 0..passed.len() {
            let Some(socket) = passed.take_unix_listener(index).map_err(failed)? else { continue };
            socket.set_nonblocking(true).map_err(failed)?;
            let address = socket.local_addr().map_err(failed)?;
            let path = address.as_pathname();
            let name = names.split(':').nth(index);
            let by_path = endpoints.iter().position(|endpoint| path.is_some() && endpoint.path.as_deref() == path);
            let by_name = endpoints.iter().position(|endpoint| Some(endpoint.name) == name);
            let endpoint = &mut endpoints[by_path.or(by_name).unwrap_or(0)];
            if by_path.is_some() {
                endpoint.path = None;
            }
            let protocol = Arc::clone(&endpoint.protocol);
            inherited.push(Listener { file: None, socket: UnixListener::from_std(socket), protocol });
        }
        Ok(Self { endpoints, inherited, mode })
    }

    pub fn is_empty(&self) -> bool {
        self.inherited.is_empty() && self.endpoints.iter().all(|endpoint| endpoint.path.is_none())
    }

    /// Call this before any thread starts, since it changes the process's umask for a moment.
    pub(super) fn listen(self) -> Result<Vec<Listener>> {
        let mut listeners = self.inherited;
        for Endpoint { path, protocol, .. } in self.endpoints {
            let Some(path) = path else { continue };
            let (file, socket) =
                SocketFile::bind(&path, self.mode).map_err(|cause| Error::io(path.display(), cause))?;
            log::info!("listening on {}", path.display());
            listeners.push(Listener { file: Some(file), socket, protocol });
        }
        Ok(listeners)
    }
}

//! The listening sockets, each with its protocol: those asked for by address, and those inherited from systemd.

use std::io;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use listenfd::ListenFd;
use mio::net::{TcpListener, UnixListener};

use super::socket::ListeningSocket;
use super::socket_file::SocketFile;
use crate::daemon::protocol::Protocol;
use crate::error::{Error, Result};

#[derive(PartialEq)]
pub enum Address {
    Path(PathBuf),
    Tcp(SocketAddr),
}

/// A protocol, and the sockets that speak it.
pub struct Endpoint {
    /// The `FileDescriptorName` by which systemd's sockets choose it.
    pub name: &'static str,
    pub address: Option<Address>,
    pub protocol: Arc<dyn Protocol>,
    /// A protocol that checks nobody must stay behind the permissions of a socket file.
    pub allows_tcp: bool,
}

pub struct Listener {
    /// Only of a Unix socket that is not inherited. It comes first so that it is removed before the socket closes, when
    /// another daemon could take it for stale.
    file: Option<SocketFile>,
    pub socket: ListeningSocket,
    pub protocol: Arc<dyn Protocol>,
    pub is_inherited: bool,
}

impl Listener {
    pub fn remove_file(&self) {
        if let Some(file) = &self.file {
            file.remove();
        }
    }
}

/// The sockets that a daemon is to listen on.
pub struct Sockets {
    /// Their addresses are those still to be bound.
    endpoints: Vec<Endpoint>,
    inherited: Vec<Listener>,
    mode: u32,
}

impl Sockets {
    /// Takes over any sockets that systemd passed. Each speaks the protocol of the endpoint with its address, or else of
    /// the one with its name, or else of the first that it suits.
    pub fn new(mut endpoints: Vec<Endpoint>, mode: u32) -> Result<Self> {
        let names = std::env::var("LISTEN_FDNAMES").unwrap_or_default();
        let failed = |cause| Error::io("the socket passed by systemd", cause);
        let mut passed = ListenFd::from_env();
        let mut inherited = Vec::new();
        for index in 0..passed.len() {
            let Some((socket, address)) = take_socket(&mut passed, index).map_err(failed)? else { continue };
            let suits = |endpoint: &Endpoint| endpoint.allows_tcp || matches!(socket, ListeningSocket::Unix(_));
            let name = names.split(':').nth(index);
            let by_address = endpoints.iter().position(|endpoint| address.is_some() && endpoint.address == address);
            let by_name = endpoints.iter().position(|endpoint| Some(endpoint.name) == name);
            let chosen = by_address.or(by_name).or(endpoints.iter().position(suits));
            let endpoint = &mut endpoints[chosen.unwrap_or(0)];
            if !suits(endpoint) {
                return Err(failed(io::Error::other(format!("{} needs a Unix socket, not TCP", endpoint.name))));
            }
            if by_address.is_some() {
                endpoint.address = None;
            }
            inherited.push(Listener {
                file: None,
                socket,
                protocol: Arc::clone(&endpoint.protocol),
                is_inherited: true,
            });
        }
        Ok(Self { endpoints, inherited, mode })
    }

    pub fn is_empty(&self) -> bool {
        self.inherited.is_empty() && self.endpoints.iter().all(|endpoint| endpoint.address.is_none())
    }

    /// Whether some socket will speak `protocol`.
    pub fn speak(&self, protocol: &Arc<dyn Protocol>) -> bool {
        let bound = self.endpoints.iter().filter(|endpoint| endpoint.address.is_some());
        let inherited = self.inherited.iter().map(|listener| &listener.protocol);
        bound.map(|endpoint| &endpoint.protocol).chain(inherited).any(|spoken| Arc::ptr_eq(spoken, protocol))
    }

    pub fn tcp_addresses(&self) -> impl Iterator<Item = SocketAddr> {
        let bound = self.endpoints.iter().filter_map(|endpoint| match endpoint.address {
            Some(Address::Tcp(address)) => Some(address),
            _ => None,
        });
        bound.chain(self.inherited.iter().filter_map(|listener| listener.socket.tcp_address()))
    }

    /// Call this before any thread starts, since it changes the process's umask for a moment.
    pub(super) fn listen(self) -> Result<Vec<Listener>> {
        let mut listeners = self.inherited;
        for Endpoint { name, address, protocol, .. } in self.endpoints {
            let (file, socket) = match address {
                None => continue,
                Some(Address::Path(path)) => {
                    let (file, socket) =
                        SocketFile::bind(&path, self.mode).map_err(|cause| Error::io(path.display(), cause))?;
                    log::info!("listening on {}", path.display());
                    (Some(file), ListeningSocket::Unix(socket))
                }
                Some(Address::Tcp(address)) => {
                    let socket = ListeningSocket::bind_tcp(address).map_err(|cause| Error::io(address, cause))?;
                    // Port 0 has become a free one.
                    log::info!("listening on {name}://{}", socket.tcp_address().unwrap_or(address));
                    (None, socket)
                }
            };
            listeners.push(Listener { file, socket, protocol, is_inherited: false });
        }
        Ok(listeners)
    }
}

/// With its address, unless that is abstract.
fn take_socket(passed: &mut ListenFd, index: usize) -> io::Result<Option<(ListeningSocket, Option<Address>)>> {
    if let Ok(Some(socket)) = passed.take_tcp_listener(index) {
        socket.set_nonblocking(true)?;
        let address = Address::Tcp(socket.local_addr()?);
        return Ok(Some((ListeningSocket::Tcp(TcpListener::from_std(socket)), Some(address))));
    }
    let Some(socket) = passed.take_unix_listener(index)? else { return Ok(None) };
    socket.set_nonblocking(true)?;
    let address = socket.local_addr()?.as_pathname().map(|path| Address::Path(path.into()));
    Ok(Some((ListeningSocket::Unix(UnixListener::from_std(socket)), address)))
}

//! Connects to a daemon's socket, and names it in errors.

use std::fmt::Display;
use std::os::unix::net::UnixStream;
use std::path::Path;

use crate::daemon::transport::address;
use crate::error::{Error, Result};

pub fn connect(socket: &Path) -> Result<UnixStream> {
    let address = address(socket).map_err(|cause| failure(socket, cause))?;
    UnixStream::connect_addr(&address).map_err(|cause| failure(socket, format!("{cause}; is the daemon running?")))
}

/// Not an `Io` error, since a broken pipe counts as success only on standard output.
pub fn failure(socket: &Path, cause: impl Display) -> Error {
    Error::Invalid(format!("{}: {cause}", socket.display()))
}

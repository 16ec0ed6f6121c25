//! The two kinds of socket, Unix and TCP, behind one face.

use std::io::{self, Read, Write};
use std::net::SocketAddr;
use std::os::fd::AsFd;

use mio::event::Source;
use mio::net::{TcpListener, UnixListener};

/// The kernel lowers it to its own limit. With the usual 128, a crowd would wait for seconds on lost handshakes.
const BACKLOG: i32 = 4096;

/// About what a Unix socket has. TCP's own would grow to megabytes for a client that does not read, outside the budget.
const SEND_BUFFER_BYTES: usize = 128 << 10;

/// A client's connection.
pub trait Stream: Read + Write + Source + AsFd {}

impl<T: Read + Write + Source + AsFd> Stream for T {}

/// Whether the kernel holds output that the client has yet to take. Only Linux is asked.
#[cfg(target_os = "linux")]
pub fn has_undelivered(stream: &dyn Stream) -> bool {
    use std::os::fd::AsRawFd;
    let mut bytes: libc::c_int = 0;
    // SAFETY: the descriptor is open, and this request writes one int, as tcp(7) says of SIOCOUTQ.
    let result = unsafe { libc::ioctl(stream.as_fd().as_raw_fd(), libc::TIOCOUTQ, &raw mut bytes) };
    result == 0 && bytes > 0
}

#[cfg(not(target_os = "linux"))]
pub fn has_undelivered(_: &dyn Stream) -> bool {
    false
}

pub enum ListeningSocket {
    Unix(UnixListener),
    Tcp(TcpListener),
}

impl ListeningSocket {
    pub fn bind_tcp(address: SocketAddr) -> io::Result<Self> {
        let socket = TcpListener::bind(address)?;
        rustix::net::listen(&socket, BACKLOG)?;
        Ok(Self::Tcp(socket))
    }

    pub fn tcp_address(&self) -> Option<SocketAddr> {
        match self {
            Self::Unix(_) => None,
            Self::Tcp(socket) => socket.local_addr().ok(),
        }
    }

    pub fn source(&mut self) -> &mut dyn Source {
        match self {
            Self::Unix(socket) => socket,
            Self::Tcp(socket) => socket,
        }
    }

    pub fn accept(&self) -> io::Result<Box<dyn Stream>> {
        match self {
            Self::Unix(socket) => Ok(Box::new(socket.accept()?.0)),
            Self::Tcp(socket) => {
                let (stream, _) = socket.accept()?;
                // The end of a reply must not wait for the client to acknowledge its start.
                let _it_may_have_gone = stream.set_nodelay(true);
                let _it_may_have_gone = rustix::net::sockopt::set_socket_send_buffer_size(&stream, SEND_BUFFER_BYTES);
                Ok(Box::new(stream))
            }
        }
    }
}

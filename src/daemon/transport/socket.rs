//! The two kinds of socket, Unix and TCP, behind one face.

use std::io::{self, Read, Write};
use std::net::SocketAddr;
use std::os::fd::AsFd;

use mio::event::Source;
use mio::net::{TcpListener, UnixListener};

/// The kernel lowers it to its own limit. With the usual 128, a crowd would wait for seconds on lost handshakes.
const BACKLOG: i32 = 4096;

/// A client's connection.
pub trait Stream: Read + Write + Source + AsFd {}

impl<T: Read + Write + Source + AsFd> Stream for T {}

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
                Ok(Box::new(stream))
            }
        }
    }
}

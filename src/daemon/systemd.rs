//! Tells systemd what the daemon is doing, as sd_notify(3) describes. Outside a unit of `Type=notify`, this does nothing.
//!
//! The `sd-notify` crate would take the name of an abstract socket for a path.

use std::ffi::OsStr;
use std::io;
use std::os::unix::net::{SocketAddr, UnixDatagram};

use rustix::time::{ClockId, clock_gettime};

pub fn notify_ready() {
    notify("READY=1\n");
}

pub fn notify_reloading() {
    let now = clock_gettime(ClockId::Monotonic);
    let microseconds = now.tv_sec * 1_000_000 + now.tv_nsec / 1000;
    notify(&format!("RELOADING=1\nMONOTONIC_USEC={microseconds}\n"));
}

pub fn notify_stopping() {
    notify("STOPPING=1\n");
}

fn notify(message: &str) {
    let Some(name) = std::env::var_os("NOTIFY_SOCKET").filter(|name| !name.is_empty()) else { return };
    let send = || UnixDatagram::unbound()?.send_to_addr(message.as_bytes(), &address(&name)?);
    if let Err(error) = send() {
        log::warn!("cannot notify systemd: {error}");
    }
}

fn address(name: &OsStr) -> io::Result<SocketAddr> {
    #[cfg(target_os = "linux")]
    if let Some(name) = name.as_encoded_bytes().strip_prefix(b"@") {
        use std::os::linux::net::SocketAddrExt;
        return SocketAddr::from_abstract_name(name);
    }
    SocketAddr::from_pathname(name)
}

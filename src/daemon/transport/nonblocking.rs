//! Calls on sockets that do not block.

use std::io::{self, ErrorKind};

/// The result of `call`, or `None` if it would block. It is repeated if a signal interrupts it.
pub fn attempt<T>(mut call: impl FnMut() -> io::Result<T>) -> io::Result<Option<T>> {
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => return Ok(None),
            result => return result.map(Some),
        }
    }
}

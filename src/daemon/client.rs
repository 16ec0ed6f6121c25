//! The other end of the sockets: `client` and `status`.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::time::Duration;

use super::connection::ready;
use super::listener::address;
use super::status::Status;
use crate::error::{Error, Result};
use crate::io::{Encoding, Input, Output, UTF8_MARK};
use crate::stream::{BATCH_BYTES, Fault, LineReader, Lines, Next, Warnings, decode, lines, spawn};

const STATUS_TIMEOUT: Duration = Duration::from_secs(10);

/// Not an `Io` error, since a broken pipe counts as success only on standard output.
fn failure(socket: &Path, cause: impl std::fmt::Display) -> Error {
    Error::Invalid(format!("{}: {cause}", socket.display()))
}

fn connect(socket: &Path) -> Result<UnixStream> {
    let address = address(socket).map_err(|cause| failure(socket, cause))?;
    UnixStream::connect_addr(&address).map_err(|cause| failure(socket, format!("{cause}; is the daemon running?")))
}

/// Sends `inputs` and copies the replies to `output`, both at once, so that neither side waits for the other.
pub fn stream_lines(socket: &Path, inputs: Vec<PathBuf>, encoding: Option<Encoding>, mut output: Output) -> Result<()> {
    let (stream, sent) = (Arc::new(connect(socket)?), Arc::new(AtomicU64::new(0)));
    let (report, outcome) = crossbeam_channel::bounded(1);
    let (sender, counter) = (Arc::clone(&stream), Arc::clone(&sent));
    // Never joined: it may be waiting on an idle pipe when the daemon goes.
    spawn("sender", move || {
        let _the_reader_may_have_failed =
            (report.send(send(&inputs, encoding, &sender, &counter)), sender.shutdown(Shutdown::Write));
    })?;

    let (mut replies, mut errors, mut at_line_start) = (0, 0, true);
    let mut buffer = vec![0; BATCH_BYTES];
    // A reset is one more way for the replies to end early, and the counts show that.
    while let Ok(Some(len @ 1..)) = ready(|| (&*stream).read(&mut buffer)) {
        let chunk = &buffer[..len];
        if replies == 0 && at_line_start && chunk.starts_with(br#"{"id":null,"code":"#) {
            return Err(failure(socket, "this is the daemon's --json-socket; pass its --socket"));
        }
        replies += memchr::memchr_iter(b'\n', chunk).count() as u64;
        errors += memchr::memmem::find_iter(chunk, b"\n\t").count() + usize::from(at_line_start && chunk[0] == b'\t');
        at_line_start = chunk[len - 1] == b'\n';
        output.write(chunk)?;
    }
    let (all_sent, sent) = (outcome.try_recv().unwrap_or(Ok(false))?, sent.load(SeqCst));
    if errors > 0 {
        Err(failure(
            socket,
            format!(
                "the daemon sent {errors} errors and {} replies for {sent} lines",
                replies.saturating_sub(errors as u64)
            ),
        ))
    } else if !all_sent || replies < sent {
        Err(failure(socket, format!("the daemon closed the connection after {replies} replies to {sent} lines")))
    } else {
        Ok(())
    }
}

/// Returns whether the daemon took everything.
fn send(inputs: &[PathBuf], encoding: Option<Encoding>, mut stream: &UnixStream, sent: &AtomicU64) -> Result<bool> {
    // The daemon drops one byte-order mark, as reading each input has done already.
    if stream.write_all(UTF8_MARK).is_err() {
        return Ok(false);
    }
    let (mut batch, mut warnings) = (Lines::default(), Warnings::default());
    for path in inputs {
        let (mut reader, mut line) = (LineReader::new(Input::open(path, encoding)?, BATCH_BYTES, usize::MAX), 1);
        while reader.read(&mut batch)? == Next::Lines {
            let input = &mut reader.input;
            input.notice.take().map_or(Ok(()), |notice| warnings.notice(notice))?;
            if matches!(decode(batch.bytes()), Cow::Owned(_)) {
                let damaged = (line..).zip(lines(batch.bytes())).filter(|(_, line)| str::from_utf8(line).is_err());
                for (line, _) in damaged {
                    warnings.fault(&input.name, line, Fault::Damaged(input.encoding()))?;
                }
            }
            let (count, ending) = (batch.count(), if batch.bytes().ends_with(b"\n") { "" } else { "\n" });
            line += count;
            sent.fetch_add(count, SeqCst);
            if [batch.bytes(), ending.as_bytes()].iter().any(|bytes| stream.write_all(bytes).is_err()) {
                return Ok(false);
            }
        }
    }
    warnings.sum_up();
    Ok(true)
}

pub fn fetch_status(socket: &Path) -> Result<Status> {
    let mut stream = connect(socket)?;
    let mut ask = || -> io::Result<String> {
        stream.set_read_timeout(Some(STATUS_TIMEOUT))?;
        // A daemon with no room says so and closes, perhaps before this is written.
        let _the_reply_says_more = stream.write_all(b"{\"command\":\"status\"}\n");
        let mut reply = String::new();
        BufReader::new((&stream).take(1 << 20)).read_line(&mut reply)?;
        Ok(reply)
    };
    let reply = ask().map_err(|cause| failure(socket, format!("no reply: {cause}")))?;
    serde_json::from_str(&reply).map_err(|_| {
        let object = serde_json::from_str::<serde_json::Value>(&reply).unwrap_or_default();
        failure(
            socket,
            object["error"].as_str().unwrap_or("the reply is no status; is this the daemon's --json-socket?"),
        )
    })
}

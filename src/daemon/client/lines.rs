//! Streams files through the lines socket, and checks that every line got its reply.

use std::borrow::Cow;
use std::io::{Read, Write};
use std::net::Shutdown;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use super::socket::{connect, failure};
use crate::daemon::transport::attempt;
use crate::error::Result;
use crate::io::{Encoding, Input, Output, UTF8_MARK};
use crate::stream::{BATCH_BYTES, Fault, LineReader, Lines, Next, Warnings, decode, lines, spawn};

/// How the JSON socket's reply to a line of plain text starts.
const JSON_ERROR: &[u8] = br#"{"id":null,"code":"#;

/// What the sending thread and the receiving one share.
struct Link {
    stream: UnixStream,
    lines_sent: AtomicU64,
}

/// How many lines came back.
#[derive(Default)]
struct Received {
    /// Replies and errors together.
    lines: u64,
    errors: u64,
}

/// Sends `inputs` and copies the replies to `output`, both at once, so that neither side waits for the other.
pub fn stream_lines(socket: &Path, inputs: Vec<PathBuf>, encoding: Option<Encoding>, mut output: Output) -> Result<()> {
    let link = Arc::new(Link { stream: connect(socket)?, lines_sent: AtomicU64::new(0) });
    let senders_link = Arc::clone(&link);
    let (report, outcome) = crossbeam_channel::bounded(1);
    // Never joined: it may be waiting on an idle pipe when the daemon goes.
    spawn("sender", move || {
        let _the_reader_may_have_failed = report.send(send(&inputs, encoding, &senders_link));
        let _the_daemon_may_have_gone = senders_link.stream.shutdown(Shutdown::Write);
    })?;

    let Received { lines, errors } = receive(socket, &link.stream, &mut output)?;
    let all_sent = outcome.try_recv().unwrap_or(Ok(false))?;
    let sent = link.lines_sent.load(SeqCst);
    if errors > 0 {
        let replies = lines.saturating_sub(errors);
        return Err(failure(socket, format!("the daemon sent {errors} errors and {replies} replies for {sent} lines")));
    }
    if !all_sent || lines < sent {
        return Err(failure(socket, format!("the daemon closed the connection after {lines} replies to {sent} lines")));
    }
    Ok(())
}

fn receive(socket: &Path, mut stream: &UnixStream, output: &mut Output) -> Result<Received> {
    let mut received = Received::default();
    let mut at_line_start = true;
    let mut buffer = vec![0; BATCH_BYTES];
    // A reset is one more way for the replies to end early, and the counts show that.
    while let Ok(Some(len @ 1..)) = attempt(|| stream.read(&mut buffer)) {
        let chunk = &buffer[..len];
        if received.lines == 0 && at_line_start && chunk.starts_with(JSON_ERROR) {
            return Err(failure(socket, "this is the daemon's --json-socket; pass its --socket"));
        }
        received.lines += memchr::memchr_iter(b'\n', chunk).count() as u64;
        // Only an error starts with a tab.
        received.errors += memchr::memmem::find_iter(chunk, b"\n\t").count() as u64;
        if at_line_start && chunk.starts_with(b"\t") {
            received.errors += 1;
        }
        at_line_start = chunk.ends_with(b"\n");
        output.write(chunk)?;
    }
    Ok(received)
}

/// Returns whether the daemon took everything.
fn send(inputs: &[PathBuf], encoding: Option<Encoding>, link: &Link) -> Result<bool> {
    let mut stream = &link.stream;
    // The daemon drops one byte-order mark, as reading each input has done already.
    if stream.write_all(UTF8_MARK).is_err() {
        return Ok(false);
    }
    let mut batch = Lines::default();
    let mut warnings = Warnings::default();
    for path in inputs {
        let mut reader = LineReader::new(Input::open(path, encoding)?, BATCH_BYTES, usize::MAX);
        let mut first_line = 1;
        while reader.read(&mut batch)? == Next::Lines {
            warn_of_faults(&batch, first_line, &mut reader.input, &mut warnings)?;
            let count = batch.count();
            first_line += count;
            link.lines_sent.fetch_add(count, SeqCst);
            let line_end: &[u8] = if batch.bytes().ends_with(b"\n") { b"" } else { b"\n" };
            if stream.write_all(batch.bytes()).is_err() || stream.write_all(line_end).is_err() {
                return Ok(false);
            }
        }
    }
    warnings.sum_up();
    Ok(true)
}

/// Warns as `tag` would, since the daemon repairs invalid text in silence.
fn warn_of_faults(batch: &Lines, first_line: u64, input: &mut Input, warnings: &mut Warnings) -> Result<()> {
    if let Some(notice) = input.notice.take() {
        warnings.notice(notice)?;
    }
    let needs_repair = matches!(decode(batch.bytes()), Cow::Owned(_));
    if needs_repair {
        for (number, line) in (first_line..).zip(lines(batch.bytes())) {
            if str::from_utf8(line).is_err() {
                warnings.fault(&input.name, number, Fault::Damaged(input.encoding()))?;
            }
        }
    }
    Ok(())
}

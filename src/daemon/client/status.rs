//! Asks the JSON socket for the daemon's status.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::os::unix::net::UnixStream;
use std::path::Path;
use std::time::Duration;

use super::socket::{connect, failure};
use crate::daemon::protocol::Status;
use crate::error::Result;

const TIMEOUT: Duration = Duration::from_secs(10);
const MAX_REPLY_BYTES: u64 = 1 << 20;

pub fn fetch_status(socket: &Path) -> Result<Status> {
    let reply = ask(&connect(socket)?).map_err(|cause| failure(socket, format!("no reply: {cause}")))?;
    serde_json::from_str(&reply).map_err(|_| {
        let object = serde_json::from_str::<serde_json::Value>(&reply).unwrap_or_default();
        let cause = object["error"].as_str().unwrap_or("the reply is no status; is this the daemon's --json-socket?");
        failure(socket, cause)
    })
}

fn ask(mut stream: &UnixStream) -> io::Result<String> {
    stream.set_read_timeout(Some(TIMEOUT))?;
    // A daemon with no room says so and closes, perhaps before this is written.
    let _the_reply_says_more = stream.write_all(b"{\"command\":\"status\"}\n");
    let mut reply = String::new();
    BufReader::new(stream.take(MAX_REPLY_BYTES)).read_line(&mut reply)?;
    Ok(reply)
}

//! Puts a head before the body of a reply, and cuts a long one into chunks.

use std::io::Write;
use std::time::SystemTime;

use httpdate::HttpDate;

use crate::daemon::protocol::refusal::Code;

pub const JSON: &str = "application/json";
pub const CONTINUE: &[u8] = b"HTTP/1.1 100 Continue\r\n\r\n";

#[derive(Clone, Copy)]
pub struct Response {
    pub error: Option<Code>,
    pub content_type: &'static str,
    /// Any others, each with its line end.
    pub headers: &'static str,
    /// If not, the end of the connection ends a body of unknown length.
    pub can_be_chunked: bool,
    /// If not, only its length is told.
    pub has_body: bool,
    /// Whether the connection closes after it.
    pub is_last: bool,
}

impl Response {
    /// For an error that ends the connection.
    pub fn closing(code: Code) -> Self {
        Self {
            error: Some(code),
            content_type: JSON,
            headers: "",
            can_be_chunked: false,
            has_body: true,
            is_last: true,
        }
    }

    /// `out` holds the body from `start` on.
    pub fn frame_whole(self, out: &mut Vec<u8>, start: usize) {
        let head = self.head(Some(out.len() - start));
        if !self.has_body {
            out.truncate(start);
        }
        out.splice(start..start, head);
    }

    /// The same for the first part of a body.
    pub fn frame_beginning(self, out: &mut Vec<u8>, start: usize) {
        if self.can_be_chunked {
            frame_chunk(out, start, false);
        }
        out.splice(start..start, self.head(None));
    }

    fn head(self, body_len: Option<usize>) -> Vec<u8> {
        let (status, for_status) = status_of(self.error);
        let Self { content_type, headers, .. } = self;
        let date = HttpDate::from(SystemTime::now());
        let mut head = Vec::with_capacity(256);
        let mut add = |lines: std::fmt::Arguments| head.write_fmt(lines).expect("writing to memory cannot fail");
        add(format_args!("HTTP/1.1 {status}\r\nDate: {date}\r\nContent-Type: {content_type}\r\n{for_status}{headers}"));
        match body_len {
            Some(len) => add(format_args!("Content-Length: {len}\r\n")),
            None if self.can_be_chunked => add(format_args!("Transfer-Encoding: chunked\r\n")),
            None => {}
        }
        if self.is_last {
            add(format_args!("Connection: close\r\n"));
        }
        // A reply holds its client's text, which no cache may keep and no browser may take for a page.
        add(format_args!("Cache-Control: no-store\r\nX-Content-Type-Options: nosniff\r\n\r\n"));
        head
    }
}

/// A [`Frame`](crate::daemon::protocol::Frame).
pub fn frame_chunk(out: &mut Vec<u8>, start: usize, is_last: bool) {
    // An empty chunk would end the body.
    if let len @ 1.. = out.len() - start {
        out.splice(start..start, format!("{len:x}\r\n").into_bytes());
        out.extend_from_slice(b"\r\n");
    }
    if is_last {
        out.extend_from_slice(b"0\r\n\r\n");
    }
}

/// With any header that goes with it.
fn status_of(error: Option<Code>) -> (&'static str, &'static str) {
    let Some(code) = error else { return ("200 OK", "") };
    match code {
        Code::BadRequest | Code::UnknownModel => ("400 Bad Request", ""),
        Code::Unauthorized => ("401 Unauthorized", "WWW-Authenticate: Bearer\r\n"),
        Code::NotFound => ("404 Not Found", ""),
        Code::MethodNotAllowed => ("405 Method Not Allowed", ""),
        Code::Idle => ("408 Request Timeout", ""),
        Code::TooLarge => ("413 Content Too Large", ""),
        Code::UnsupportedMediaType => ("415 Unsupported Media Type", ""),
        Code::HeadersTooLarge => ("431 Request Header Fields Too Large", ""),
        Code::Internal => ("500 Internal Server Error", ""),
        Code::Busy => ("503 Service Unavailable", "Retry-After: 1\r\n"),
    }
}

//! A client's side of HTTP/1.1, for the tests, the benchmark and the fuzzer. It fails on whatever is not exactly right.

use std::io::{self, BufRead, Read};

/// `headers` each have their line end.
pub fn post(headers: &str, body: impl AsRef<[u8]>) -> Vec<u8> {
    let body = body.as_ref();
    let head = "POST /v1/tag HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n";
    [format!("{head}{headers}Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat()
}

pub fn post_in_chunks(headers: &str, body: impl AsRef<[u8]>, chunk_len: usize) -> Vec<u8> {
    let mut request = format!("POST /v1/tag HTTP/1.1\r\n{headers}Transfer-Encoding: chunked\r\n\r\n").into_bytes();
    for chunk in body.as_ref().chunks(chunk_len).chain([&[][..]]) {
        request.extend([format!("{:X}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat());
    }
    request
}

pub struct Reply {
    pub status: u16,
    /// With its blank line.
    pub head: String,
    pub body: Vec<u8>,
}

impl Reply {
    pub fn read(from: &mut impl BufRead) -> io::Result<Self> {
        let mut reply = Self::read_head(from)?;
        reply.read_body(from)?;
        Ok(reply)
    }

    pub fn read_head(from: &mut impl BufRead) -> io::Result<Self> {
        let mut head = String::new();
        while !head.ends_with("\r\n\r\n") {
            read_line(from, &mut head)?;
        }
        let status = head.strip_prefix("HTTP/1.1 ").and_then(|rest| rest.get(..3)?.parse().ok());
        Ok(Self { status: status.ok_or_else(|| io::Error::other("no status line"))?, head, body: Vec::new() })
    }

    pub fn read_body(&mut self, from: &mut impl BufRead) -> io::Result<()> {
        match (self.header("content-length"), self.header("transfer-encoding")) {
            (None, None) if self.status == 100 => Ok(()),
            (None, None) if self.closes() => from.read_to_end(&mut self.body).map(drop),
            (Some(len), None) => read_exactly(from, len.parse().map_err(io::Error::other)?, &mut self.body),
            (None, Some("chunked")) => loop {
                let mut lines = String::new();
                read_line(from, &mut lines)?;
                let len = usize::from_str_radix(lines.trim_end(), 16).map_err(io::Error::other)?;
                read_exactly(from, len, &mut self.body)?;
                if read_line(from, &mut lines)? != 2 {
                    return Err(io::Error::other("a chunk is longer than it says"));
                }
                if len == 0 {
                    return Ok(());
                }
            },
            _ => Err(io::Error::other("nothing says where the body ends")),
        }
    }

    pub fn header(&self, wanted: &str) -> Option<&str> {
        let mut headers = self.head.lines().filter_map(|line| line.split_once(": "));
        headers.find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, value)| value)
    }

    pub fn closes(&self) -> bool {
        self.header("connection") == Some("close")
    }
}

fn read_line(from: &mut impl BufRead, text: &mut String) -> io::Result<usize> {
    let len = from.read_line(text)?;
    if len >= 2 && text.ends_with("\r\n") { Ok(len) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

fn read_exactly(from: &mut impl BufRead, len: usize, out: &mut Vec<u8>) -> io::Result<()> {
    out.reserve(len);
    if from.take(len as u64).read_to_end(out)? == len { Ok(()) } else { Err(io::ErrorKind::UnexpectedEof.into()) }
}

//! A request's line and headers: httparse reads them, and this keeps what they mean here (RFC 9112).

use crate::daemon::protocol::refusal::{Code, Refusal};

pub const MAX_HEAD_BYTES: usize = 16 << 10;
const MAX_HEADERS: usize = 100;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Body {
    #[default]
    None,
    /// In bytes, and above zero.
    Sized(usize),
    Chunked,
}

#[derive(Default)]
pub struct Head<'a> {
    pub method: &'a str,
    /// Without any query.
    pub path: &'a str,
    pub is_version_1_0: bool,
    pub body: Body,
    pub closes: bool,
    pub expects_continue: bool,
    pub authorization: Option<&'a [u8]>,
    pub content_type: Option<&'a [u8]>,
    pub is_compressed: bool,
}

impl<'a> Head<'a> {
    /// The head at the start of `bytes` and its length, or `None` if it is sound so far and not yet whole.
    pub fn parse(bytes: &'a [u8]) -> Result<Option<(usize, Self)>, Refusal> {
        let mut headers = [httparse::EMPTY_HEADER; MAX_HEADERS];
        let mut request = httparse::Request::new(&mut headers);
        let len = match request.parse(bytes) {
            Ok(httparse::Status::Complete(len)) => len,
            Ok(httparse::Status::Partial) => return Ok(None),
            Err(httparse::Error::TooManyHeaders) => return Err(too_large()),
            Err(error) => return Err(Refusal::bad_request(format!("expected HTTP/1.1, without TLS: {error}"))),
        };
        let is_version_1_0 = request.version == Some(0);
        let mut head = Self {
            method: request.method.unwrap_or_default(),
            path: path_of(request.path.unwrap_or_default()),
            is_version_1_0,
            // It has no chunks, so a long reply could not show where it ends.
            closes: is_version_1_0,
            ..Self::default()
        };
        let mut has_framing = false;
        for &httparse::Header { name, value } in &*request.headers {
            let is = |wanted: &str| name.eq_ignore_ascii_case(wanted);
            if is("content-length") || is("transfer-encoding") {
                // A proxy might obey the other one, and so pass a hidden request.
                if std::mem::replace(&mut has_framing, true) {
                    return Err(Refusal::bad_request("send one Content-Length or one Transfer-Encoding"));
                }
                head.body = if is("content-length") { sized(value)? } else { chunked(value, is_version_1_0)? };
            } else if is("connection") {
                head.closes |= lists(value, "close");
            } else if is("expect") {
                head.expects_continue = lists(value, "100-continue") && !is_version_1_0;
            } else if is("authorization") {
                head.authorization = Some(value);
            } else if is("content-type") {
                head.content_type = Some(value);
            } else if is("content-encoding") {
                head.is_compressed |= !value.eq_ignore_ascii_case(b"identity");
            }
        }
        Ok(Some((len, head)))
    }
}

pub fn too_large() -> Refusal {
    Refusal::new(
        Code::HeadersTooLarge,
        format!("a request has at most {MAX_HEADERS} headers, in {MAX_HEAD_BYTES} bytes"),
    )
}

/// A request that was meant for a proxy has the whole URL.
fn path_of(target: &str) -> &str {
    let target = target.split_once('?').map_or(target, |(before, _)| before);
    match target.strip_prefix("http://").or_else(|| target.strip_prefix("https://")) {
        Some(rest) => rest.find('/').map_or("/", |slash| &rest[slash..]),
        None => target,
    }
}

fn sized(value: &[u8]) -> Result<Body, Refusal> {
    let is_number = |text: &&str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let digits = str::from_utf8(value).ok().filter(is_number);
    match digits.ok_or_else(|| Refusal::bad_request("Content-Length must be a number"))?.parse() {
        Ok(0) => Ok(Body::None),
        len => Ok(Body::Sized(len.unwrap_or(usize::MAX))),
    }
}

fn chunked(value: &[u8], is_version_1_0: bool) -> Result<Body, Refusal> {
    if is_version_1_0 || !value.eq_ignore_ascii_case(b"chunked") {
        return Err(Refusal::bad_request("the only Transfer-Encoding is chunked, in HTTP/1.1"));
    }
    Ok(Body::Chunked)
}

/// Whether a list with commas has `wanted`.
fn lists(value: &[u8], wanted: &str) -> bool {
    value.split(|&byte| byte == b',').any(|item| item.trim_ascii().eq_ignore_ascii_case(wanted.as_bytes()))
}

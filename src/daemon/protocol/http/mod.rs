//! The protocol of `--http`: HTTP/1.1, with the JSON socket's requests and replies as its bodies.

mod descriptions;
mod framer;
mod head;
mod page;
mod response;
mod routes;
mod token;

use std::sync::Arc;
use std::time::Duration;

use super::interface::{Backend, Framer, Outcome, Protocol, Sizing, TimeLimits, UNFRAMED};
use super::json::{Answer, JsonProtocol};
use super::refusal::{Code, Refusal};
use crate::format::Offsets;
use crate::io::UTF8_MARK;
use framer::{HttpFramer, Request};
use response::{JSON, Response};
use routes::{Route, Router};
pub use token::BearerToken;

const TIME_LIMITS: TimeLimits = TimeLimits {
    request: Duration::from_secs(10),
    // Longer than proxies keep an idle connection, so that they are the ones to close it.
    idle: Duration::from_secs(75),
};
const PROMETHEUS: &str = "text/plain; version=0.0.4; charset=utf-8";

pub struct HttpProtocol {
    router: Arc<Router>,
    json: JsonProtocol,
}

impl HttpProtocol {
    /// `max_body` is in bytes.
    pub fn new(offsets: Offsets, token: Option<BearerToken>, max_body: usize) -> Self {
        Self { router: Arc::new(Router { token, max_body }), json: JsonProtocol::without_commands(offsets) }
    }

    /// Appends the body of the reply, and tells `response` its type.
    fn write_body(
        &self,
        request: &Request,
        response: &mut Response,
        backend: &mut dyn Backend,
        out: &mut Vec<u8>,
    ) -> Answer {
        let stopping = || Refusal::new(Code::Busy, "the daemon is stopping");
        let body = match self.router.route(&request.head) {
            Err(refusal) => return self.refuse(&refusal, out),
            Ok(Route::Tag) if request.is_late => return self.refuse(&stopping(), out),
            Ok(Route::Health) if backend.is_stopping() => return self.refuse(&stopping(), out),
            Ok(Route::Models | Route::OpenApi) if !backend.may_take_long() => return Answer::Deferred,
            Ok(Route::Tag) => {
                let object = request.body.strip_prefix(UTF8_MARK).unwrap_or(request.body);
                let frame = if response.can_be_chunked { response::frame_chunk } else { UNFRAMED };
                return self.json.answer_object(Ok(object), frame, backend, out);
            }
            Ok(Route::Health) => "{\"ready\":true}\n".into(),
            Ok(Route::Status) => serde_json::to_string(&backend.status()).expect("plain structs serialise") + "\n",
            Ok(Route::Models) => descriptions::models(&backend.models()),
            Ok(Route::OpenApi) => descriptions::openapi(&backend.models(), self.router.token.is_some()),
            Ok(Route::Metrics) => {
                response.content_type = PROMETHEUS;
                backend.status().prometheus().expect("writing to memory cannot fail")
            }
            Ok(Route::Page(file)) => {
                response.content_type = file.content_type;
                response.headers = page::HEADERS;
                file.text.into()
            }
        };
        out.extend_from_slice(body.as_bytes());
        Answer::Whole
    }

    fn refuse(&self, refusal: &Refusal, out: &mut Vec<u8>) -> Answer {
        out.extend(self.json.refusal_reply(refusal));
        Answer::Refused(refusal.code)
    }
}

impl Protocol for HttpProtocol {
    fn framer(&self) -> Box<dyn Framer> {
        Box::new(HttpFramer::new(Arc::clone(&self.router)))
    }

    fn sizing(&self) -> Sizing {
        Sizing::JSON
    }

    fn answer(&self, requests: &[u8], backend: &mut dyn Backend, out: &mut Vec<u8>) -> Outcome {
        let (len, request) = Request::first_of(requests);
        let head = &request.head;
        let mut response = Response {
            error: None,
            content_type: JSON,
            headers: "",
            can_be_chunked: !head.is_version_1_0,
            has_body: head.method != "HEAD",
            is_last: request.is_last,
        };
        let start = out.len();
        match self.write_body(&request, &mut response, backend, out) {
            Answer::Deferred => return Outcome::Deferred,
            Answer::Whole => response.frame_whole(out, start),
            Answer::Begun => response.frame_beginning(out, start),
            Answer::Refused(code) => {
                if let Code::MethodNotAllowed = code {
                    response.headers = routes::allow_header(head.path);
                }
                Response { error: Some(code), ..response }.frame_whole(out, start);
                return Outcome::Refused { len, code };
            }
        }
        Outcome::Answered { len }
    }

    fn refusal_reply(&self, refusal: &Refusal) -> Vec<u8> {
        let mut reply = self.json.refusal_reply(refusal);
        Response::closing(refusal.code).frame_whole(&mut reply, 0);
        reply
    }

    fn time_limits(&self) -> Option<TimeLimits> {
        Some(TIME_LIMITS)
    }

    fn answers_while_stopping(&self) -> bool {
        true
    }
}

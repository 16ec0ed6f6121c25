//! Decides from its head alone what a request is for, so that the body of one that is refused is never kept.

use super::head::{Body, Head};
use super::page::{self, File};
use super::token::BearerToken;
use crate::daemon::protocol::refusal::{Code, Refusal};

#[derive(Clone, Copy)]
pub enum Route {
    Tag,
    Status,
    Models,
    Metrics,
    Health,
    OpenApi,
    Page(&'static File),
}

impl Route {
    fn of(path: &str) -> Option<Self> {
        match path {
            "/v1/tag" => Some(Self::Tag),
            "/v1/status" => Some(Self::Status),
            "/v1/models" => Some(Self::Models),
            "/metrics" => Some(Self::Metrics),
            "/healthz" => Some(Self::Health),
            "/openapi.json" => Some(Self::OpenApi),
            _ => page::file(path).map(Self::Page),
        }
    }
}

pub struct Router {
    pub token: Option<BearerToken>,
    /// In bytes.
    pub max_body: usize,
}

impl Router {
    pub fn route(&self, head: &Head) -> Result<Route, Refusal> {
        let route = Route::of(head.path);
        let is_public = matches!(route, Some(Route::Health | Route::Page(_)));
        if !is_public && self.token.as_ref().is_some_and(|token| !token.is_in(head.authorization)) {
            return Err(Refusal::new(Code::Unauthorized, "send the daemon's token as Authorization: Bearer TOKEN"));
        }
        let route = route.ok_or_else(|| Refusal::new(Code::NotFound, "there is no such path; see /openapi.json"))?;
        match (route, head.method) {
            (Route::Tag, "POST") => check_media_type(head)?,
            (Route::Tag, _) => return Err(Refusal::new(Code::MethodNotAllowed, "this path takes POST")),
            (_, "GET" | "HEAD") => {}
            _ => return Err(Refusal::new(Code::MethodNotAllowed, "this path takes GET")),
        }
        match head.body {
            Body::Sized(len) if len > self.max_body => Err(Refusal::too_large(self.max_body)),
            _ => Ok(route),
        }
    }
}

/// With its line end.
pub fn allow_header(path: &str) -> &'static str {
    if matches!(Route::of(path), Some(Route::Tag)) { "Allow: POST\r\n" } else { "Allow: GET, HEAD\r\n" }
}

/// Some clients name no type unless they are told to.
fn check_media_type(head: &Head) -> Result<(), Refusal> {
    if head.is_compressed {
        return Err(Refusal::new(Code::UnsupportedMediaType, "send the body with no Content-Encoding"));
    }
    let Some(content_type) = head.content_type else { return Ok(()) };
    let content_type = String::from_utf8_lossy(content_type).to_ascii_lowercase();
    let mut parts = content_type.split(';').map(str::trim);
    let is_json = parts.next() == Some("application/json");
    let mut charsets = parts.filter_map(|part| part.strip_prefix("charset="));
    if is_json && charsets.all(|name| matches!(name.trim_matches('"'), "utf-8" | "utf8")) {
        return Ok(());
    }
    Err(Refusal::new(Code::UnsupportedMediaType, "send JSON in UTF-8, with Content-Type: application/json"))
}

//! What the targets in `fuzz/` run. Each takes any bytes, and panics if a promise is broken.

mod checkpoint;
mod corpus;
mod daemons;
mod dictionary;
mod http;
#[path = "../../tests/daemon/http_messages.rs"]
#[allow(dead_code)]
mod http_messages;
mod input;
mod model;
mod protocols;
mod support;

pub use checkpoint::checkpoint;
pub use corpus::corpus;
pub use dictionary::dictionary;
pub use http::http_protocol;
pub use input::input;
pub use model::model;
pub use protocols::{json_protocol, line_protocol};

//! Answers requests: in each client's order, within the limits, and with models that can be reloaded meanwhile.
//!
//! A [`Session`] takes one client's bytes and makes jobs of the requests in them. The [`Scheduler`] runs those on the
//! worker pool, and the session hands out their replies. The service touches no socket, and leaves the meaning of every
//! byte to the session's protocol.

mod budget;
mod job;
mod lease;
mod limits;
mod loader;
mod models;
mod paused;
mod reloader;
mod run;
mod scheduler;
mod session;
mod state;
mod stats;

pub use limits::Limits;
pub use loader::ModelSource;
pub use models::Models;
pub use reloader::Reloader;
pub use scheduler::{Completion, Scheduler};
pub use session::{MAX_READ, Session};
pub use state::Service;

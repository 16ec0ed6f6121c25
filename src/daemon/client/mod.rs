//! The other end of the sockets, for the commands `client` and `status`.

mod lines;
mod socket;
mod status;

pub use lines::stream_lines;
pub use status::fetch_status;

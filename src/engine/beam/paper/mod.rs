//! The `paper` feature set: the 31 templates of Zhang and Clark (2010), table 1.

mod compiled;
mod course;
mod handles;
mod key;
mod templates;
#[cfg(all(test, feature = "cli"))]
mod tests;

pub use compiled::{Compiled, SECTIONS};
pub use course::PaperCourse;
pub use key::retag;
